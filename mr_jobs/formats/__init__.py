"""From stored bytes to rows: archives, encodings, formats and their limits."""

from mr_jobs.errors import InputError
from mr_jobs.formats.source import Readable, Source, Split, unpack
from mr_jobs.formats.text import BadRow, Sample, Text, shown

__all__ = [
    "BadRow", "InputError", "Readable", "Sample", "Source", "Split", "Text", "shown", "unpack",
]  # fmt: skip

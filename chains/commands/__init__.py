"""What a command is made of: its declaration, its options, its input files and its progress."""

from typing_extensions import Unpack

from chains.commands.declaration import Flag, command
from chains.commands.extras import needs_extra
from chains.commands.options import Files, GraphOptions, Inputs, Output, Path
from chains.commands.progress import Progress
from chains.commands.wording import largest_sizes, plural, printable, with_notes
from mr_jobs.errors import InputError

__all__ = [
    "Files",
    "Flag",
    "GraphOptions",
    "InputError",
    "Inputs",
    "Output",
    "Path",
    "Progress",
    "Unpack",
    "command",
    "largest_sizes",
    "needs_extra",
    "plural",
    "printable",
    "with_notes",
]

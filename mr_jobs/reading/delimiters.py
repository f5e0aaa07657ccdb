"""Cutting a line into fields, for detection and reading alike, and finding what separates them."""

import contextlib
import csv
import itertools
import re
from collections.abc import Callable, Iterable, Sequence

from mr_jobs.reading import limits
from mr_jobs.reading.text import BadRow

WHITESPACE = " "  # as a delimiter: any run of spaces and tabs
HIVE = "\x01"
DELIMITERS = ("\t", ";", ",", "|")
DELIMITER_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)  # which spreadsheets write
# With a no-break space, a byte-order mark left by joining files, and DOS's end-of-file mark.
PADDING = " \t\xa0\ufeff\x1a"

_RUN_OF_BLANKS = re.compile(r"[ \t]+")

csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))


def best_cut(
    lines: Sequence[str], fit: Callable[[list[str]], float]
) -> tuple[float, int, str, list[str]]:
    """The line and delimiter whose fields *fit* a reader best, as (fit, index, delimiter, fields).

    >>> best_cut(["Replies", "to;from, or not"], lambda fields: "to" in fields)
    (True, 1, ';', ['to', 'from, or not'])
    """
    cuts = []
    for (index, line), delimiter in itertools.product(enumerate(lines), DELIMITERS):
        with contextlib.suppress(BadRow):
            if any(fields := split_fields(line, delimiter)):
                cuts.append((fit(fields), index, delimiter, fields))
    return max(cuts, key=lambda cut: (cut[0], -cut[1]), default=(0, 0, ",", []))


def split_fields(line: str, delimiter: str, following: Iterable[str] = ()) -> list[str]:
    """Split and trim. A quoted field that is left open goes on into the *following* lines.

    >>> split_fields('"Fox, George" , NA', ",")
    ['Fox, George', 'NA']
    """
    if delimiter == WHITESPACE:
        line = line.strip(PADDING)
        if '"' not in line:
            return _RUN_OF_BLANKS.split(line)
        line = line.replace("\t", " ")
    fields = _unquote(line, delimiter, following) if '"' in line else line.split(delimiter)
    return [field.strip(PADDING) for field in fields]


def without_empty_end(fields: list[str]) -> list[str]:
    """Drop the empty cells with which a spreadsheet pads a row."""
    size = len(fields)
    while size and not fields[size - 1]:
        size -= 1
    return fields[:size]


def _unquote(line: str, delimiter: str, following: Iterable[str]) -> list[str]:
    def parse(lines: Iterable[str]) -> list[str]:
        ended = (line + "\n" for line in lines)
        return next(csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True))

    line = line.removeprefix("\ufeff")
    with contextlib.suppress(csv.Error):
        return parse([line])
    with contextlib.suppress(csv.Error):
        tight = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line)
        return parse(itertools.chain([tight], following))
    raise BadRow("a quotation mark is not closed where its field ends")

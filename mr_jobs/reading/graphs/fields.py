"""Cutting a line into fields. Detection and reading both do it here, so that they agree."""

import contextlib
import csv
import itertools
import math
import re
from collections.abc import Iterable

from mr_jobs.reading import limits
from mr_jobs.reading.graphs.dialect import WHITESPACE, Dialect
from mr_jobs.reading.text import BadRow

# With a no-break space, a byte-order mark left by joining files, and DOS's end-of-file mark.
PADDING = " \t\xa0\ufeff\x1a"

_RUN_OF_BLANKS = re.compile(r"[ \t]+")
_COMMENT = re.compile(r"#|%(?![0-9A-F]{2})")  # %C3%89 is a URL-encoded name
_TAG = re.compile(r"[#%]\w")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)

csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line.lstrip(PADDING)))


def may_be_row(comment: str, dialect: Dialect) -> bool:
    """Whether a comment reads as well as a row whose first id is a hashtag.

    >>> may_be_row("#ai #ml", Dialect()), may_be_row("# more", Dialect())
    (True, False)
    """
    if not _TAG.match(comment.lstrip(PADDING)):
        return False
    try:
        count = len(without_empty_end(split_fields(comment, dialect.delimiter)))
    except BadRow:
        return False
    if dialect.format == "adjacency":
        return count > 1 and dialect.delimiter != WHITESPACE
    return dialect.format == "edges" and dialect.min_fields <= count <= dialect.max_fields


def is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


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


def parse_weight(value: object, decimal_comma: bool = False, probability: bool = False) -> float:
    if value is None or value == "":
        raise BadRow("the weight is missing")
    spelled = str(value)
    if decimal_comma:
        if "." in spelled:
            raise BadRow("the weight has a point where others have a decimal comma")
        spelled = spelled.replace(",", ".")
    weight = float(spelled) if is_number(spelled) and "," not in spelled else math.nan
    if probability and not 0 <= weight <= 1:
        raise BadRow("a probability must be a number from 0 to 1")
    if not 0 <= weight < math.inf:
        raise BadRow("a weight must be a finite number, 0 or more")
    return weight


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

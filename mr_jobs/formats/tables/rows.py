"""Delimited text, row by row. This defines its cells: for samples, and for irregular blocks."""

import contextlib
import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from mr_jobs.engine.rows import unescape
from mr_jobs.formats import limits
from mr_jobs.formats.tables.dialect import BLANKS, PADDING, TableDialect
from mr_jobs.formats.tables.printed import printed_rows
from mr_jobs.formats.text import BadRow, check_decoded

ATTRIBUTES = re.compile(r""""?\{(?=['"].*:|\})(?:.*?['"]weight['"]+: *([^,}]*))?.*\}"?\s*$""")

csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))


class Row(NamedTuple):
    number: int  # of its first line
    line: str
    cells: list[str]  # without the empty ones at its end; none for a comment
    size: int = 0  # with those
    fault: BadRow | None = None


def cut_rows(
    lines: list[str], dialect: TableDialect, first: int = 1, later: Iterable[list[str]] = ()
) -> Iterator[Row]:
    """A quoted cell that is left open goes on in the *later* lines, which are added to *lines*.

    >>> [row.cells for row in cut_rows(['"Fox,', 'G" , NA,', "# x"], TableDialect(delimiter=","))]
    [['Fox,\\nG', 'NA'], []]
    """
    is_comment, at = re.compile(f"[{PADDING}]*(?:{dialect.comment or '(?!)'})").match, 0

    def following(start: int) -> Iterator[str]:
        for number in itertools.count(start):
            if number == len(lines):
                lines.extend(next(iter(later), ()))
            if number == len(lines):
                return
            yield lines[number] + "\n"

    while at < len(lines):
        line, used = lines[at], 1
        try:
            rows, used = ([[]], 1) if is_comment(line) else _cut(line, dialect, following(at + 1))
            for cells in rows:
                check_decoded("".join(cells))
                cells = cells if dialect.is_exact else [cell.strip(PADDING) for cell in cells]
                size = len(cells)
                while cells and not cells[-1]:
                    cells.pop()
                yield Row(first + at, line, cells, size)
        except BadRow as bad:
            yield Row(first + at, line, [], 0, bad)
        at += used


def _cut(line: str, dialect: TableDialect, following: Iterator[str]) -> tuple[list[list[str]], int]:
    """The cells of each row that starts on a line, and how many lines they take."""
    style, delimiter, used = dialect.style, dialect.delimiter, 1
    if style == "attributes":
        line = ATTRIBUTES.sub(lambda found: found[1] or "1", line)
    if delimiter == BLANKS:
        line = line.strip(PADDING).replace("\t", " ")
    if style == "escaped":
        return [list(map(unescape, line.split("\t")))], 1
    if style == "printed":
        rows = printed_rows(line)
    elif '"' in line and style != "literal":
        cells, used = _unquoted(line.removeprefix("\ufeff"), dialect, following)
        rows = [cells]
    else:
        cells = line.split(delimiter, 1 if dialect.is_ragged else -1)
        return [list(filter(None, cells)) if delimiter == BLANKS else cells], 1
    if dialect.is_ragged:
        rows = [[*row[:1], delimiter.join(_quoted(row[1:], delimiter))] for row in rows]
    return rows, used


def _unquoted(line: str, dialect: TableDialect, following: Iterator[str]) -> tuple[list[str], int]:
    options: dict[str, Any] = {"delimiter": dialect.delimiter, "strict": True}
    options["escapechar"] = "\\" if dialect.style == "backslash" else None
    spaces = rf'(?<=")[ \t\xa0]+(?={re.escape(dialect.delimiter)}|$)'  # after a closing mark
    attempts = itertools.tee(itertools.chain([line + "\n"], following))
    for lines in (attempts[0], (re.sub(spaces, "", each) for each in attempts[1])):
        reader = csv.reader(lines, skipinitialspace=not dialect.is_exact, **options)
        with contextlib.suppress(csv.Error):
            return next(reader), reader.line_num
    if dialect.delimiter == "\t":  # between tabs, a text is seldom quoted at all
        return line.split("\t"), 1
    raise BadRow("a quotation mark is not closed where its field ends")


def _quoted(cells: list[str], delimiter: str) -> list[str]:
    is_odd = re.compile(f'["{re.escape(delimiter)}]').search
    return ['"{}"'.format(cell.replace('"', '""')) if is_odd(cell) else cell for cell in cells]

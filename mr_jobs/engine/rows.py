"""Result rows as text: tab-separated, with backslash escapes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from mr_jobs.engine.inbox import SentTable
from mr_jobs.engine.strings import Strings
from mr_jobs.engine.table import Column

TOP_ROWS = 10
LINES = "lines"  # the kind of rows that are finished text, in one column
_TOP_CELL_LENGTH = 200
_ROWS_AT_ONCE = 50_000

_ESCAPES = {"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"}
_UNESCAPES = {escaped: plain for plain, escaped in _ESCAPES.items()}
_SPECIAL = re.compile(r"[\\\t\n\r]")
_ESCAPED = re.compile(r"\\[\\tnr]")
_NEEDS_QUOTES = r'.*[,"\n\r].*|[ \t\xa0].*|.*[ \t\xa0]'


def escape(value: str) -> str:
    return _SPECIAL.sub(lambda match: _ESCAPES[match[0]], value)


def unescape(value: str) -> str:
    r"""Undo `escape`.

    >>> unescape(escape("a\tb\\n")) == "a\tb\\n"
    True
    """
    return _ESCAPED.sub(lambda match: _UNESCAPES[match[0]], value)


def list_items(ids: Iterable[Any]) -> Strings:
    """Spell ids for a comma-separated list, with CSV quoting where one needs it.

    >>> list_items(["ann", 'b,"c"', "d "]).tolist()
    ['ann', '"b,""c""\"', '"d "']
    """
    items = Strings.of(ids)
    if not items.holds(b',"\n\r\t \xa0'):
        return items
    return items.replaced('"', '""').replaced(f"(?s)^({_NEEDS_QUOTES})$", r'"\1"')


def format_rows(rows: SentTable) -> Iterator[bytes]:
    """Many lines at a time, without the last line end."""
    columns, spell = rows.data.columns(), Strings.of if rows.kind == LINES else _cells
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        cells = [spell(column[start : start + _ROWS_AT_ONCE]) for column in columns]
        lines = Strings.side_by_side(cells, "\t")
        yield lines.joined(np.array([0, len(lines)]), "\n").content.tobytes()


def as_text(column: Column) -> Strings:
    is_objects = isinstance(column, np.ndarray) and column.dtype == object
    return Strings.of(map(str, column) if is_objects else column)


def shown_cells(columns: Sequence[Column], row: int) -> list[Any]:
    """A top row for a summary, with long text cut short."""
    cells = (column.item(row) for column in columns)
    return [
        f"{c[:_TOP_CELL_LENGTH]}…" if isinstance(c, str) and len(c) > _TOP_CELL_LENGTH else c
        for c in cells
    ]


def _cells(column: Column) -> Strings:
    if column.dtype.kind == "f":  # Arrow spells them exactly, but 1.0 as 1
        cells = Strings.of(reals := np.asarray(column, float))
        is_plain = (reals != np.floor(reals)).all()
        return (
            cells if is_plain else cells.replaced(r"^-?\d+$", r"\0.0").replaced("inf", "Infinity")
        )
    cells = as_text(column)
    for escaped in _UNESCAPES if cells.holds("".join(_ESCAPES).encode()) else ():
        cells = cells.replaced(escaped, escaped.replace("\\", "\\\\"))
    return cells

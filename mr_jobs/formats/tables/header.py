"""The rules that tell a title and a header from data. `docs/input.md` states them."""

import re
from collections.abc import Iterable

from mr_jobs.formats.tables.rows import Row
from mr_jobs.formats.tables.sample import TITLE_ROWS, Known, TableSample

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_NUMBER_OR_TIME = re.compile(r"[+-]?[.,]?\d[\d.,:/ TZeE+-]*", re.ASCII)
_MISSING = ("", "\\n", "nan", "na", "n/a", "null", "none", "inf", "infinity")
_DIGITS = re.compile(r"\d+")
_NO_NAME = re.compile(r"\d.*\d|@")
_DOUBT = "this may be a header or data"
_SHORTEST_KEY = 10  # names of columns are not all as long as the ids below them


def take_named_header(table: TableSample, known: Known, told: bool | None = None) -> bool:
    """A row of known names is the header, and what stands above it is a title."""
    rows = table.rows
    place = max(range(len(rows[: TITLE_ROWS + 1])), key=lambda n: known(rows[n].cells), default=0)
    if not rows or not known(rows[place].cells):
        return False
    header = rows[place]
    below = [row for row in rows[place + 1 :] if row.cells != header.cells]
    is_sure = told or not header.cells[0] or _has_word_above_numbers(header, below)
    if not is_sure and _recurs(filter(_DIGITS.search, _ids(header)), below):  # node1 among node3
        if {*_ids(header)} & {name for row in below for name in _ids(row)}:
            return False
        readings = {"--header": _ids(below[0]), "--no-header": _ids(header)}
        raise table.choice(_DOUBT, readings, header)
    if place and any(_recurs(_ids(row), below) for row in rows[:place] if row.size == header.size):
        readings = {f"--skip-lines {header.number - 1}": [], "--no-header": _ids(rows[0])}
        raise table.choice("this is a header, but the rows above look like data", readings, header)
    _take(table, place)
    return True


def take_header(
    table: TableSample, told: bool | None, if_unsure: bool | None = None, remedy: str = ""
) -> None:
    """Of a table whose names are not known. Without an answer *if_unsure*, it asks."""
    table.skip(_count_titles(table.rows, table.width))
    first, *below = table.rows
    is_header = told or _is_header(first, [row for row in below if row.cells != first.cells])
    is_header = if_unsure if is_header is None else is_header
    if is_header is None:
        edges = [_ids(row) if len(first.cells) == 2 else [] for row in (below[0], first)]
        readings = {"--header": edges[0], "--no-header": edges[1]}
        raise table.doubt(_DOUBT, remedy) if remedy else table.choice(_DOUBT, readings)
    if is_header:
        _take(table, 0)


def _count_titles(rows: list[Row], width: int) -> int:
    """A title is unlike the rows in width, is no number, and holds no id of theirs."""
    possible = rows[:-1][:TITLE_ROWS]
    for n, row in enumerate(possible):
        is_other = row.size not in (width, width - 1) or sum(map(bool, row.cells)) == 1 < width
        if not is_other or is_number(row.line.strip()) or _recurs(_ids(row), rows[n + 1 :]):
            return n
    return len(possible)


def _has_word_above_numbers(first: Row, below: list[Row]) -> bool:
    return any(
        _are_numbers({row.cells[n] for row in below if n < len(row.cells)})
        for n, name in enumerate(first.cells[:100])
        if name.lower() not in _MISSING and not _NUMBER_OR_TIME.fullmatch(name)
    )


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _is_header(first: Row, below: list[Row]) -> bool | None:
    ids, later = _ids(first), [name for row in below for name in _ids(row)]
    if not later or first.fault:
        return False
    is_numbered = first.cells == list(map(str, range(len(first.cells)))) and len(ids) == 2
    has_words = not (any(map(is_number, later[::2])) and any(map(is_number, later[1::2])))
    if is_numbered and (has_words or min(map(len, later)) > 2):
        return True  # as pandas names columns
    if not first.cells[0] and ids[1:] and all(row.cells[:1] != [""] for row in below):
        return True  # and it leaves its index unnamed
    recurs = _recurs(ids, below)
    if _has_word_above_numbers(first, below):
        return None if recurs else True
    are_keys = len(ids[0]) >= _SHORTEST_KEY and len(set(map(len, ids + later))) == 1
    is_data = recurs or are_keys or all(map(_NO_NAME.search, ids)) or _are_numbers(ids)
    return False if is_data else None


def _take(table: TableSample, place: int) -> None:
    table.dialect.has_header, table.dialect.names = True, table.rows[place].cells
    table.skip(place + 1)
    below = "".join(cell for row in table.rows[:1] for cell in row.cells)
    table.skip(1 if below and not below.strip("-=:+") else 0)  # a ruled line
    table.rows = [row for row in table.rows if row.cells != table.dialect.names]  # of joined files


def _ids(row: Row) -> list[str]:
    return list(filter(None, row.cells[:4]))[:2]


def _recurs(names: Iterable[str], rows: list[Row]) -> bool:
    """Whether one comes again as an id, or in a list of them, apart from its digits."""
    wanted = {_DIGITS.sub("0", name) for name in names}
    ids = (each for row in rows for name in _ids(row) for each in (name, *re.split("[,;|]", name)))
    return bool(wanted) and any(_DIGITS.sub("0", name) in wanted for name in ids)


def _are_numbers(cells: Iterable[str]) -> bool:
    given = [cell for cell in cells if cell.lower() not in _MISSING]
    return bool(given) and all(map(_NUMBER_OR_TIME.fullmatch, given))

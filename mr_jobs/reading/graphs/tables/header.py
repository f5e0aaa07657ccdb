"""Whether a file's first rows are edges. Where the evidence is thin, the user is asked."""

import re
from collections import Counter
from typing import NamedTuple

from mr_jobs.errors import InputError
from mr_jobs.reading.graphs import column_names
from mr_jobs.reading.graphs.dialect import Hints
from mr_jobs.reading.graphs.fields import is_number
from mr_jobs.reading.graphs.tables.column import Column
from mr_jobs.reading.graphs.tables.counts import count_lines, counts_in
from mr_jobs.reading.graphs.tables.grid import TITLE_ROWS, Grid, Reading, Row

_CONVINCING_ROWS = 5  # of numbers, under a row of words
_ROWS_TO_KNOW_EVERYONE = 30  # with as many, a graph's ids usually recur
_MOST_COLUMNS = 100  # a longer row is a list of friends
_TWINS = re.compile(r"(.*\D)1\n(\1)2|(.+[_ ])[aA]\n(\3)[bB]")  # gene1 and gene2
_ID_SUFFIX = re.compile(r"_(id|ID)$")
_DIGITS = re.compile(r"\d+")


class Heading(NamedTuple):
    """What stands above the edges."""

    rows: int = 0
    names: tuple[str, ...] = ()
    declared_rows: int | None = None


def find_heading(grid: Grid, hints: Hints) -> Heading:
    if hints.header is False:
        return Heading()
    named = (n for n, row in enumerate(grid.rows[:TITLE_ROWS]) if _names_ends(row, hints))
    if (position := next(named, None)) is None:
        position = _header_under_title(grid) or None
    if position is not None and _are_titles(grid, position):
        if not hints.header and not hints.columns:
            _check_not_ids(grid, position)
        return Heading(position + 1, tuple(grid.rows[position].fields))
    titles = _count_titles(grid)
    first, *body = grid.rows[titles:]
    if hints.header:
        return Heading(titles + 1, () if counts_in(first) else tuple(first.fields))
    if hints.format != "adjacency" and (counted := count_lines(grid))[0]:
        return Heading(counted[0], (), counted[1])
    if _is_header(grid, first, body):
        return Heading(titles + 1, tuple(first.fields))
    # Without a header, only words that an empty line sets apart are a title, and not half an edge.
    set_apart = titles and grid.rows[titles - 1].number < first.number - 1
    is_prose = all(" " in "".join(row.fields) for row in grid.rows[:titles])
    return Heading(titles if set_apart and is_prose and hints.format != "adjacency" else 0)


def _names_ends(row: Row, hints: Hints) -> bool:
    asked = [name.lower() for name in hints.columns or () if not name.isdecimal()]
    if asked:
        return set(asked) <= {field.lower() for field in row.fields}
    return len(row.fields) < _MOST_COLUMNS and column_names.find_ends(row.fields) is not None


def _header_under_title(grid: Grid) -> int | None:
    """A row of words for columns, none of which is an id, where the first row is not one."""
    for position, row in enumerate(grid.rows[:TITLE_ROWS]):
        names = row.fields[:2]
        if len(names) == 2 and all(len(n) > 1 and column_names.is_column_word(n) for n in names):
            ids = {field for other in grid.rows if other is not row for field in other.fields}
            shapes = {_DIGITS.sub("0", name) for name in ids}
            return position if shapes.isdisjoint(_DIGITS.sub("0", n) for n in names) else None
    return None


def _are_titles(grid: Grid, count: int) -> bool:
    """Whether the rows above a header are a title rather than edges."""
    header = grid.rows[count]
    alike = [row for row in grid.rows[:count] if len(row.fields) == len(header.fields)]
    if not alike:
        return True
    ids = {field for row in grid.rows[count + 1 :] for field in row.fields}
    set_apart = grid.rows[count - 1].number < header.number - 1
    if set_apart and not any(field in ids for row in alike for field in row.fields):
        return True
    raise grid.choice(
        header,
        "this looks like a header, but the rows above it look like edges",
        Reading(f"--skip-lines {header.number - 1}", _edge_under(grid, header)),
        Reading("--no-header", grid.rows[0].fields),
    )


def _check_not_ids(grid: Grid, position: int) -> None:
    header = grid.rows[position]
    ends = column_names.find_ends(header.fields) or ()
    names = {header.fields[column] for column in ends}
    for row in grid.rows[position + 1 :]:
        if row.fields != header.fields and names & set(row.fields):
            raise _header_or_edge(grid, header)


def _header_or_edge(grid: Grid, row: Row) -> InputError:
    readings = Reading("--header", _edge_under(grid, row)), Reading("--no-header", row.fields)
    return grid.choice(row, "this may be a header or an edge", *readings)


def _edge_under(grid: Grid, header: Row) -> list[str]:
    fields = next((row.fields for row in grid.rows if row.number > header.number), [])
    return [fields[n] for n in column_names.find_ends(header.fields) or (0, 1) if n < len(fields)]


def _count_titles(grid: Grid) -> int:
    """Leading rows of a single cell, such as a spreadsheet's title."""
    for count, row in enumerate(grid.rows[:TITLE_ROWS]):
        if sum(map(bool, row.fields)) > 1:
            return count
    return 0


def _is_header(grid: Grid, first: Row, body: list[Row]) -> bool:
    """Judge a first row that does not name a source and a target."""
    body = [row for row in body if row.fields != first.fields]
    if not body:
        return len(first.fields) > 1 and all(_is_plain_column_word(name) for name in first.fields)
    if not first.fields[0] and len(first.fields) > 2 and all(row.fields[0] for row in body):
        return True  # pandas leaves its index column unnamed
    names = [field for field in first.fields if field]
    mentions = Counter(field for row in body for field in row.fields)
    if len(names) < 2 or any(is_number(name) or name in mentions for name in names[:2]):
        return False
    if any(
        _is_numeric_column(body, n) and _is_word(first.fields[n])
        for n in range(2, len(first.fields))
    ):
        return True
    times = (
        n for n, name in enumerate(first.fields[:_MOST_COLUMNS]) if column_names.names_time(name)
    )
    if any(Column(body, n).is_measure for n in times):
        return True
    ids = [field for row in body for field in [field for field in row.fields if field][:2]]
    shapes = {_DIGITS.sub("0", name) for name in ids}
    if any(_DIGITS.sub("0", name) in shapes for name in names[:2]):
        return False  # node1 among node2 and node3
    numbered = all(_DIGITS.search(name) for name in ids)
    if all(map(column_names.is_column_word, names[:2])):
        if numbered or not any(len(name) == 1 for name in names[:2]):
            return True
        if not any(len(name) == 1 for name in ids):
            raise _header_or_edge(grid, first)
    if column_names.plain(names[0]) == "id" or sum(map(_is_plain_column_word, names)) > 1:
        return True
    has_numbers = all(map(is_number, ids)) or any(_is_numeric_column(body, n) for n in (0, 1))
    if has_numbers and len(body) >= _CONVINCING_ROWS:
        return True
    if all(map(column_names.names_ids, names[:2])):
        return True
    if column_names.names_amount(names[1]) and _is_numeric_column(body, 1):
        return True
    if _TWINS.fullmatch("\n".join(names[:2])) or any(map(_ID_SUFFIX.search, names[:2])):
        raise _header_or_edge(grid, first)
    if any(_DIGITS.search(name) for name in names[:2]) and not all(map(is_number, ids)):
        return False
    # In a well-connected sample, a row of two strangers stands out.
    strangers = sum(all(mentions[field] == 1 for field in row.fields[:2]) for row in body)
    if numbered or (len(body) >= _ROWS_TO_KNOW_EVERYONE and strangers == 0):
        raise _header_or_edge(grid, first)
    return False


def _is_plain_column_word(name: str) -> bool:
    return len(name) > 1 and not _DIGITS.search(name) and column_names.is_column_word(name)


def _is_word(field: str) -> bool:
    missing = ("", "nan", "na", "null", "none", "inf", "infinity")
    return not is_number(field) and column_names.plain(field) not in missing


def _is_numeric_column(body: list[Row], column: int) -> bool:
    cells = [row.fields[column] for row in body if len(row.fields) > column]
    return len(cells) == len(body) and all(map(is_number, cells))

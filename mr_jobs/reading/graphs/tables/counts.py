"""A line above the edges that counts the nodes and edges, and looks like an edge itself."""

from typing import NamedTuple

from mr_jobs.reading.graphs.fields import is_count
from mr_jobs.reading.graphs.tables.grid import ROWS_BEYOND_CHANCE, Grid, Reading, Row

_SIZE_ERROR = 0.4, 2  # how far off a file's size may be when estimated from its first rows


class Counts(NamedTuple):
    nodes: int
    edges: int


def counts_in(row: Row) -> Counts | None:
    """Of `nodes edges`, or of a matrix's `rows columns entries`."""
    if len(row.fields) not in (2, 3) or not all(map(is_count, row.fields)):
        return None
    nodes, *columns, edges = map(int, row.fields)
    return Counts(nodes, edges) if columns in ([], [nodes]) else None


def count_lines(grid: Grid) -> tuple[int, int | None]:
    """How many of the first rows are counts, and the edges that the loader holds the file to."""
    first, *body = grid.rows
    if len(first.fields) == 1:
        return _lone_counts(grid)
    counts = counts_in(first)
    is_even = len({len(row.fields) for row in body}) == 1
    is_long = grid.is_whole and len(body) >= ROWS_BEYOND_CHANCE
    if is_even and is_long and counts == (len(body), len(_ids(body))):
        return 1, len(body)  # the edges come first
    return (1, counts.edges) if body and counts and _are_counts(grid, counts) else (0, None)


def possible_counts(grid: Grid) -> list[int]:
    """Those of a first row that is read as an edge, for the loader to rule out."""
    counts = None if grid.is_whole else counts_in(grid.rows[0])
    return list(counts) if counts and len(_ids(grid.rows[1:])) <= counts.nodes else []


def _are_counts(grid: Grid, counts: Counts) -> bool:
    first, *body = grid.rows
    widths, ids = {len(row.fields) for row in body}, _ids(body)
    is_other_width = len(widths) == 1 and widths.isdisjoint({1, len(first.fields)})
    adds_up = grid.is_whole and len(body) in (counts.edges, 2 * counts.edges)
    if len(ids) > counts.nodes or (is_other_width and adds_up):
        return is_other_width and adds_up
    numbers = [int(name) for name in ids if is_count(name)]
    are_dense = max(numbers, default=0) <= counts.nodes
    are_apart = all(len(str(number)) > len(str(max(counts))) for number in numbers)
    if len(widths) > 1 and not are_dense:
        return False  # lists of friends
    if is_other_width and are_dense and len(first.fields) == 2:
        return True
    if not grid.is_whole:
        return (are_dense or are_apart or is_other_width) and _fit_the_size(grid, counts)
    is_long, is_exact = len(body) >= ROWS_BEYOND_CHANCE, are_dense or len(ids) == counts.nodes
    if not adds_up or (is_long and is_exact) or not (is_long or is_exact or are_apart):
        return adds_up and is_long
    readings = Reading("--header", body[0].fields), Reading("--no-header", first.fields)
    raise grid.choice(first, "this may be an edge, or the counts of nodes and edges", *readings)


def _ids(rows: list[Row]) -> set[str]:
    return {field for row in rows for field in row.fields[:2]}


def _fit_the_size(grid: Grid, counts: Counts) -> bool:
    body, source = grid.rows[1:], grid.sample.source
    if source.compression:
        return counts.edges > counts.nodes and counts.edges >= len(body)
    row_bytes = sum(len(row.line) + 1 for row in body) / len(body)
    share = counts.edges * row_bytes / source.size
    return _SIZE_ERROR[0] < share < _SIZE_ERROR[1] and counts.edges >= len(body)


def _lone_counts(grid: Grid) -> tuple[int, int | None]:
    """The nodes or the edges on a line, or each on its own."""
    lone = [row for row in grid.rows if len(row.fields) == 1]
    body = grid.rows[len(lone) :]
    is_leading = len(lone) <= 2 and lone == grid.rows[: len(lone)] and len(body) > 1
    if not is_leading or not all(is_count(row.line.strip()) for row in lone):
        return 0, None
    if len({len(row.fields) for row in body}) > 1:
        return 0, None  # lists of friends
    if lone[1:] and (not grid.is_whole or int(lone[1].fields[0]) == len(body)):
        return 2, int(lone[1].fields[0])
    raise grid.choice(
        lone[0],
        "this may be a count, or a node without edges",
        Reading(f"--skip-lines {lone[-1].number}", body[0].fields),
        Reading("--format adjacency", body[0].fields),
    )

"""A line above the edges that counts the nodes and edges, and looks like an edge itself."""

from typing import NamedTuple

from mr_jobs.reading.graphs.fields import is_count
from mr_jobs.reading.graphs.grid import Grid, Reading, Row

_ROWS_BEYOND_CHANCE = 10  # with fewer, a first edge may equal the counts by accident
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
    if not body or not (counts := counts_in(first)):
        return 0, None
    ids = {field for row in body for field in row.fields[:2]}
    is_long = len(body) >= _ROWS_BEYOND_CHANCE
    if grid.is_whole and is_long and counts == (len(body), len(ids)):
        counts = Counts(len(ids), len(body))
    is_other_width = len({len(row.fields) for row in body} - {len(first.fields)}) == 1 and all(
        len(row.fields) != len(first.fields) for row in body
    )
    adds_up = grid.is_whole and len(body) in (counts.edges, 2 * counts.edges)
    if is_other_width and adds_up:
        return 1, counts.edges
    if len(ids) > counts.nodes:
        return 0, None
    are_dense = not any(is_count(name) and int(name) > counts.nodes for name in ids)
    if is_other_width and are_dense and len(first.fields) == 2:
        return 1, counts.edges
    are_apart = all(len(name) > len(str(max(counts))) or not is_count(name) for name in ids)
    is_exact = are_dense or len(ids) == counts.nodes
    if adds_up and not (is_long and is_exact) and (is_long or is_exact or are_apart):
        raise grid.choice(
            first,
            "this may be an edge, or the counts of nodes and edges",
            Reading("--header", body[0].fields),
            Reading("--no-header", first.fields),
        )
    stands_out = are_dense or are_apart or is_other_width
    is_counts = (
        (adds_up and is_long) if grid.is_whole else stands_out and _fit_the_size(grid, counts)
    )
    return (1, counts.edges) if is_counts else (0, None)


def _fit_the_size(grid: Grid, counts: Counts) -> bool:
    body, source = grid.rows[1:], grid.sample.source
    row_bytes = sum(len(row.line) + 1 for row in body) / len(body)
    share = counts.edges * row_bytes / source.size
    fits = (
        counts.edges > counts.nodes
        if source.compression
        else _SIZE_ERROR[0] < share < _SIZE_ERROR[1]
    )
    return fits and counts.edges >= len(body)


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

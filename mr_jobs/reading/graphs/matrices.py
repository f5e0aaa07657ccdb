"""Tells an adjacency matrix from a table of edges."""

from collections.abc import Iterator
from typing import NamedTuple

from mr_jobs.reading import BadRow, InputError
from mr_jobs.reading.graphs import column_names
from mr_jobs.reading.graphs.dialect import Dialect, Hints
from mr_jobs.reading.graphs.documents.document import cell_value
from mr_jobs.reading.graphs.grid import TITLE_ROWS, Grid, Reading, Row

_JUDGED_ROWS = 60
_WIDER_THAN_EDGES = 5  # from here, a square of numbers is hardly an edge list by chance


class _Table(NamedTuple):
    """A way to cut the sample into labels and cells."""

    header: Row | None
    columns: list[str]  # their labels, if they have any
    labels: list[str]  # those of the rows
    rows: list[Row]
    cells: list[list[float]]  # of the first rows

    @property
    def width(self) -> int:
        return len(self.columns) or max(len(row.fields) for row in self.rows) - bool(self.labels)

    @property
    def is_binary(self) -> bool:
        return all(cell in (0, 1) for row in self.cells for cell in row)

    @property
    def is_like_a_network(self) -> bool:
        """Nobody is tied to themselves, or everybody alike and all ties are mutual."""
        diagonal = {self.at(n, n) for n in range(len(self.cells))}
        return diagonal == {0} or (len(diagonal) == 1 and self.is_symmetric)

    @property
    def is_symmetric(self) -> bool:
        size = range(len(self.cells))
        return all(self.at(i, j) == self.at(j, i) for i in size for j in size)

    def at(self, row: int, column: int) -> float:
        return self.cells[row][column] if column < len(self.cells[row]) else 0

    def first_edge(self, sides: tuple[str, str] = ("", "")) -> list[str]:
        ties = ((i, j) for i, row in enumerate(self.cells) for j, cell in enumerate(row) if cell)
        if not (tie := next(ties, None)):
            return []
        labels = (
            self.labels or (self.columns if not sides[0] else []),
            self.columns or (self.labels if not sides[0] else []),
        )
        return [
            side + (names[n] if names[n:] else str(n + 1))
            for side, names, n in zip(sides, labels, tie, strict=True)
        ]


def detect_matrix(dialect: Dialect, grid: Grid, hints: Hints) -> bool:
    if hints.columns or hints.format not in (None, "matrix") or grid.attributes:
        return False
    table = next((t for t in _cuts(grid, hints) if _is_matrix(grid, t, hints)), None)
    if not table:
        if hints.format:
            remedy = "Give a square of numbers, or pass --bipartite if rows and columns differ"
            raise grid.doubt(grid.rows[0], "this is not the start of a matrix", remedy)
        return False
    dialect.literals = dialect.format == "json"
    dialect.format, dialect.delimiter, dialect.splittable = "matrix", grid.delimiter, False
    dialect.header, dialect.row_labels = table.columns, bool(table.labels)
    dialect.skip_lines, dialect.max_fields = table.rows[0].number - 1, table.width
    dialect.weight = 0 if hints.weighted else None
    dialect.decimal_comma = any("," in "".join(row.fields[1:]) for row in table.rows)
    return True


def _cuts(grid: Grid, hints: Hints) -> Iterator[_Table]:
    """Those in which every cell is a number, the ones with the most labels first."""
    titles = [len(row.fields) == 1 and not _values(row.fields) for row in grid.rows[:TITLE_ROWS]]
    first, *body = rows = grid.rows[titles.index(False) if False in titles else 0 :]
    if column_names.find_ends(first.fields[:100]) and hints.header is not False:
        return
    cuts: list[tuple[Row | None, bool]] = [
        (first, True),
        (first, False),
        (None, False),
        (None, True),
    ]
    for header, has_labels in cuts:
        own = body if header else rows
        if not own or hints.header is (header is None):
            continue
        columns = header.fields if header else []
        if has_labels and columns:  # R leaves out the corner
            columns = columns[(max(len(row.fields) for row in own) <= len(columns)) :]
        labels = [row.fields[0] for row in own] if has_labels else []
        if len(set(labels)) < len(labels) and not (
            header and set(labels) <= set(columns) and not header.fields[0]
        ):
            continue
        if header and not _are_labels(header, columns, labels, hints):
            continue
        if has_labels and not header and all(_values([label]) for label in labels):
            continue
        cells = [_values(row.fields[has_labels:]) for row in own[:_JUDGED_ROWS]]
        if all(row is not None for row in cells):
            yield _Table(header, columns, labels, own, [row or [] for row in cells])


def _are_labels(header: Row, columns: list[str], labels: list[str], hints: Hints) -> bool:
    if "" in columns:
        return False
    if labels and set(labels) <= set(columns) and not _values(header.fields[:1]):
        return True
    is_counting = columns in ([str(n + base) for n in range(len(columns))] for base in (0, 1))
    if labels and all(_values([label]) for label in labels) and not header.fields[0]:
        return True  # pandas' or R's row numbers
    if labels and all(_values([label]) for label in labels) and len(labels) == len(header.fields):
        return False  # a first column of cells
    return (
        bool(hints.header)
        or not (_values(columns) and header.fields[0])
        or (is_counting and len(columns) > 2 and not labels)
    )


def _is_matrix(grid: Grid, table: _Table, hints: Hints) -> bool:
    height, width = len(table.rows), table.width
    if max(map(len, table.cells)) > width:
        return False
    is_square = height == width or (height < width and not grid.is_whole)
    are_words = [not _values(names) for names in (table.labels, table.columns) if names]
    same_labels = bool(table.labels) and set(table.labels) <= set(table.columns)
    if same_labels and is_square and (any(are_words) or width >= _WIDER_THAN_EDGES):
        return True
    is_two_mode = are_words == [True, True] and not same_labels
    if hints.format and (hints.bipartite or (is_square and not is_two_mode)):
        return True
    if width < 3 and not same_labels and not (is_two_mode and table.is_binary and width == 2):
        return False
    if is_square and not is_two_mode:
        is_wide = width >= _WIDER_THAN_EDGES
        if table.is_binary or (table.is_like_a_network and (is_wide or table.is_symmetric)):
            return True
        is_full = len({len(row) for row in table.cells}) == 1
        names_ids = sum(map(column_names.is_column_word, table.columns)) == 2
        if is_full and not names_ids and (is_wide or same_labels or table.is_like_a_network):
            raise _matrix_or_edges(grid, table, Reading("--format matrix", table.first_edge()))
        return False
    has_corner = table.header is not None and (
        not table.header.fields[0] or len(table.header.fields) == width
    )
    if (table.is_binary and height > 1) or (is_two_mode and has_corner):
        if hints.bipartite:
            return True
        if same_labels:
            raise grid.doubt(
                table.rows[-1], "the matrix has fewer rows than columns", "Add the rest"
            )
        raise _matrix_or_edges(
            grid, table, Reading("--bipartite", table.first_edge(("left:", "right:")))
        )
    return False


def _matrix_or_edges(grid: Grid, table: _Table, as_matrix: Reading) -> InputError:
    row, start = table.rows[0], int(bool(table.labels and table.header))
    as_edges = Reading(f"--columns {start + 1},{start + 2}", row.fields[start:])
    if table.header:
        as_edges = as_edges._replace(flags=f"--header {as_edges.flags}")
    readings = [as_matrix] if table.is_binary else [as_matrix, as_edges]
    return grid.choice(row, "this looks like a matrix, with a cell for each pair", *readings)


def _values(fields: list[str]) -> list[float] | None:
    try:
        return [cell_value(field.replace(",", ".")) for field in fields]
    except BadRow:
        return None

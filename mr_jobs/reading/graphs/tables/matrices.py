"""Tells an adjacency matrix from a table of edges."""

from collections.abc import Iterator
from functools import cached_property

from mr_jobs.reading import BadRow, InputError
from mr_jobs.reading.graphs import column_names
from mr_jobs.reading.graphs.dialect import UNNAMED_SIDES, Dialect, Hints
from mr_jobs.reading.graphs.documents.document import cell_value, label_key
from mr_jobs.reading.graphs.tables.grid import TITLE_ROWS, Grid, Reading, Row

_JUDGED_ROWS = 60
_MOST_COLUMNS = 50_000
_SIDES = tuple(f"{side}:" for side in UNNAMED_SIDES)
_TOTALS = ("total", "totals", "sum", "all", "grand total")
_SLIPS = 0.05  # of the cells
_WIDER_THAN_EDGES = 5  # from here, a square of numbers is hardly an edge list by chance


class _Cut:
    """The sample as cells, with or without labels on either axis."""

    def __init__(self, header: Row | None, rows: list[Row], has_labels: bool) -> None:
        self.header, self.rows, self._start = header, rows, int(has_labels)
        self.labels = [row.fields[0] for row in rows] if has_labels else []
        self.longest = max(len(row.fields) for row in rows) - self._start
        names = header.fields if header else []
        has_corner = has_labels and len(names) > self.longest  # R leaves it out
        self.corner, self.columns = "".join(names[:has_corner]), names[has_corner:]
        self.width = len(self.columns) or self.longest
        known = set(map(label_key, self.columns if has_labels else ()))
        self.strangers = [
            label for label in self.labels if not known or label_key(label) not in known
        ]
        self.has_same_labels = has_labels and not self.strangers

    @cached_property
    def cells(self) -> list[list[float]]:
        """Of the first rows, if they are numbers, but for a slip that the reader will name."""
        rows = [
            [_values([cell]) for cell in row.fields[self._start :]]
            for row in self.rows[:_JUDGED_ROWS]
        ]
        if sum(row.count(None) for row in rows) > _SLIPS * sum(map(len, rows)):
            return []
        return [[cell[0] if cell else 0 for cell in row] for row in rows]

    def has_real_labels(self, is_told: bool) -> bool:
        """Whether what it takes for labels is unlike cells."""
        lacks_corner = self.labels and self.header and len(self.header.fields) == self.width
        if lacks_corner and any(len(row.fields) <= self.width for row in self.rows):
            return False  # R, which leaves out the corner, leaves out no cell
        is_axis = self.has_same_labels and not _values([self.corner or "x"])
        are_numbers = bool(self.labels) and not _are_words(self.labels)
        has_repeats = len(set(self.labels)) < len(self.labels)
        if "" in self.columns or (has_repeats and (are_numbers or not is_axis)):
            return False
        if not self.header or is_axis:
            return is_axis or not are_numbers
        if are_numbers and self.corner and _are_words(self.columns):
            return False  # a first column of cells
        counting = [[str(n + base) for n in range(self.width)] for base in (0, 1)]
        is_by_pandas = self.columns in counting and self.width > 2 and not self.labels
        has_word_in_corner = bool(self.labels) and not (self.corner and _values([self.corner]))
        is_crosstab = has_word_in_corner and len(set(self.columns)) == self.width
        return is_told or is_by_pandas or is_crosstab or _are_words(self.columns)

    @property
    def is_two_mode(self) -> bool:
        has_words = _are_words(self.labels) and _are_words(self.columns)
        return has_words and not self.has_same_labels

    @property
    def is_crosstab(self) -> bool:
        """Whether some labels are on both axes, and some on one."""
        is_wide = self.width >= _WIDER_THAN_EDGES and self.header is not None
        is_counted = self.labels == [
            str(n + int(self.labels[:1] == ["1"])) for n in range(len(self.labels))
        ]
        return (
            is_wide
            and 0 < len(self.strangers) < len(self.labels)
            and not (is_counted and not self.corner)
        )

    @property
    def is_binary(self) -> bool:
        cells = (cell for row in self.rows for cell in set(row.fields[self._start :]))
        return all(_values([cell]) in ([0], [1], None) for cell in cells)

    @property
    def is_symmetric(self) -> bool:
        size = range(len(self.cells))
        return all(self._at(i, j) == self._at(j, i) for i in size for j in size)

    @property
    def is_like_a_network(self) -> bool:
        """Nobody is tied to themselves, or everybody alike and all ties are mutual."""
        diagonal = {self._at(n, n) for n in range(len(self.cells))}
        return diagonal == {0} or (len(diagonal) == 1 and self.is_symmetric)

    def first_edge(self, sides: tuple[str, ...]) -> list[str]:
        ties = ((i, j) for i, row in enumerate(self.cells) for j, cell in enumerate(row) if cell)
        is_one_axis = not (sides[0] or self.is_crosstab)
        axes = [self.columns or self.labels] * 2 if is_one_axis else [self.labels, self.columns]
        return [
            side + (labels[n] if labels[n:] else str(n + 1))
            for side, labels, n in zip(sides, axes, next(ties, ()), strict=False)
        ]

    def _at(self, row: int, column: int) -> float:
        return self.cells[row][column] if column < len(self.cells[row]) else 0


def detect_matrix(dialect: Dialect, grid: Grid, hints: Hints) -> bool:
    if hints.columns or hints.format not in (None, "matrix") or grid.attributes:
        return False
    cut = next((cut for cut in _cuts(grid, hints) if _is_matrix(grid, cut, hints)), None)
    if not cut:
        if hints.format:
            remedy = "Give a square of numbers, or pass --bipartite if rows and columns differ"
            raise grid.doubt(grid.rows[0], "this is not the start of a matrix", remedy)
        return False
    dialect.literals = dialect.format == "json"
    dialect.format, dialect.delimiter, dialect.splittable = "matrix", grid.delimiter, False
    dialect.header, dialect.row_labels = cut.columns, bool(cut.labels)
    dialect.skip_lines, dialect.max_fields = cut.rows[0].number - 1, cut.width
    dialect.open_end = bool(hints.format and cut.labels and cut.columns)
    dialect.weight = 0 if hints.weighted else None
    dialect.decimal_comma = any("," in "".join(row.fields[1:]) for row in cut.rows)
    return True


def _cuts(grid: Grid, hints: Hints) -> Iterator[_Cut]:
    """Those in which every cell is a number, the ones with the most labels first."""
    are_titles = [
        len(row.fields) == 1 and not _values(row.fields) for row in grid.rows[:TITLE_ROWS]
    ]
    first, *body = rows = grid.rows[are_titles.index(False) if False in are_titles else 0 :]
    widest = max(len(row.fields) for row in rows)
    if widest > _MOST_COLUMNS or rows[-1].fields[0].endswith(":"):
        return  # lists of friends
    if widest < 3 < len(rows) and not hints.format:
        return
    cuts = []
    if hints.header is not False:
        if column_names.find_ends(first.fields[:100]):
            return
        cuts += [_Cut(first, body, True), _Cut(first, body, False)] if body else []
    if not hints.header:
        cuts += [_Cut(None, rows, False), _Cut(None, rows, True)]
    for cut in cuts:
        if cut.longest <= cut.width and cut.has_real_labels(bool(hints.header)) and any(cut.cells):
            yield cut


def _is_matrix(grid: Grid, cut: _Cut, hints: Hints) -> bool:
    height, width = len(cut.rows), cut.width
    is_square = (height == width or (height < width and not grid.is_whole)) and not cut.is_two_mode
    if hints.format:
        return is_square or hints.bipartite or bool(cut.labels and cut.columns)
    _refuse_totals(grid, cut)
    if cut.is_crosstab and not hints.bipartite:
        as_one = Reading("--format matrix (equal labels are one node)", cut.first_edge(("", "")))
        raise grid.choice(
            cut.rows[0],
            "rows and columns share only some labels",
            as_one,
            Reading("--bipartite", cut.first_edge(_SIDES)),
        )
    if cut.is_crosstab or (cut.has_same_labels and is_square and _are_words(cut.columns)):
        return True
    if width < 3 and not cut.has_same_labels and not (cut.is_two_mode and width == 2):
        return False
    return _judge_square(grid, cut) if is_square else _judge_oblong(grid, cut, hints)


def _refuse_totals(grid: Grid, cut: _Cut) -> None:
    labels, columns = (
        axis[:-1] if "".join(axis[-1:]).lower() in _TOTALS else axis
        for axis in (cut.labels, cut.columns)
    )
    remedy = "Remove all totals, or pass --format matrix if it is a node"
    if cut.header and not set(labels).isdisjoint(columns):
        if labels != cut.labels:
            raise grid.doubt(cut.rows[-1], "this row adds up the others", remedy)
        if columns != cut.columns:
            raise grid.doubt(cut.header, "the last column adds up the others", remedy)


def _judge_square(grid: Grid, cut: _Cut) -> bool:
    is_wide = cut.width >= _WIDER_THAN_EDGES
    if cut.is_binary or (is_wide and cut.has_same_labels):
        return True
    if len(set(map(len, cut.cells))) > 1 and not cut.has_same_labels:
        return False  # such as lists of friends, the first of them a hub's
    if cut.is_like_a_network and (is_wide or cut.is_symmetric):
        return True
    names_ids = sum(map(column_names.is_column_word, cut.columns)) == 2
    if not names_ids and (is_wide or cut.has_same_labels or cut.is_like_a_network):
        raise _choice(grid, cut, Reading("--format matrix", cut.first_edge(("", ""))))
    return False


def _judge_oblong(grid: Grid, cut: _Cut, hints: Hints) -> bool:
    """Such as people by the events that they went to."""
    has_axes = cut.is_two_mode and not cut.corner and cut.width > 2
    if not has_axes and not (len(cut.rows) > 1 and cut.is_binary):
        return False
    if hints.bipartite:
        return True
    if cut.has_same_labels:
        raise grid.doubt(cut.rows[-1], "the matrix has fewer rows than columns", "Add the rest")
    if 2 * len(cut.strangers) < len(cut.labels):
        row = cut.rows[cut.labels.index(cut.strangers[0])]
        raise grid.doubt(
            row, "no column of the matrix has this row's label", "Correct or remove it"
        )
    raise _choice(grid, cut, Reading("--bipartite", cut.first_edge(_SIDES)))


def _choice(grid: Grid, cut: _Cut, as_matrix: Reading) -> InputError:
    row, start = cut.rows[0], int(bool(cut.labels and cut.header))
    flags = "--header " * bool(cut.header) + f"--columns {start + 1},{start + 2}"
    readings = [as_matrix] if cut.is_binary else [as_matrix, Reading(flags, row.fields[start:])]
    return grid.choice(row, "this looks like a matrix, with a cell for each pair", *readings)


def _are_words(labels: list[str]) -> bool:
    judged = labels[:_JUDGED_ROWS]
    return 2 * sum(_values([label]) is None for label in judged) > len(judged)


def _values(fields: list[str]) -> list[float] | None:
    try:
        return [cell_value(field, decimal_comma=True) for field in fields]
    except BadRow:
        return None

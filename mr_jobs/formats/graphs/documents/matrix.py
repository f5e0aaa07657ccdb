"""Matrices, in a table or in JSON arrays."""

import re
from typing import NamedTuple

from mr_jobs.formats.graphs import column_names
from mr_jobs.formats.graphs.dialect import Dialect, Hints
from mr_jobs.formats.graphs.documents.document import Document, cell_value
from mr_jobs.formats.json_values import json_values
from mr_jobs.formats.tables import Row, TableSample, cut_rows

_TOTAL = re.compile(r"(?i)(grand )?totals?|sum|all")


class Axes(NamedTuple):
    """A table as cells, with the labels that either axis has."""

    labels: list[str]
    columns: list[str]
    rows: list[Row]

    @classmethod
    def of(cls, rows: list[Row], has_header: bool | None) -> "Axes":
        while rows[1:] and len(rows[0].cells) == 1 and _has_words(rows[0].cells):  # a title
            rows = rows[1:]
        first, heads = rows[0].cells, ["".join(row.cells[:1]) for row in rows[1:]]
        is_blank, is_word = first[:1] == [""], _has_words(first[:1])  # the corner
        are_shared = len(set(heads)) == len(heads) and len({*heads} & {*first[1:]}) > 1
        are_numbers = not (_has_words(first[1:]) or _has_words(heads))
        has_both = (is_blank and are_shared) or (is_word and (are_shared or are_numbers))
        if has_header is None:
            by_pandas = first == [str(n) for n in range(len(heads))] and len(heads) > 2
            has_names = _has_words(first[1:]) or (is_blank and _has_words(heads))
            has_header = has_both or by_pandas or has_names
        names, rows = (first, rows[1:]) if has_header else ([], rows)
        lacks_corner = bool(names) and all(row.size > len(names) for row in rows)  # as in R
        if not (has_both or lacks_corner or names[:1] == [""] or _has_words(heads)):
            return cls([], names, rows)
        labels = ["".join(row.cells[:1]) for row in rows]
        rows = [row._replace(cells=row.cells[1:]) for row in rows]
        return cls(labels, names if lacks_corner else names[1:], rows)

    @property
    def width(self) -> int:
        return len(self.columns) or max((len(row.cells) for row in self.rows), default=0)

    @property
    def shared_labels(self) -> int:
        return len({*map(_label_key, self.labels)} & {*map(_label_key, self.columns)})


def is_matrix(table: TableSample, dialect: Dialect, hints: Hints) -> bool:
    """Notes it in the dialect."""
    is_open = not (hints.format or hints.columns) and dialect.style in ("", "literal")
    if hints.format == "matrix" or (is_open and _is_matrix(table, hints)):
        dialect.format, dialect.splittable = "matrix", False
    return dialect.format == "matrix"


def _is_matrix(table: TableSample, hints: Hints) -> bool:
    """A square of numbers is one if its axes have the same labels, if it holds only 0 and 1, or
    if its diagonal is 0, or all one value and the rest symmetric."""
    labels, columns, rows = axes = Axes.of(table.rows, hints.header)
    height, width, shared = len(rows), axes.width, axes.shared_labels
    cells = [[*map(cell_value, row.cells), *[0] * (width - len(row.cells))] for row in rows[:60]]
    slips = sum(row.count(None) for row in cells)  # a few are for the reader to name
    slips += sum(bool(row.fault) for row in rows[:60])
    if width < 2 or 20 * slips >= len(cells) * width or column_names.find_ends(columns):
        return False
    if shared and any(map(_TOTAL.fullmatch, labels[-1:] + columns[-1:])):
        remedy = "Remove them, or pass --format matrix if they are a node"
        raise table.doubt("it has totals", remedy)
    is_two_mode = _has_words(labels) and _has_words(columns) and shared < height
    values = (cell_value(cell) for row in rows for cell in {*row.cells})
    is_binary = (width > 2 or is_two_mode) and height > 1 and all(v in (0, 1, None) for v in values)
    if (height == width or (height < width and not table.is_whole)) and not is_two_mode:
        square = [tuple(row[: len(cells)]) for row in cells]
        is_symmetric = square == list(zip(*square, strict=True))
        diagonal = {row[n] for n, row in enumerate(square)}
        is_network = diagonal == {0} or (is_symmetric and len(diagonal) == 1)
        if shared == height or is_binary or (is_network and all(r.size >= width > 2 for r in rows)):
            return True
    is_indexed = columns in (["0", "1"], ["0", "1", "2"]) and height > width  # edges, by pandas
    has_corner = is_two_mode and width > 3 and not table.rows[0].cells[0]
    is_crosstab = is_binary or has_corner or (shared > 1 and not is_indexed)
    if is_crosstab and not hints.bipartite:
        flags = ["--format matrix (if equal labels are one node)"] if shared else []
        readings = dict.fromkeys([*flags, "--bipartite", "--format edges"], ())
        raise table.choice("this looks like a matrix, but its rows and columns differ", readings)
    return is_crosstab


def read_matrix(document: Document) -> None:
    text, dialect = document.text, document.dialect
    if dialect.container == "json":
        values = [value for value in json_values(text, dialect.by_line) if isinstance(value, list)]
        is_nested = len(values) == 1 and all(isinstance(row, list) for row in values[0])
        rows = TableSample.of_values(text.name, dialect, values[0] if is_nested else values).rows
    else:
        lines = text.content().split("\n")[dialect.skip_lines :]
        every = cut_rows(lines, dialect, dialect.skip_lines + 1)
        rows = [row for row in every if row.cells or row.fault]
    for row in rows:
        if row.fault:  # skipping it would shift the rows below
            raise text.error(f"{row.fault.problem}. Correct the row.", row.number)
    labels, columns, rows = axes = Axes.of(rows, dialect.told_header)
    text.row, numbers = rows[-1].number, [str(n + 1) for n in range(max(len(rows), axes.width))]
    if list(map(_label_key, labels)) == list(map(_label_key, columns)):
        columns = labels
    if not dialect.sides and not axes.shared_labels:
        if len(rows) != axes.width or (_has_words(labels) and columns):
            problem = f"the matrix has {len(rows):,} rows and {axes.width:,} other columns"
            raise text.error(f"{problem}. Copy it again if it is cut short, or pass --bipartite.")
        labels = columns = columns or labels
    cells = [(row.number, row.cells) for row in rows]
    document.add_matrix(labels or numbers[: len(rows)], columns or numbers[: axes.width], cells)


def _has_words(cells: list[str]) -> bool:
    return 2 * [cell_value(cell) for cell in cells[:60]].count(None) > len(cells[:60])


def _label_key(label: str) -> str:
    """R changes the labels of columns into names of variables, such as Ann.Lee and X7."""
    return re.sub(r"^X(?=\d)|[\W_]", "", label).lower()

"""A table's first rows, and the rules that find its delimiter. `docs/input.md` states them."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mr_jobs.engine import Strings
from mr_jobs.reading import InputError, Sample, Source, Split, shown
from mr_jobs.reading.source import open_stored
from mr_jobs.reading.tables.columnar import ColumnarFile, as_column
from mr_jobs.reading.tables.dialect import BLANKS, DELIMITERS, TableDialect, TableHints
from mr_jobs.reading.tables.printed import are_printed
from mr_jobs.reading.tables.rows import ATTRIBUTES, Row, cut_rows
from mr_jobs.storage import Storage

SAMPLED_ROWS = 2000
TITLE_ROWS = 10

_ROWS_FOR_THE_DELIMITER = 200
_DECLARED = re.compile(r' *"?sep=(.)"?[,;\t ]*', re.IGNORECASE)  # as spreadsheets write it
# Rows that show it: MovieLens', `node: friend friend`, and numbers with spaces between some.
_BY_ROWS = {r"\d+::.*": "::", r"[^\s,;]+:( .*)?": BLANKS, r"[-+.eE\d\s]*\d +\d[-+.eE\d\s]*": BLANKS}

Known = Callable[[list[str]], int]  # how many of a row's cells are names that a reader knows
Readings = Mapping[str, Sequence[str]]  # what a file may mean: the flags, and the first edge


@dataclass
class Table:
    """The rows lose their heading once that is found, and the dialect gains what is decided."""

    name: str
    dialect: TableDialect
    rows: list[Row]
    is_whole: bool
    comments: list[Row] = field(default_factory=list)  # above the first row

    @classmethod
    def of_text(
        cls, sample: Sample, dialect: TableDialect, hints: TableHints, known: Known
    ) -> "Table":
        """Also chooses the delimiter."""
        dialect.encoding, skip = sample.encoding, hints.skip_lines
        delimiter = "," if sample.source.compression == "xlsx" else hints.delimiter
        if declared := _DECLARED.fullmatch("".join(sample.lines[skip : skip + 1])):
            delimiter, skip = delimiter or declared[1], skip + 1
        dialect.delimiter, dialect.style = _choose_cut(
            sample.lines[skip:], dialect, delimiter, known
        )
        every = cut_rows(sample.lines[skip:], dialect, skip + 1)
        rows = list(itertools.islice((r for r in every if r.cells or r.fault), SAMPLED_ROWS))
        dialect.skip_lines = rows[0].number - 1 if rows else skip
        above = enumerate(sample.lines[skip : dialect.skip_lines], skip + 1)
        spans_lines = any("\n" in cell for row in rows if '"' in row.line for cell in row.cells)
        dialect.splittable = sample.has_plain_lines and not spans_lines
        is_whole = sample.is_whole and len(rows) < SAMPLED_ROWS
        return cls(sample.source.name, dialect, rows, is_whole, [Row(*r, []) for r in above])

    @classmethod
    def of_values(cls, name: str, dialect: TableDialect, rows: Iterable[Iterable[Any]]) -> "Table":
        cells = [["" if cell is None else str(cell) for cell in row] for row in rows]
        numbered = [Row(n, ",".join(row), row, len(row)) for n, row in enumerate(cells, 1)]
        dialect.max_fields = max([len(dialect.names), *map(len, cells)])
        return cls(name, dialect, numbered, len(cells) < SAMPLED_ROWS)

    @classmethod
    def of_columns(
        cls, source: Source, storage: Storage, dialect: TableDialect, needed: Callable[..., Any]
    ) -> "Table":
        """*needed* gives, for the names, the positions of the columns to sample."""
        with open_stored(source, storage) as stream:
            file = ColumnarFile(source, stream)
            wanted = [file.names[n] for n in needed(file.names)]
            first = next(file.batches(wanted, SAMPLED_ROWS, Split(source)), {})
            cells = {name: Strings.of(as_column(column)) for name, column in first.items()}
        size = max(map(len, cells.values()), default=0)
        dialect.container, dialect.names = str(source.compression), file.names
        dialect.splittable = dialect.has_header = True
        sampled_bytes = sum(len(column.content) + size for column in cells.values())
        dialect.text_bytes = file.rows * sampled_bytes // max(1, size)
        columns = (cells.get(name, [""] * size) for name in file.names)
        return cls.of_values(source.name, dialect, zip(*columns, strict=True))

    @property
    def width(self) -> int:
        """Of most rows, with their empty cells."""
        return _commonest(row.size for row in self.rows if row.size > 1)[0] or 1

    def column(self, position: int) -> list[str]:
        """Its cells that hold anything."""
        cells = (row.cells[position] for row in self.rows if position < len(row.cells))
        return list(filter(None, cells))

    def has(self, position: int, pattern: str) -> bool:
        return any(map(re.compile(pattern).fullmatch, self.column(position)))

    def names_of(self, positions: list[int]) -> list[str]:
        return ["".join(self.dialect.names[n : n + 1]) for n in positions]

    def skip(self, count: int) -> None:
        """Take the first rows for a part of the heading."""
        if count:
            self.dialect.skip_lines, self.rows = self.rows[count - 1].number, self.rows[count:]

    def doubt(self, question: str, remedy: str, row: Row | None = None) -> InputError:
        number, line, *_ = row or next(iter(self.rows), Row(1, "", []))
        return InputError(f"{self.name}, row {number}: {question}: {shown(line)}. {remedy}.")

    def choice(self, question: str, readings: Readings, row: Row | None = None) -> InputError:
        lines = (
            f"\n  With {flags}" + " the first edge is {} → {}".format(*map(shown, edge))
            if edge[1:]
            else f"\n  With {flags}"
            for flags, edge in readings.items()
        )
        return self.doubt(question, f"Choose a reading:{'.'.join(lines)}", row)


def _choose_cut(
    lines: list[str], dialect: TableDialect, given: str | None, known: Known
) -> tuple[str, str]:
    """The delimiter and the style."""
    plain = (
        r.line for r in cut_rows(lines, replace(dialect, style="literal")) if r.cells or r.fault
    )
    lines = list(itertools.islice(plain, _ROWS_FOR_THE_DELIMITER))
    if not given and are_printed(lines):
        return ",", "printed"
    for pattern, sign in () if given or not lines else _BY_ROWS.items():
        if all(re.fullmatch(pattern, line.strip()) for line in lines):
            return sign, "literal" if sign == "::" else ""
    start = "\n".join(lines)
    styles = ["", *["backslash"] * ('\\"' in start), *["literal"] * ('"' in start)]
    if lines and all(map(ATTRIBUTES.search, lines)) and "{" in lines[0][1:]:
        styles = ["attributes"]
    signs = [given] if given else [sign for sign in DELIMITERS if sign in start] or [BLANKS]
    cuts = [
        (sign, style) for sign in signs for style in styles if style != "literal" or sign == "\t"
    ]

    def fit(sign: str, style: str) -> tuple[int, bool, int, int]:
        rows = list(cut_rows([*lines], replace(dialect, delimiter=sign, style=style)))
        sizes = [row.size for row in rows if len(row.cells) - row.cells.count("") > 1]
        names = max((known(row.cells) for row in rows[: TITLE_ROWS + 1]), default=0)
        return names, sign != BLANKS, _commonest(sizes)[1] + len(sizes), len(sizes)

    fits = {cut: fit(*cut) for cut in cuts}
    most = max(each[-1] for each in fits.values())
    return max((cut for cut in cuts if 2 * fits[cut][-1] >= most), key=lambda cut: fits[cut][:3])


def _commonest(sizes: Iterable[int]) -> tuple[int, int]:
    return max(Counter(sizes).items(), key=lambda item: (item[1], -item[0]), default=(0, 0))

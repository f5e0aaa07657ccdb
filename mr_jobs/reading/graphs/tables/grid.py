"""A sample of a delimited file, cut into rows and fields for detection."""

import contextlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mr_jobs.reading import (
    PADDING,
    BadRow,
    InputError,
    Sample,
    shown,
    split_fields,
    without_empty_end,
)
from mr_jobs.reading.delimiters import DELIMITER_LINE, DELIMITERS, HIVE, WHITESPACE, best_cut
from mr_jobs.reading.graphs import column_names, literals
from mr_jobs.reading.graphs.dialect import Hints
from mr_jobs.reading.graphs.fields import is_comment, is_number
from mr_jobs.reading.text import SAMPLE_LINES

ROWS_BEYOND_CHANCE = 10  # with fewer, a pattern may be an accident
TITLE_ROWS = 10  # a header is looked for this far down

_NODE_AND_COLON = re.compile(r"\d+:( |$)")
_SEVERAL = re.compile(r"\S[\s,;|]+\S")
_QUOTED = re.compile(r'"[^"]*"')
_ATTRIBUTES = re.compile(r"""\s*[ ,;\t]"?\{(['"].*:.*)?\}"?\s*$""")


class Row(NamedTuple):
    number: int  # of its line in the file
    line: str
    fields: list[str]


class Reading(NamedTuple):
    """One of the things that a file may mean."""

    flags: str  # that choose it
    first_edge: Sequence[str]

    def __str__(self) -> str:
        edge = " → ".join(map(shown, self.first_edge[:2]))
        return f"With {self.flags}" + (f" the first edge is {edge}" if self.first_edge[1:] else "")


@dataclass
class Grid:
    sample: Sample
    delimiter: str
    rows: list[Row]
    is_whole: bool
    comments: dict[int, str] = field(default_factory=dict)  # above the first row, by line number
    attributes: bool = False
    literals: bool = False

    @property
    def name(self) -> str:
        return self.sample.source.name

    @property
    def is_delimited(self) -> bool:
        return bool(self.sample.lines)

    @classmethod
    def of_records(cls, sample: Sample, records: Sequence[Sequence[object]]) -> "Grid":
        """For a format that has fields without delimiters."""
        cells = [["" if cell is None else str(cell) for cell in record] for record in records]
        rows = [Row(n, ",".join(row), without_empty_end(row)) for n, row in enumerate(cells, 1)]
        return cls(
            replace(sample, lines=[]),
            ",",
            [row for row in rows if row.fields],
            len(rows) < SAMPLE_LINES,
        )

    @classmethod
    def of(cls, sample: Sample, hints: Hints) -> "Grid":
        delimiter = "," if sample.source.compression == "xlsx" else hints.delimiter
        lines: dict[int, str] = {}
        comments: dict[int, str] = {}
        for number, line in enumerate(sample.lines[hints.skip_lines :], hints.skip_lines + 1):
            if len(lines) > SAMPLE_LINES:
                break
            if not lines and (declared := DELIMITER_LINE.fullmatch(line.strip(" "))):
                delimiter = delimiter or declared[1]
            elif hints.comments is not False and is_comment(line):
                comments |= {} if lines else {number: line.strip(PADDING)}
            elif line.strip(PADDING):
                lines[number] = line
        attributes = _most(bool(_ATTRIBUTES.search(line)) for line in lines.values())
        if attributes:
            lines = {number: split_attributes(line)[0] for number, line in lines.items()}
        is_whole = sample.is_whole and len(lines) <= SAMPLE_LINES
        if not delimiter and literals.are_literals(list(lines.values())):
            return cls(sample, ",", _literal_rows(lines), is_whole, comments, attributes, True)
        filled = {number: line for number, line in lines.items() if line.strip(PADDING + ",;")}
        delimiter = delimiter or _choose_delimiter(filled or lines, sample.source.name)
        return cls(sample, delimiter, _rows(lines, delimiter), is_whole, comments, attributes)

    def doubt(self, row: Row, question: str, remedy: str) -> InputError:
        return InputError(
            f"{self.name}, row {row.number}: {question}: {shown(row.line)}. {remedy}."
        )

    def choice(self, row: Row, question: str, *readings: Reading) -> InputError:
        lines = "".join(f"\n  {reading}." for reading in readings)
        return self.doubt(row, question, f"Choose a reading:{lines}".removesuffix("."))


def split_attributes(line: str) -> tuple[str, str]:
    """Separate NetworkX's edge attributes from the ids.

    >>> split_attributes("a b {'weight': 2, 'x': 1}")
    ('a b', "{'weight': 2, 'x': 1}")
    """
    found = _ATTRIBUTES.search(line)
    return (line[: found.start()], found[0].strip(' ,;\t"')) if found else (line, "")


def _rows(lines: dict[int, str], delimiter: str) -> list[Row]:
    rows = []
    remaining = iter(lines.items())
    for number, line in remaining:
        try:
            fields = split_fields(line, delimiter, (more for _, more in remaining))
        except BadRow:  # for the reader to report
            fields = line.split(delimiter)
        rows.append(Row(number, line, without_empty_end(fields)))
    return [row for row in rows if row.fields]


def _literal_rows(lines: dict[int, str]) -> list[Row]:
    rows = []
    for number, line in lines.items():
        with contextlib.suppress(BadRow):  # for the reader to report
            rows += [Row(number, line, without_empty_end(f)) for f in literals.literal_rows(line)]
    return [row for row in rows if row.fields][:SAMPLE_LINES] or _rows(lines, ",")


def _choose_delimiter(numbered: dict[int, str], name: str) -> str:
    if _most(HIVE in line for line in numbered.values()):
        return HIVE
    lines = [_QUOTED.sub("q", line).strip(" ") for line in numbered.values()]
    if all(_NODE_AND_COLON.match(line) for line in lines):
        return WHITESPACE
    if delimiter := _delimiter_of_header(list(numbered.values())[:TITLE_ROWS]):
        return delimiter
    for delimiter in DELIMITERS:
        having = [line for line in lines if delimiter in line]
        inner = [line for line in having if delimiter in line.strip(PADDING)]
        # Rows of a single id say nothing, and an adjacency list can have many.
        others = [line for line in lines if delimiter not in line and _SEVERAL.search(line)]
        rivals = any(sign in line for line in having for sign in DELIMITERS[1:])
        if delimiter == "\t" and not inner and (rivals or any(" " in n.strip() for n in having)):
            continue  # stray tabs at the ends of lines
        if not having or len(having) < len(others):
            continue
        spaced = _most(_is_spaced_numbers(line.strip().split(delimiter)[0]) for line in having)
        if delimiter == "\t":
            mixed = len(others) > 1 and not any(" " in line for line in having)
            return WHITESPACE if spaced or (mixed and not rivals) else delimiter
        if spaced:
            number = next(iter(numbered))
            raise InputError(
                f"{name}, row {number}: both spaces and {delimiter!r} separate numbers: "
                f"{shown(numbered[number])}. Pass --delimiter space or --delimiter {delimiter!r}."
            )
        return delimiter
    return WHITESPACE


def _delimiter_of_header(lines: list[str]) -> str | None:
    """Known column names settle it, whatever other signs the rows hold."""
    names_ends, _, delimiter, _ = best_cut(lines, lambda names: bool(column_names.find_ends(names)))
    if names_ends:
        return delimiter
    for delimiter in DELIMITERS:
        if column_names.names_list(lines[0].partition(delimiter)[2]):
            return delimiter
    has_signs = any(sign in lines[0] for sign in DELIMITERS)
    return WHITESPACE if not has_signs and column_names.find_ends(lines[0].split()[:2]) else None


def _is_spaced_numbers(field: str) -> bool:
    words = field.split()
    return len(words) > 1 and all(map(is_number, words))


def _most(answers: Iterable[bool]) -> bool:
    votes = list(answers)
    return 2 * sum(votes) > len(votes)

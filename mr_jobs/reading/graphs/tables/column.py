"""What one column of a sample holds."""

import itertools
import math
import re
import statistics
from collections.abc import Sequence
from functools import cached_property

from mr_jobs.reading.graphs.fields import NULL, is_number
from mr_jobs.reading.graphs.tables.grid import ROWS_BEYOND_CHANCE, Row

FRACTION = re.compile(r"-?\d*\.\d+([eE][+-]?\d+)?")

_INTEGER = re.compile(r"-?[0-9]{1,30}")
_TIME = re.compile(r"\d{4}-\d\d-\d\d([T ].*)?|\d\d?[/.]\d\d?[/.]\d{4}( .*)?|\d\d?:\d\d(:\d\d.*)?")
_SMALL = 20  # weights, ratings and the ids of a toy graph all stay below
_ROWS_FOR_A_CATEGORY = 10  # to each of its values


class Column:
    def __init__(self, rows: Sequence[Row], position: int) -> None:
        self.position = position
        self.cells = [row.fields[position] if position < len(row.fields) else "" for row in rows]
        self.values = set(self.cells) - {"", NULL}

    @cached_property
    def span(self) -> range | None:
        """From the least value to the greatest, if all are whole numbers."""
        if not self.values or not all(map(_INTEGER.fullmatch, self.values)):
            return None
        return range(min(map(int, self.values)), max(map(int, self.values)) + 1)

    @cached_property
    def numbers(self) -> list[int]:
        """Row by row, if all are whole numbers."""
        return [int(cell) for cell in self.cells if cell in self.values] if self.span else []

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.values) and all(map(is_number, self.values))

    @cached_property
    def is_measure(self) -> bool:
        """Whether it holds times or fractions."""
        if all(map(str.isdecimal, self.values)):
            return False
        if self.is_numeric:
            return any(FRACTION.fullmatch(value) and float(value) % 1 for value in self.values)
        return bool(self.values) and all(map(_TIME.fullmatch, self.values))

    @property
    def is_small(self) -> bool:
        return self.span is not None and self.span.stop <= _SMALL

    @property
    def is_category(self) -> bool:
        rows = len(self.cells)
        return rows > 1 and len(self.values) <= max(1, rows // _ROWS_FOR_A_CATEGORY)

    @property
    def is_label(self) -> bool:
        """Whether it repeats a few words, such as `knows` or `->`."""
        rows = len(self.cells)
        return not self.is_numeric and rows > 1 and len(self.values) <= max(1, rows // 3)

    @cached_property
    def is_counter(self) -> bool:
        start = int(self.cells[:1] == ["1"])
        return len(self.cells) > 2 and all(
            cell == str(n) for n, cell in enumerate(self.cells, start)
        )

    @property
    def counts_up(self) -> bool:
        """As a counter does, but from any number."""
        return all(b == a + 1 for a, b in itertools.pairwise(self.numbers))

    @property
    def ticks(self) -> bool:
        """Whether all are whole steps apart, as when a sensor reports every 20 seconds."""
        steps = (number - self.numbers[0] for number in self.numbers)
        return len(self.values) > ROWS_BEYOND_CHANCE and math.gcd(*steps) > 1

    @property
    def is_in_runs(self) -> bool:
        """As the sources are in a file that is sorted by them."""
        return 3 * sum(a == b for a, b in itertools.pairwise(self.cells)) > len(self.cells)

    @property
    def is_mostly_low(self) -> bool:
        """As counts are, of which a few are far greater than the rest."""
        low, high = min(self.numbers), max(self.numbers)
        return 20 * (statistics.median_low(self.numbers) - low) < high - low

    def is_within(self, other: "Column") -> bool:
        """Whether its numbers are in the other's range, of which a sample misses the ends."""
        if not (self.span and other.span):
            return False
        start, stop = other.span.start, other.span.stop
        margin = (stop - start) // 10
        return start - margin <= self.span.start and self.span.stop <= stop + margin

"""What the values in a sample's columns say about which two of them hold ids."""

import itertools
import statistics
from collections.abc import Sequence
from functools import cached_property

from mr_jobs.reading.graphs.tables.column import Column
from mr_jobs.reading.graphs.tables.grid import Row

ALIKE = 0.5  # the least likeness of two columns that could hold the same ids

_MUCH_ALIKE = 0.85  # a weight's range seldom comes as close to that of the ids
_ROWS_FOR_RANGES = 50  # with fewer, ranges say little
_EPOCH_SECONDS = 3 * 10**8  # in 1979
_MOST_COLUMNS = 16  # that are weighed against each other


class Pair:
    """Two columns, taken as the ends of edges."""

    def __init__(self, source: Column, target: Column) -> None:
        self.positions = [source.position, target.position]
        self.source, self.target = self.columns = source, target
        cells = zip(self.source.cells, self.target.cells, strict=True)
        # Loops are rare in a graph, and the rule where one column copies another.
        self.edges = [(a, b) for a, b in cells if a != b and a and b]
        sources, targets = {a for a, _ in self.edges}, {b for _, b in self.edges}
        self.ids, self.shared = sources | targets, sources & targets

    @property
    def overlap(self) -> float:
        return len(self.shared) / max(1, len(self.ids))

    @property
    def first_edge(self) -> list[str]:
        cells = zip(self.source.cells, self.target.cells, strict=True)
        return list(next(filter(all, cells), ()))

    @property
    def has_measure(self) -> bool:
        """Ids may be spelled like fractions, but then they turn up on both sides."""
        measures = [column.is_measure for column in self.columns]
        return any(measures) and not (all(measures) and self.shared)

    @property
    def has_clock(self) -> bool:
        """Whether one column may be seconds since 1970, and the other has far smaller numbers."""
        spans = sorted(
            (column.span for column in self.columns if column.span), key=lambda s: s.start
        )
        return len(spans) == 2 and spans[1].start > max(_EPOCH_SECONDS, 100 * spans[0].stop)

    @cached_property
    def likeness(self) -> float:
        """From 0 to 1: how much the two look like draws from one set of ids.

        A sample of a large graph may show no id twice, so ranges and kinds count too.
        """
        if not self.edges or any(column.is_measure for column in self.columns):
            return 0
        if (a := self.source.span) and (b := self.target.span):
            common = min(a.stop, b.stop) - max(a.start, b.start)
            return max(self.overlap, common / (max(a.stop, b.stop) - min(a.start, b.start)))
        if self.shared:
            return 1
        if self.source.is_numeric != self.target.is_numeric:
            return 0
        return ALIKE / 2 if any(column.is_category for column in self.columns) else ALIKE

    @property
    def is_network(self) -> bool:
        """Whether sources are targets too and edges seldom repeat, as in most edge lists."""
        return len(self.shared) >= len(self.source.values) / 2 and not self._repeats

    @property
    def is_hub(self) -> bool:
        """Whether all are edges of one node, whose id then looks like a category."""
        return len(self.source.values) == 1 and len(set(self.edges)) == len(self.edges)

    def outweighs(self, usual: "Pair") -> bool:
        """Whether it casts doubt on the first two columns, which need less evidence."""
        if usual.has_measure or usual.has_clock:
            return self.likeness > 0
        left_out = [column for column in usual.columns if column not in self.columns]
        if usual.source.is_counter and left_out == [usual.source] and self._is_beside_index(usual):
            return True
        # Such as the classes of two pupils.
        are_few = 2 * len(self.ids) < min(len(column.values) for column in usual.columns)
        is_numbered = all(column.span for column in (usual.target, *self.columns))
        if is_numbered and len(self.source.cells) >= _ROWS_FOR_RANGES and not usual.source.is_label:
            return not are_few and self._outweighs_by_ranges(usual, left_out)
        if not usual.likeness and self.shared and self._is_beside_strangers(usual, left_out):
            return True
        if are_few or self.likeness < ALIKE or self.likeness < usual.likeness + ALIKE / 2:
            return False
        if all(column.span for column in (*usual.columns, *self.columns)):
            return self._outweighs_numbers(usual, left_out)
        is_varied = all(
            len(column.values) > max(2, 0.7 * len(self.edges)) for column in self.columns
        )
        return not usual.is_network and bool(self.shared or is_varied or not usual.likeness)

    def _outweighs_by_ranges(self, usual: "Pair", left_out: list[Column]) -> bool:
        """The start of a sorted edge list has few sources, like a column of years or layers.

        So the doubt must come from a later column, by looking like ids and not like weights.
        """
        if left_out == [usual.target] and not usual.target.is_category:
            return False
        if self.target.numbers == sorted(self.target.numbers) and not self.target.is_category:
            return False  # a time
        if usual.is_odd:
            has_few_sources = self.source.is_in_runs or len(left_out) == 1
            is_alike = self.likeness >= ALIKE and self._has_one_scale
            return is_alike or (has_few_sources and self._reaches_out)
        is_closer = usual.likeness < ALIKE and self.likeness >= _MUCH_ALIKE
        return is_closer and len(left_out) == 1 and self._has_one_scale

    @property
    def is_odd(self) -> bool:
        """Whether an edge list of numbered nodes, sorted or not, would seldom start so."""
        source, target = self.columns
        if not source.span or source.ticks != target.ticks:
            return True
        if source.counts_up and not target.counts_up:
            return True
        is_nested = source.is_within(target) or target.is_within(source)
        alternates = source.is_category and not source.is_in_runs
        return self.likeness < ALIKE and (self._repeats or alternates or not is_nested)

    @property
    def _reaches_out(self) -> bool:
        """Whether it may be the edges of some nodes, to others from the whole range."""
        source, target = self.columns
        is_spread = not (target.is_category or target.is_mostly_low)
        return source.is_within(target) and is_spread and not self._repeats

    @property
    def _repeats(self) -> bool:
        return len(set(self.edges)) <= 0.7 * len(self.edges)

    @property
    def _has_one_scale(self) -> bool:
        """Counts may reach as high as ids do, but most of them are far lower."""
        start = min(min(column.numbers) for column in self.columns) - 1
        low, high = sorted(statistics.median_low(c.numbers) - start for c in self.columns)
        return high <= 4 * low

    def _is_beside_index(self, usual: "Pair") -> bool:
        is_path = len(usual.target.values) == len(usual.edges) and usual.overlap >= self.overlap
        return not is_path and len(self.shared) > 1 and self.likeness >= ALIKE

    def _is_beside_strangers(self, usual: "Pair", left_out: list[Column]) -> bool:
        if all(column.is_label for column in left_out):
            return True
        is_chance = self.overlap < ALIKE / 2 or any(column.is_small for column in self.columns)
        return (
            not is_chance and not usual.is_hub and self.positions[0] > 0 and bool(self.source.span)
        )

    def _outweighs_numbers(self, usual: "Pair", left_out: list[Column]) -> bool:
        """Weights often have the range of some ids, and small numbers meet by chance."""
        if left_out == [usual.target] and not usual.target.is_category:
            return False
        if not any(column.is_small for column in self.columns):
            return not usual.is_network
        repeats = 2 * len(set(usual.edges)) <= len(set(self.edges))
        return self.overlap >= ALIKE and not usual.is_hub and (not usual.shared or repeats)


class Columns(dict[int, Column]):
    """Each is made when it is first asked for, since a row may have millions."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows

    def __missing__(self, position: int) -> Column:
        return self.setdefault(position, Column(self.rows, position))

    def pair(self, source: int, target: int) -> Pair:
        return Pair(self[source], self[target])

    def among(self, positions: Sequence[int]) -> list[Column]:
        return [self[position] for position in positions[:_MOST_COLUMNS]]

    def pairs(self, positions: Sequence[int]) -> list[Pair]:
        return list(itertools.starmap(Pair, itertools.combinations(self.among(positions), 2)))

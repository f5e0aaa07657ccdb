"""In which trials each node is active, for many cascades at once.

A track is one cascade, and a lane is one word of its trials: lane = track x words + word.
A cell is one node in one lane: cell = lane x places + place. Only cells with a trial are stored.
"""

import itertools
from collections.abc import Iterable, Iterator
from typing import TypeVar

import numpy as np

from mr_jobs.engine.coins import word_count
from mr_jobs.engine.table import Array, Bits64, Counts, Nodes, Table
from mr_jobs.graph import GraphJob
from mr_jobs.influence.model.arrivals import Arrivals

BAND_CELLS = 1 << 20


class Active(Table):
    """A band of a partition's cells. Between supersteps, cells and bands are in order."""

    cell: Counts
    trials: Bits64


class TrialCells(Table):
    """Cells of any partition, each at most once."""

    lane: Counts
    node: Nodes
    trials: Bits64


Ordered = TypeVar("Ordered", Active, Arrivals)


class TrialsJob(GraphJob):
    """The base of jobs that share a numbering of cells."""

    trials: int = 1
    tracks: int = 1

    @property
    def words(self) -> int:
        return word_count(self.trials)

    @property
    def places(self) -> int:
        """The most that any partition has."""
        return -(-self.nodes // self.partitions)

    def cell_at(self, lanes: Array, places: Array) -> Array:
        cells: Array = lanes * self.places + places
        return cells

    def lane_and_place(self, cells: Array) -> tuple[Array, Array]:
        lanes = cells // self.places
        return lanes, cells - lanes * self.places


def admit(bands: Iterator[Active], arrivals: Iterable[Arrivals]) -> Iterator[tuple[Active, Active]]:
    """Merge two streams that are in order of cell. Yields each band, and what is new in it.

    Short pieces are joined, or every superstep would leave more bands than the one before.
    """
    held: list[tuple[Active, Active]] = []
    for piece in _admit_in_pieces(bands, arrivals):
        held.append(piece)
        if 2 * sum(len(band.cell) for band, _ in held) >= BAND_CELLS:
            yield _join_pieces(held)
            held = []
    yield _join_pieces(held)


def _join_pieces(pieces: list[tuple[Active, Active]]) -> tuple[Active, Active]:
    return Active.join([band for band, _ in pieces]), Active.join([new for _, new in pieces])


def _admit_in_pieces(
    bands: Iterator[Active], arrivals: Iterable[Arrivals]
) -> Iterator[tuple[Active, Active]]:
    waiting = nothing = Active.empty()
    for arrived in arrivals:
        while len(arrived.cell):
            if not len(waiting.cell):
                waiting = next(bands, nothing)
            last = min([arrived.cell[-1], *waiting.cell[-1:]])
            (band, waiting), (due, arrived) = _cut_after(last, waiting), _cut_after(last, arrived)
            yield _admit_to_band(band, due)
    for band in itertools.chain([waiting], bands):
        yield band, nothing


def in_bands(active: Active) -> Iterator[Active]:
    """Cut into equal bands, of at most `BAND_CELLS`."""
    size = len(active.cell)
    count = -(-size // BAND_CELLS)
    for band in range(count):
        yield active.take(slice(size * band // count, size * (band + 1) // count))


def _cut_after(last: int, table: Ordered) -> tuple[Ordered, Ordered]:
    end = np.searchsorted(table.cell, last, "right")
    return table.take(slice(end)), table.take(slice(end, None))


def _admit_to_band(band: Active, arrived: Arrivals) -> tuple[Active, Active]:
    if not len(band.cell):
        return Active(arrived.cell, arrived.trials), Active(arrived.cell, arrived.trials)
    at = np.searchsorted(band.cell, arrived.cell)
    known = band.cell.take(at, mode="clip") == arrived.cell
    before = band.trials.take(at, mode="clip") * known
    trials = band.trials.copy()
    trials[at[known]] |= arrived.trials[known]
    grown = Active(
        np.insert(band.cell, at[~known], arrived.cell[~known]),
        np.insert(trials, at[~known], arrived.trials[~known]),
    )
    fresh = Active(arrived.cell, arrived.trials & ~before)
    return grown, fresh.take(fresh.trials != 0)

"""In which trials each node is active, for many cascades at once.

A track is one cascade, and a lane is one word of its trials: lane = track x words + word.
A cell is one node in one lane: cell = lane x places + place. Only cells with a trial are stored.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from mr_jobs.blocks.arrays import find, run_starts
from mr_jobs.blocks.table import Array, Counts, Table, Words
from mr_jobs.influence.coins import word_count
from mr_jobs.network.analysis import GraphJob

BAND_CELLS = 1 << 20
DENSE_CELLS = 1 << 24  # up to here, a word for every cell is cheaper than sorting


@dataclass
class Arrivals(Table):
    """Successful tries, each cell at most once."""

    cell: Counts
    trials: Words


@dataclass
class Active(Table):
    """A band of a partition's cells. Bands follow each other in order, and are read one by one."""

    cell: Counts
    trials: Words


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

    def lane_and_place(self, cells: Array) -> tuple[Array, Array]:
        lanes = cells // self.places
        return lanes, cells - lanes * self.places


def unite(tables: Iterable[Arrivals], cells: int) -> Arrivals:
    """Each cell once and in order, with the trials of all tables. Cells are below *cells*."""
    if cells <= DENSE_CELLS:
        trials = np.zeros(cells, np.uint64)
        for table in tables:
            trials[table.cell] |= table.trials
        reached = np.flatnonzero(trials != 0)
        return Arrivals(reached, trials[reached])
    united, waiting, waiting_cells = Arrivals.join([]), [], 0
    for table in tables:
        waiting.append(table)
        waiting_cells += len(table.cell)
        if waiting_cells > max(BAND_CELLS, len(united.cell)):
            united, waiting, waiting_cells = merge_repeats(Arrivals.join([united, *waiting])), [], 0
    return merge_repeats(Arrivals.join([united, *waiting]))


def merge_repeats(table: Arrivals) -> Arrivals:
    """Each cell once and in order.

    >>> merge_repeats(Arrivals(np.array([7, 3, 7]), np.array([1, 2, 4])))
    Arrivals(cell=array([3, 7]), trials=array([2, 5]))
    """
    table = table.take(np.argsort(table.cell, kind="stable"))
    starts = run_starts(table.cell)
    return Arrivals(table.cell[starts], np.bitwise_or.reduceat(table.trials, starts))


def admit(bands: Iterable[Active], arrived: Arrivals) -> Iterator[tuple[Active, Active]]:
    """Add ordered arrivals to the bands. Yields each band, and what is new in it."""
    done = 0
    for band in bands:
        end = int(np.searchsorted(arrived.cell, band.cell[-1], "right"))
        yield _admit_to_band(band, arrived.take(slice(done, end)))
        done = end
    beyond = Active(arrived.cell[done:], arrived.trials[done:])
    yield beyond, beyond


def in_bands(active: Active) -> Iterator[Active]:
    """Cut into equal bands, of at most `BAND_CELLS`."""
    size = len(active.cell)
    count = -(-size // BAND_CELLS)
    for band in range(count):
        yield active.take(slice(size * band // count, size * (band + 1) // count))


def _admit_to_band(band: Active, arrived: Arrivals) -> tuple[Active, Active]:
    at, known = find(band.cell, arrived.cell)
    fresh = Active(arrived.cell, np.where(known, arrived.trials & ~band.trials[at], arrived.trials))
    band.trials[at[known]] |= arrived.trials[known]
    grown = Active(
        np.insert(band.cell, at[~known], arrived.cell[~known]),
        np.insert(band.trials, at[~known], arrived.trials[~known]),
    )
    return grown, fresh.take(fresh.trials != 0)

"""From finished cascades to the size of each in each trial, and so to a mean and its error."""

from collections.abc import Iterator

import numpy as np

from mr_jobs.engine import Kernel, Outgoing, Partition
from mr_jobs.engine.arrays import batches, factorize
from mr_jobs.engine.coins import WORD
from mr_jobs.engine.table import Array, Counts, Nodes, Table
from mr_jobs.influence.model.trial_sets import Active, TrialsJob

_CELLS_AT_ONCE = 1 << 18
_SIZES_AT_ONCE = 1 << 24  # cascades times trials


class Tallies(Table):
    """Active nodes of one sender. Cascade c is added up by partition c mod P."""

    cascade: Counts
    word: Counts
    active: Nodes  # 64 for each row: one for each trial of the word


class TallyJob(TrialsJob):
    def cascades(self, here: Partition, track: Array, place: Array) -> Array:
        """The number of the cascade to which each active cell belongs."""
        return track

    def tally(self, here: Partition) -> Outgoing:
        for band in here.read_each(Active):
            for rows in batches(np.ones(len(band.cell), np.int8), _CELLS_AT_ONCE):
                yield from self._send_tallies(here, band.take(rows))

    def spread_of(self, here: Partition, cascades: Array) -> tuple[Array, Array]:
        """The mean size and its standard error, for this partition's cascades in order."""
        at_once = max(1, _SIZES_AT_ONCE // (self.words * WORD))
        firsts = range(0, len(cascades), at_once)

        def cut(tallies: Tallies) -> Iterator[Tallies]:
            batch = np.searchsorted(cascades, tallies.cascade) // at_once
            return (tallies.take(batch == number) for number in range(len(firsts)))

        mean, deviation = np.zeros((2, len(cascades)))
        for first, pieces in zip(
            firsts, here.read_in_groups(Tallies, len(firsts), cut), strict=True
        ):
            rows = slice(first, first + at_once)
            sizes = np.zeros((len(cascades[rows]), self.words, WORD), np.int32)
            for tallies in pieces:
                sizes[np.searchsorted(cascades[rows], tallies.cascade), tallies.word] += (
                    tallies.active
                )
            by_trial = sizes.reshape(len(sizes), -1)[:, : self.trials]
            mean[rows] = by_trial.mean(axis=1)
            deviation[rows] = by_trial.std(axis=1, ddof=1 if self.trials > 1 else 0)
        return mean, deviation / np.sqrt(self.trials)

    def _send_tallies(self, here: Partition, active: Active) -> Outgoing:
        lane, place = self.lane_and_place(active.cell)
        track, word = np.divmod(lane, self.words)
        groups, group = factorize(self.cascades(here, track, place) * self.words + word)
        counts = np.zeros((len(groups), WORD), np.int32)
        _count_trials.for_work(WORD * len(group))(group, active.trials, counts)
        tallies = Tallies(groups // self.words, groups % self.words, counts)
        yield here.send_to_owners(tallies)


@Kernel
def _count_trials(group: Array, trials: Array, counts: Array) -> None:
    for cell in range(len(group)):
        row, word = group[cell], trials[cell]
        for trial in range(WORD):
            counts[row, trial] += np.int32(word >> np.uint64(trial) & np.uint64(1))

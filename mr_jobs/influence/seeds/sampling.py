"""Reverse influence sampling (Borgs, Brautbar, Chayes and Lucier 2014).

A sample is the set of nodes that would activate a random root in one trial: a cascade from that
root along reversed edges. The share of samples that some seeds meet, times the node count,
estimates their spread. Records and cost are those of `SpreadStep`, with a trial for each sample.
Once drawn, a sample is never in one place: each partition knows which its own nodes are in.

Roots are stratified: the nodes are cut into as many equal stretches as there are samples, and each
sample draws from its own. Samples stay independent and meet any seeds as often on average, which
is all that Chernoff's bounds ask. They are many where the best spread is small, and then the 64 of
a word share a root, and cost about as much as one.
"""

import numpy as np

from mr_jobs.engine import Array, Outgoing, Partition, Step
from mr_jobs.engine.arrays import ranges, run_starts
from mr_jobs.engine.coins import WORD, trials_in
from mr_jobs.engine.draws import draw_chances
from mr_jobs.graph import GraphJob, NodeIds
from mr_jobs.influence.model.chances import Chances, LooseEdges, assemble_chances
from mr_jobs.influence.model.spread import SpreadStep
from mr_jobs.influence.model.trial_sets import TrialCells


class ReverseEdges(GraphJob):
    """Turns every edge round, with its chance and its coins. Each is shuffled once."""

    def steps(self) -> list[Step]:
        return [
            Step(self.turn_round, reads=[Chances], sends=[LooseEdges]),
            Step(assemble_chances, reads=[NodeIds, LooseEdges], sends=[Chances]).local(),
        ]

    def turn_round(self, here: Partition) -> Outgoing:
        yield here.send_to_owners(LooseEdges.of(here.read(Chances)).turned())


class SampleStep(SpreadStep):
    start_tables = ()

    random_seed: int = 0

    def starts_in(self, here: Partition, lanes: Array) -> TrialCells:
        """Any partition can draw any root, which saves a job."""
        lowest, highest = self._node_at(lanes * WORD), self._node_at((lanes + 1) * WORD)
        words, is_mixed = (
            TrialCells(lanes, lowest, trials_in(lanes, self.trials)),
            lowest != highest,
        )
        return TrialCells.join([words.take(~is_mixed), self._draw_roots(words.take(is_mixed))])

    def _draw_roots(self, words: TrialCells) -> TrialCells:
        sample = ranges(words.lane * WORD, np.bitwise_count(words.trials).astype(np.int64))
        within = draw_chances(self.first_word * WORD + sample, self.random_seed)
        root, (lane, bit) = self._node_at(sample + within), np.divmod(sample, WORD)
        runs, bits = run_starts(lane, root), np.uint64(1) << bit.astype(np.uint64)
        return TrialCells(lane[runs], root[runs], np.bitwise_or.reduceat(bits, runs))

    def _node_at(self, positions: Array) -> Array:
        """Sample s has the stretch from position s up to s + 1."""
        nodes: Array = np.minimum(positions * (self.nodes / self.trials), self.nodes - 1)
        return nodes.astype(np.int32)

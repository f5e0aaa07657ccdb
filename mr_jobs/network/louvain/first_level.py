"""The loaded graph as a `Level`."""

import math

import numpy as np

from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.arrays import add_up, factorize, pack, sum_lists
from mr_jobs.engine.table import Counts, Reals, Table
from mr_jobs.graph import OUT, GraphJob, GraphPartition
from mr_jobs.graph.delivery import Routes
from mr_jobs.network.louvain.level import (
    Level,
    LevelMembers,
    Volumes,
    WeightedPairs,
    assembling,
    keep_level,
)

_BITS = 61  # of the sum of all weights


class Extent(Table):
    heaviest: Reals
    arcs: Counts


class FirstLevel(GraphJob):
    weighted: bool = False

    def steps(self) -> list[Step]:
        reads = [GraphPartition, Extent] if self.weighted else [GraphPartition]
        weighing = [Step(self.weigh, [GraphPartition], sends=[Extent])] if self.weighted else []
        if self.directed:
            return [
                *weighing,
                Step(self.link, reads, [WeightedPairs, Volumes, LevelMembers]),
                assembling(),
            ]
        return [*weighing, Step(self.copy, reads, sends=[Level, Routes, LevelMembers]).local()]

    def weigh(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        yield here.broadcast(Extent.of_rows([(graph.weight.max(initial=0), len(graph.member))]))

    def copy(self, here: Partition) -> Outgoing:
        graph = self._with_whole_weights(here, here.read(GraphPartition))
        volume = np.outer(sum_lists(graph.weight, graph.size), [1, 1])
        friends, index = factorize(graph.friend)
        level = Level(graph.node, graph.size, index, friends, 2 * graph.weight, volume)
        yield here.keep(LevelMembers(graph.node, graph.node))
        yield from keep_level(here, level.take(level.size > 0))

    def link(self, here: Partition) -> Outgoing:
        """Only its source knows the weight of a directed edge."""
        out = self._with_whole_weights(here, here.read(GraphPartition).following(OUT))
        source, leaving = out.node.repeat(out.size), sum_lists(out.weight, out.size)
        entering = add_up(out.friend_index, out.weight, len(out.distinct_friends))
        yield here.keep(LevelMembers(out.node, out.node))
        yield here.keep(WeightedPairs(pack(source, out.friend), out.weight))
        yield here.send(
            WeightedPairs(pack(out.friend, source), out.weight), to=here.owner(out.friend)
        )
        yield here.keep(Volumes(out.node, np.outer(leaving, [1, 0])))
        yield here.send_to_owners(Volumes(out.distinct_friends, np.outer(entering, [0, 1])))

    def _with_whole_weights(self, here: Partition, graph: GraphPartition) -> GraphPartition:
        """Scaled by a power of two, as far as 64 bits allow, and rounded up. Those of 0 go."""
        if not self.weighted:
            graph.weight = np.ones(len(graph.member), np.uint8)
            return graph
        extent = here.read(Extent)
        shift = _BITS - math.frexp(extent.heaviest.max())[1] - int(extent.arcs.sum()).bit_length()
        graph.weight = np.ceil(np.ldexp(graph.weight, shift)).astype(np.int64)
        return graph.only(graph.weight > 0)

"""Cores: a node's is the largest k for which it is in a subgraph of least degree k.

Estimates start at the degree and fall (Montresor, De Pellegrini and Miorandi 2013). A partition
peels its nodes level by level, and a friend elsewhere leaves at the level of its estimate. A
superstep is linear in the edges. Directions play no part.
"""

from typing import Any

import numpy as np

from mr_jobs.engine import (
    Aggregates,
    Array,
    Kernel,
    Outgoing,
    Partition,
    ResultSchema,
    Step,
    by_node,
)
from mr_jobs.engine.arrays import pack, unpack, value_counts
from mr_jobs.graph import (
    IN,
    OUT,
    SETTLED,
    FixedPointProgram,
    GraphJob,
    KernelCsr,
    NodeIds,
    ReverseIndex,
    settled,
    write_by_node,
)


class Cores(FixedPointProgram):
    direction = IN | OUT
    default_state = np.array([np.iinfo(np.int32).max], np.int32)

    def first_state(self, here: Partition, degree: Array) -> Array:
        return degree[:, None]

    def solve(self, reverse: ReverseIndex, is_open: Array, state: Array) -> None:
        core, given = state[:, 0], np.flatnonzero(~is_open)
        rows = np.flatnonzero(is_open), unpack(np.sort(pack(core[given], given)))[1]
        friends_left = np.where(is_open, core, -1)
        _peel.for_work(len(reverse.member))(reverse.for_kernel(), *rows, friends_left, core)

    def may_change(self, state: Array, least: Array, greatest: Array) -> Array:
        """A friend that falls from a to b stops counting for the cores above b and up to a."""
        between: Array = (least < state) & (state <= greatest)
        return between[:, 0]


class WriteCores(GraphJob):
    def result_schema(self) -> ResultSchema:
        return by_node("-core", core=int)

    def steps(self) -> list[Step]:
        return [Step(self.write, reads=[NodeIds, *SETTLED])]

    def write(self, here: Partition) -> Outgoing:
        core = settled(here)[:, 0]
        here.report(histogram=value_counts(core))
        yield write_by_node(here, core)

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        histogram = aggregates.histogram("histogram")
        return {"max_core": max(map(int, histogram)), "histogram": histogram}


@Kernel
def _peel(reverse: KernelCsr, waiting: Array, given: Array, left: Array, core: Array) -> None:
    """The *given* rows come in the order of their cores. A row is *waiting* for as many levels as
    its core, which is no more than it has edges."""
    leaving, level, gone = np.empty(len(core), np.int64), 0, 0
    while len(waiting):
        size = kept = 0
        for row in waiting:
            if left[row] == level:
                leaving[size], core[row], size = row, level, size + 1
            elif left[row] > level:
                waiting[kept], kept = row, kept + 1
        while gone < len(given) and core[given[gone]] <= level:
            leaving[size], size, gone = given[gone], size + 1, gone + 1
        while size:
            size -= 1
            row = leaving[size]
            for edge in range(reverse.start[row], reverse.end[row]):
                friend = reverse.member[edge]
                left[friend] -= 1
                if left[friend] == level:
                    leaving[size], core[friend], size = friend, level, size + 1
        waiting, level = waiting[:kept], level + 1

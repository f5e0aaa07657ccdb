"""The linear threshold model, as chances of edges.

A node becomes active once the chances of its active in-edges add up to its random threshold. Step
for step, that is as likely as if it had picked one in-edge by those chances, and waited for that
alone (Kempe, Kleinberg and Tardos 2003). So a node's in-edges share one random number, and each
takes its own stretch of it. Every edge goes to its target's partition, and back.
"""

import numpy as np

from mr_jobs.engine import Array, Outgoing, Partition, Step
from mr_jobs.engine.arrays import pack, run_sizes, run_starts
from mr_jobs.engine.draws import draw_words
from mr_jobs.engine.ids import fingerprints
from mr_jobs.engine.strings import Strings
from mr_jobs.engine.table import rows_of
from mr_jobs.graph import NodeIds
from mr_jobs.influence.model.chances import (
    Chances,
    Impacts,
    LooseEdges,
    WeighEdges,
    assemble_chances,
)

ROUNDING = 1e-4  # six times 0.166667 is meant to be 1
_ONE = 2**52


class Outside(LooseEdges):
    """Edges between regions. They pass nothing on, but count towards their target's sum."""


class StackEdges(WeighEdges):
    def steps(self) -> list[Step]:
        introduce, weigh = super().steps()
        weigh.sends = {LooseEdges, Outside, Impacts}
        return [
            introduce,
            weigh,
            Step(self.stack, [NodeIds, LooseEdges, Outside], sends=[LooseEdges], carries=[Impacts]),
            Step(assemble_chances, [NodeIds, LooseEdges], sends=[Chances], carries=[Impacts]),
        ]

    def pass_on(self, here: Partition, edges: Chances, is_inside: Array) -> Outgoing:
        loose = LooseEdges.of(edges)
        for kind, rows in ((LooseEdges, is_inside), (Outside, ~is_inside)):
            sent = kind(*loose.take(rows & (loose.chance > 0)).columns())
            yield here.send(sent, to=here.owner(sent.target))

    def stack(self, here: Partition) -> Outgoing:
        edges, ids = here.read(LooseEdges), here.read(NodeIds).id
        every = LooseEdges.join([edges, here.read(Outside)])
        total = np.bincount(here.place(every.target), every.chance, len(ids))
        first = np.flatnonzero(total > 1 + ROUNDING)[:1]
        here.report(
            overfull=list(rows_of(here.node_at(first), Strings.of(ids[first]), total[first]))
        )
        edges = edges.take(np.argsort(pack(edges.target, edges.source)))
        edges.floor = _sums_before(edges.chance, run_starts(edges.target))
        edges.key = draw_words(fingerprints(ids), self.random_seed).take(here.place(edges.target))
        yield here.send_to_owners(edges)


def _sums_before(chances: Array, starts: Array) -> Array:
    """Within runs. In whole numbers, so that the runs before, which depend on the partition count,
    leave no rounding behind.

    >>> _sums_before(np.array([0.5, 0.25, 0.5, 0.25, 0.25]), np.array([0, 2])).tolist()
    [0.0, 0.5, 0.0, 0.5, 0.75]
    """
    whole = np.rint(np.minimum(chances, 1) * _ONE).astype(np.uint64)
    before = np.cumsum(whole) - whole  # which may wrap around
    sums: Array = (before - before[starts].repeat(run_sizes(starts, len(whole)))) / _ONE
    return sums

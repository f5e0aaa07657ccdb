"""Each community's candidates: its users of highest PageRank, with ties to the smallest id.

A partition nominates no more of a community than could be chosen, however large it is.
"""

import numpy as np

from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.arrays import run_sizes, run_starts
from mr_jobs.engine.table import Array, Counts, Ids, Nodes, Reals, Table
from mr_jobs.graph import GraphJob, GraphPartition, Labels, NodeIds, Starts, State
from mr_jobs.influence.model.chances import Impacts


class Nominees(Table):
    community: Nodes
    node: Nodes
    id: Ids
    rank: Reals
    impact: Reals


class Candidates(Nominees):
    cascade: Counts  # ascending; see `Tallies`


class ChooseCandidates(GraphJob):
    candidates: int = 5
    whole_graph: bool = False
    tells_all: bool = False  # every partition gets all `Starts`

    def steps(self) -> list[Step]:
        return [
            Step(
                self.nominate,
                reads=[GraphPartition, NodeIds, Labels, State, Impacts],
                sends=[Nominees],
            ),
            Step(self.choose, reads=[Nominees], sends=[Candidates, Starts]),
        ]

    def nominate(self, here: Partition) -> Outgoing:
        ids, rank = here.read(NodeIds).id, here.read(State).value
        nodes, impact = here.nodes(len(ids)), here.read(Impacts).impact
        users = Nominees(here.read(Labels).label, nodes, ids, rank, impact)
        befriended = users.take(here.read(GraphPartition).degree > 0)
        here.report(rank=befriended.rank.sum())
        yield here.send_to_owners(self._leading(befriended)[0])

    def choose(self, here: Partition) -> Outgoing:
        chosen, standing = self._leading(here.read(Nominees))
        if self.whole_graph:
            track = cascade = here.nodes(len(standing)).astype(np.int64)
        else:  # cascades in different communities never meet, so they can share a track
            track = standing
            cascade = cascade_number(chosen.community, track, self.nodes, self.partitions)
        here.report(communities=np.count_nonzero(standing == 0), candidates=len(standing))
        here.report(tracks=track.max(initial=0) + 1)
        columns = chosen.community, chosen.node, chosen.id, chosen.rank, chosen.impact
        yield here.keep(Candidates(*columns, cascade).take(np.argsort(cascade)))
        starts = Starts(chosen.node, track)
        yield here.broadcast(starts) if self.tells_all else here.send_to_owners(starts)

    def _leading(self, users: Nominees) -> tuple[Nominees, Array]:
        """The first of each community, and the standing of each in it, from 0."""
        rank = users.rank.astype(np.float32)  # rounding noise must not decide between equal ranks
        users = users.take(np.lexsort((users.node, -rank, users.community)))
        starts = run_starts(users.community)
        standing = np.arange(len(rank)) - starts.repeat(run_sizes(starts, len(rank)))
        return users.take(standing < self.candidates), standing[standing < self.candidates]


def cascade_number(community: Array, track: Array, nodes: int, partitions: int) -> Array:
    """A number of its own for each pair, with the same owner as the community's label.

    >>> cascade_number(np.array([4, 4, 5]), np.array([0, 1, 1]), nodes=7, partitions=3).tolist()
    [4, 13, 14]
    """
    whole_rounds = nodes + -nodes % partitions
    numbers: Array = track * whole_rounds + community
    return numbers

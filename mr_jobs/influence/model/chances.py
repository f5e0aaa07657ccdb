"""Gives each edge its chance of passing influence on, and the key that its coins are made from.

Each node is sent once to each partition in which it has a friend.
"""

from dataclasses import replace

import numpy as np

from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.arrays import factorize
from mr_jobs.engine.coins import edge_keys
from mr_jobs.engine.ids import fingerprints
from mr_jobs.engine.table import Array, Bits64, Nodes, Reals, Table
from mr_jobs.graph import IN, OUT, GraphJob, GraphPartition, Labels, NodeAttributes, NodeIds
from mr_jobs.graph.partition import Edges, from_friends, send_to_friends
from mr_jobs.influence.impact import Maxima, impact_of_users, share_maxima


class Chances(Edges):
    """The edges along which influence can pass. In each trial a number from 0 to 1 is drawn from
    an edge's key, and the edge passes if that is from `floor` up to `floor + chance`."""

    by_member = (*Edges.by_member, "chance", "key", "floor")

    chance: Reals
    key: Bits64
    floor: Reals  # empty for 0


class LooseEdges(Table):
    """`Chances` a row an edge, on their way to the partition of their source."""

    source: Nodes
    target: Nodes
    chance: Reals
    key: Bits64
    floor: Reals

    @classmethod
    def of(cls, edges: Chances) -> "LooseEdges":
        sources = edges.node.repeat(edges.degree)
        return cls(sources, edges.friend, edges.chance, edges.key, edges.floor)

    def turned(self) -> "LooseEdges":
        return replace(self, source=self.target, target=self.source)

    def by_source(self, nodes: Array) -> Chances:
        """*nodes* are in order, and hold every source."""
        edges = self.take(np.argsort(self.source, kind="stable"))
        degree = np.diff(np.searchsorted(edges.source, nodes, "right"), prepend=0)
        friends, index = factorize(edges.target)
        return Chances(nodes, degree, index, friends, edges.chance, edges.key, edges.floor)


def assemble_chances(here: Partition) -> Outgoing:
    yield here.keep(here.read(LooseEdges).by_source(here.nodes(len(here.read(NodeIds).id))))


class Impacts(Table):
    impact: Reals  # by place; 0 without Yelp's figures


class Introductions(Table):
    node: Nodes
    fingerprint: Bits64
    in_degree: Nodes
    region: Nodes


class WeighEdges(GraphJob):
    within_communities: bool = False  # leave out the edges between different `Labels`
    probability: float | str = "weighted"
    weights: dict[str, float] | None = None  # of impact; None unless the nodes are Yelp users
    random_seed: int = 0

    def steps(self) -> list[Step]:
        known = [
            GraphPartition,
            NodeIds,
            NodeAttributes,
            *([Labels] if self.within_communities else []),
        ]
        sent = [Introductions, Maxima]
        return [
            Step(self.introduce, reads=known, sends=[Introductions], may_send=[Maxima]),
            Step(self.weigh, reads=[*known, *sent], sends=[Chances, Impacts]),
        ]

    def regions(self, here: Partition, places: int) -> Array:
        """By place. Influence does not pass from one region to another."""
        return here.read(Labels).label if self.within_communities else np.zeros(places, np.int32)

    def introduce(self, here: Partition) -> Outgoing:
        graph, ids = here.read(GraphPartition), here.read(NodeIds).id
        in_degree, regions = graph.degree_along(IN), self.regions(here, len(ids))
        own = Introductions(graph.node, fingerprints(ids), in_degree, regions)
        yield send_to_friends(here, graph, own)
        if self.weights is not None:
            yield from share_maxima(here)

    def weigh(self, here: Partition) -> Outgoing:
        graph, ids = here.read(GraphPartition).following(OUT), here.read(NodeIds).id
        friends = from_friends(here, Introductions).take(graph.friend_index)
        impact = np.zeros(len(ids)) if self.weights is None else impact_of_users(here, self.weights)
        chance = self.edge_chances(graph, friends, impact)
        key = edge_keys(self.random_seed, fingerprints(ids)[graph.row], friends.fingerprint)
        edges = graph.node, graph.degree, graph.friend_index, graph.distinct_friends
        is_inside = self.regions(here, len(ids))[graph.row] == friends.region
        yield here.keep(Impacts(impact))
        yield from self.pass_on(here, Chances(*edges, chance, key, chance[:0]), is_inside)

    def pass_on(self, here: Partition, edges: Chances, is_inside: Array) -> Outgoing:
        edges.chance = np.minimum(edges.chance, 1)  # an impact can round to just above it
        yield here.keep(edges.only(is_inside & (edges.chance > 0)))

    def edge_chances(self, graph: GraphPartition, friends: Introductions, impact: Array) -> Array:
        match self.probability:
            case "weighted":
                return 1 / friends.in_degree
            case "column":
                return graph.weight
            case "impact":
                return impact.take(graph.row)
        return np.full(len(graph.friend_index), self.probability, float)

"""The graph of one level, whose nodes are the communities of the level before.

An edge weighs what passes between its ends, both ways together. Weights are whole numbers, so that
no sum depends on its order, and so no choice on the partition count.
"""

import numpy as np

from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.arrays import (
    add_up,
    factorize,
    offsets_of,
    pack,
    positions_in,
    run_sizes,
    run_starts,
    sort_together,
    unpack,
)
from mr_jobs.engine.table import Array, Counts, Nodes, Table, Values
from mr_jobs.graph import GraphJob, Labels, NodeIds
from mr_jobs.graph.delivery import Messages, Routes
from mr_jobs.graph.partition import Edges, from_friends, routes_to_friends


class WeightedPairs(Table):
    pair: Counts
    weight: Counts

    def merged(self) -> "WeightedPairs":
        """Each pair once and in order."""
        pair, weight = sort_together(self.pair, self.weight)
        starts = run_starts(pair)
        return WeightedPairs(
            pair[starts], np.diff(offsets_of(weight)[np.append(starts, len(pair))])
        )


class Volumes(Table):
    node: Nodes
    volume: Counts  # two columns: the weight that leaves its members, and that enters them

    def merged(self) -> "Volumes":
        nodes, row = factorize(self.node)
        sums = [add_up(row, column, len(nodes)) for column in self.volume.reshape(-1, 2).T]
        return Volumes(nodes, np.column_stack(sums))

    def of(self, nodes: Array) -> Array:
        """For a merged table."""
        return self.volume[positions_in(self.node, nodes)]


class Level(Edges):
    """Its nodes that have an edge, in order. The others can never move."""

    by_list = (*Edges.by_list, "volume")
    by_member = (*Edges.by_member, "weight")

    weight: Values  # a byte where all are alike, since every round reads them
    volume: Counts

    @classmethod
    def of(cls, links: WeightedPairs, volumes: Volumes) -> "Level":
        links = links.merged()
        source, target = unpack(links.pair)
        starts, (friends, index) = run_starts(source), factorize(target)
        nodes, size = source[starts], run_sizes(starts, len(source))
        return cls(nodes, size, index, friends, links.weight, volumes.merged().of(nodes))

    def links_between(self, label: Array, friend_label: Array) -> WeightedPairs:
        source, target = label.repeat(self.size), friend_label.take(self.member)
        return WeightedPairs(pack(source, target), self.weight).take(source != target).merged()


class LevelMembers(Table):
    """The graph's own nodes, each at the partition of the level's node that stands for it."""

    level_node: Nodes
    node: Nodes


def assembling() -> Step:
    """Leaves each partition its `Level`, `Routes` and `LevelMembers`."""
    return Step(
        _assemble, [NodeIds, WeightedPairs, Volumes], [Level, Routes], carries=[LevelMembers]
    ).local()


def _assemble(here: Partition) -> Outgoing:
    return keep_level(here, Level.of(here.read(WeightedPairs), here.read(Volumes)))


def keep_level(here: Partition, level: Level) -> Outgoing:
    here.report(arcs=len(level.member), volume=level.volume[:, 0].sum())
    yield from map(here.keep, (level, Routes(*routes_to_friends(here, level))))


class NextLevel(GraphJob):
    """Contracts each community that `MoveNodes` found."""

    def steps(self) -> list[Step]:
        sent = [WeightedPairs, Volumes, LevelMembers]
        return [
            Step(self.contract, [Level, LevelMembers, Labels, Messages], may_send=sent),
            assembling(),
        ]

    def contract(self, here: Partition) -> Outgoing:
        level, members, label = here.read(Level), here.read(LevelMembers), here.read(Labels).label
        yield here.send_to_owners(LevelMembers(label[here.place(members.level_node)], members.node))
        label = label[here.place(level.node)]
        links = level.links_between(label, from_friends(here, Messages).message)
        yield here.send(links, to=here.owner(unpack(links.pair)[0]))
        yield here.send_to_owners(Volumes(label, level.volume).merged())

"""Communities by label propagation: a node takes the label most frequent among its friends.

Labels start as the nodes themselves. When directed, a friend in both directions counts twice.
`SynchronousLabels` is LDBC's CDLP: all nodes change at once, ties go to the smallest label, and
labels may be swapped for ever. `SettlingLabels` ends that: a node keeps its label on a tie, and
changes only in a share of the supersteps. Its draws depend on the seed and the order of the ids.
"""

import math
from typing import Any, ClassVar, NamedTuple

import numpy as np

from mr_jobs.engine import Aggregates, Kernel, Outgoing, Partition, Step
from mr_jobs.engine.arrays import factorize
from mr_jobs.engine.draws import draw_chances, draw_words
from mr_jobs.engine.kernel import unsigned
from mr_jobs.engine.table import Array, Nodes, Reals, Table
from mr_jobs.graph import OUT, GraphPartition, Labels, OwnNodes, VertexProgram, WriteLabels
from mr_jobs.graph.delivery import Messages, Received
from mr_jobs.graph.partition import from_friends

UPDATING_SHARE = 0.6
_TIES, _CHANGES = range(2)  # keeps the two kinds of draw apart


class Vote(NamedTuple):
    favourite: Array  # each node's most frequent label
    is_better: Array  # whether that has more votes than the node's own


class SynchronousLabels(VertexProgram):
    columns: ClassVar = {"community": str}
    both_ways = True

    def combine(self, label: Array, received: Received) -> Vote:
        labels, codes = factorize(np.concatenate([label, received.message]))
        own, theirs = np.split(unsigned(codes), [len(label)])
        vote = Vote(own, np.zeros(len(label), bool))
        received = Received(
            unsigned(received.offsets), unsigned(received.sender), received.times, theirs
        )
        tally = np.zeros(len(labels), np.int32)
        _count_votes.for_work(3 * len(received.sender))(
            received, self.tie_order(labels), tally, vote
        )
        return Vote(labels[vote.favourite], vote.is_better)

    def update(self, label: Array, vote: Vote, nodes: OwnNodes) -> Array:
        return vote.favourite

    def tie_order(self, labels: Array) -> Array:
        return labels.astype(np.uint64)


class SettlingLabels(SynchronousLabels):
    watched = "unsettled"

    random_seed: int = 0

    def update(self, label: Array, vote: Vote, nodes: OwnNodes) -> Array:
        nodes.add_to_totals(unsettled=vote.is_better)
        chance = draw_chances(nodes.number, self.random_seed, self.iteration, _CHANGES)
        return np.where(vote.is_better & (chance < UPDATING_SHARE), vote.favourite, label)

    def is_done(self) -> bool:
        return not self.totals["unsettled"]

    def tie_order(self, labels: Array) -> Array:
        """At random, or the smallest ids would flood their neighbourhoods."""
        return draw_words(labels, self.random_seed, self.iteration, _TIES)


@Kernel
def _count_votes(received: Received, tie_order: Array, tally: Array, vote: Vote) -> None:
    """Each node's favourite comes in as its own label."""
    for place in range(len(vote.favourite)):
        own = best = vote.favourite[place]
        most = 0
        for edge in range(received.offsets[place], received.offsets[place + 1]):
            label = received.message[received.sender[edge]]
            tally[label] += received.times[edge]
            if tally[label] > most or (tally[label] == most and tie_order[label] < tie_order[best]):
                best, most = label, tally[label]
        vote.favourite[place], vote.is_better[place] = best, most > tally[own]
        for edge in range(received.offsets[place], received.offsets[place + 1]):
            tally[received.message[received.sender[edge]]] = 0


class CommunityWeights(Table):
    """The weight of the edges that leave, and that enter, a community's members."""

    label: Nodes
    leaving: Reals
    entering: Reals


class WriteCommunities(WriteLabels):
    """Modularity is the share of edges inside communities, less the share that chance would put
    there (Newman; Leicht and Newman when directed). Self-loops play no part."""

    group, groups = "community", "communities"

    weighted: bool = False

    def steps(self) -> list[Step]:
        gather, size, write = super().steps()
        gather.reads |= {GraphPartition, Messages}
        gather.sends |= {CommunityWeights}
        size.reads |= {CommunityWeights}
        return [gather, size, write]

    def gather(self, here: Partition) -> Outgoing:
        graph, label = here.read(GraphPartition), here.read(Labels).label
        out = graph.following(OUT) if self.directed else graph
        labels, group = factorize(np.concatenate([label, from_friends(here, Messages).message]))
        ends = group[: len(label)].repeat(out.degree), group[len(label) :].take(out.friend_index)
        weight = out.weight if self.weighted else np.ones(len(out.member))
        here.report(weight=weight.sum(), inside=weight @ np.equal(*ends))
        volumes = CommunityWeights(labels, *(np.bincount(end, weight, len(labels)) for end in ends))
        yield here.send_to_owners(volumes)
        yield from super().gather(here)

    def size(self, here: Partition) -> Outgoing:
        volumes = here.read(CommunityWeights)
        leaving, entering = (
            np.bincount(here.place(volumes.label), v) for v in volumes.columns()[1:]
        )
        # The root of the sum of their products, which could themselves overflow.
        here.report(chance=np.hypot.reduce(np.sqrt(leaving) * np.sqrt(entering), initial=0))
        yield from super().size(here)

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        gathered, sized, _ = steps
        weight = gathered.total("weight") or 1
        by_chance = (math.hypot(*sized.each("chance")) / weight) ** 2
        return {"modularity": gathered.total("inside") / weight - by_chance}

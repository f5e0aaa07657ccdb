"""Local clustering: the share of a node's pairs of friends who are friends themselves.

It is 0 below two friends. When directed (LDBC's definition), friends are in- and out-neighbours,
and each direction between two of them counts, out of d(d - 1).

`Clustering` counts with the steps of `Triangles`. `TwoHopClustering` gives the same values from
chunked friend lists, each sent once to each partition that has a friend. Its shuffle is up to
P times the edges.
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
from mr_jobs.engine.kernel import first_at_least
from mr_jobs.graph import OUT, Csr, GraphPartition, KernelCsr, NodeIds, SinglePass, write_by_node
from mr_jobs.graph.partition import routes_to_friends
from mr_jobs.network.neighbors import chunk_lists
from mr_jobs.network.triangles import Triangles, count_corners


class FriendChunks(Csr):
    pass


class Coefficients(SinglePass):
    """What the two methods share."""

    def result_schema(self) -> ResultSchema:
        return by_node("-coefficient", coefficient=float)

    def write_coefficients(self, here: Partition, degree: Array, links: Array) -> Outgoing:
        """*links* counts the edges among a node's friends, an undirected one twice."""
        coefficient = links / np.maximum(degree * (degree - 1), 1)
        here.report(coefficients=coefficient.sum(), places=len(degree))
        yield write_by_node(here, coefficient)

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        return {"average_clustering": aggregates.total("coefficients") / aggregates.count("places")}


class Clustering(Coefficients, Triangles):
    def edge_values(self, here: Partition, graph: GraphPartition) -> Array:
        if self.directed:
            return np.bitwise_count(graph.direction)
        return super().edge_values(here, graph)

    def write(self, here: Partition) -> Outgoing:
        degree = here.read(GraphPartition).degree
        links = count_corners(here, len(degree)) * (1 if self.directed else 2)
        yield from self.write_coefficients(here, degree, links)


class TwoHopClustering(Coefficients):
    chunk_size: int | None = 10_000

    def steps(self) -> list[Step]:
        return [
            Step(self.send_lists, reads=[GraphPartition], may_send=[FriendChunks]),
            Step(self.intersect, reads=[GraphPartition, NodeIds, FriendChunks]),
        ]

    def send_lists(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        listed = graph.following(OUT) if self.directed else graph
        place, size = chunk_lists(listed.degree, self.chunk_size)
        chunks = FriendChunks(graph.node[place], size, listed.friend)
        sender, receiver = routes_to_friends(here, graph)
        for partition in np.unique(receiver).tolist():
            yield here.post(chunks.take(np.isin(place, sender[receiver == partition])), partition)

    def intersect(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        links = np.zeros(len(graph.degree), np.int64)
        friends = Csr(graph.node, graph.degree, graph.friend).for_kernel()
        knowers = Csr(  # for each distinct friend, the places that it is a friend of
            graph.distinct_friends,
            np.bincount(graph.friend_index, minlength=len(graph.distinct_friends)),
            graph.row[np.argsort(graph.friend_index, kind="stable")],
        )
        for chunks in here.read_each(FriendChunks):
            readers = knowers.take(np.searchsorted(knowers.node, chunks.node))
            work = np.minimum(graph.degree[readers.member], chunks.size[readers.row]).sum() * 10
            _count_common.for_work(work)(readers.for_kernel(), chunks.for_kernel(), friends, links)
        yield from self.write_coefficients(here, graph.degree, links)


@Kernel
def _count_common(readers: KernelCsr, chunks: KernelCsr, friends: KernelCsr, links: Array) -> None:
    """Add to each reader of a chunk the friends that it shares with it. Searching the longer list
    for the shorter keeps a hub from costing its degree once per friend."""
    for chunk in range(len(chunks.start)):
        theirs = chunks.member[chunks.start[chunk] : chunks.end[chunk]]
        for place in readers.member[readers.start[chunk] : readers.end[chunk]]:
            own = friends.member[friends.start[place] : friends.end[place]]
            shorter, longer = (own, theirs) if len(own) < len(theirs) else (theirs, own)
            position = 0
            for node in shorter:
                position = first_at_least(longer, node, position)
                if position < len(longer) and longer[position] == node:
                    links[place] += 1


if __name__ == "__main__":
    TwoHopClustering.run()

"""For a graph that takes less room than a batch of searches would: every partition gets all its
edges, and searches from a share of the sources. That is one job a round, whatever the diameter."""

from collections.abc import Iterator

import numpy as np

from mr_jobs.engine import Array, Outgoing, Partition, Step
from mr_jobs.graph import Csr, GraphPartition
from mr_jobs.network.centrality.breadth_first import BreadthFirstOrder
from mr_jobs.network.centrality.scores import Credit, SampledJob
from mr_jobs.network.centrality.searches import WORD, add_nearness, share_paths

WHOLE_BYTES = 192 << 20
_ARCS_BETWEEN_REPORTS = 1 << 27


def fits_whole(nodes: int, edges: int, directed: bool) -> bool:
    """Nodes without an edge stay where they are."""
    return 56 * min(nodes, 2 * edges) + (4 if directed else 8) * edges <= WHOLE_BYTES


class AllLists(Csr):
    """Of the nodes that have an edge, in one direction."""


class ShareLists(SampledJob):
    def steps(self) -> list[Step]:
        return [Step(self.share, reads=[GraphPartition], sends=[AllLists])]

    def share(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        followed = graph.following(self.direction)
        lists = AllLists(followed.node, followed.degree, followed.friend)
        yield here.broadcast(lists.take(graph.degree > 0))


class SearchWhole(SampledJob):
    def steps(self) -> list[Step]:
        return [Step(self.search, reads=[AllLists], sends=[Credit])]

    def search(self, here: Partition) -> Outgoing:
        layout = BreadthFirstOrder.of(here.read(AllLists))
        lists, weight = layout.edges, np.ones(len(layout.root))
        amount, square = np.zeros((2, len(weight)))
        if self.counts_paths and self.is_exact and not self.directed:
            lists, weight, pairs = layout.without_trees()
            if here.number == 0:
                amount += 2 * pairs  # from either end, as the searches count
        sources = np.flatnonzero(np.isin(lists.node, self.sources()) & (lists.size > 0))
        edges, arcs = lists.for_kernel(), len(lists.member)
        for some in self._own_batches(here, sources, arcs):
            if self.counts_paths:
                search = share_paths.for_work(2 * arcs * len(some))
                search(edges, some, amount, square, weight, not self.is_exact)
            else:
                add_nearness.for_work(arcs * len(some))(edges, some, amount, square)
        yield here.send_to_owners(Credit(lists.node, amount, square).take(amount != 0))

    def _own_batches(self, here: Partition, sources: Array, arcs: int) -> Iterator[Array]:
        """Closeness takes sources by the word, as those that lie together share the most work."""
        together = 1 if self.counts_paths else WORD
        sources = sources[np.arange(len(sources)) // together % self.partitions == here.number]
        size = together * (1 + _ARCS_BETWEEN_REPORTS // (together * arcs + 1))
        for first in range(0, len(sources), size):
            self.set_status(f"{first:,} of a task's {len(sources):,} searches")
            yield sources[first : first + size]

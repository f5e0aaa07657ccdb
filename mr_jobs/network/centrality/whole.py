"""For a graph that takes less room than a batch of searches would: every partition gets all its
edges, and searches from a share of the sources. That is one job a round, whatever the diameter."""

from collections.abc import Iterator

import numpy as np

from mr_jobs.engine import Array, InputError, Outgoing, Partition, Step
from mr_jobs.graph import IN, OUT, GraphPartition
from mr_jobs.network.centrality import searches
from mr_jobs.network.centrality.breadth_first import AllLists, BreadthFirstOrder
from mr_jobs.network.centrality.scores import Credit, SampledJob

WHOLE_BYTES = 192 << 20
WEIGHTED_ARCS = 30_000_000  # lengths have no search hop by hop, so a task may grow for them
_ARCS_BETWEEN_REPORTS = 1 << 27


def fits_whole(nodes: int, edges: int, directed: bool) -> bool:
    """Nodes without an edge stay where they are."""
    return 56 * min(nodes, 2 * edges) + (4 if directed else 8) * edges <= WHOLE_BYTES


class ShareLists(SampledJob):
    def steps(self) -> list[Step]:
        return [Step(self.share, reads=[GraphPartition], sends=[AllLists])]

    def share(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        followed = graph.following(IN if self.weighted else self.direction)  # which has the lengths
        if self.weighted and not ((followed.weight > 1e-150) & (followed.weight < 1e150)).all():
            raise InputError(
                "A length is 0, or beyond 1e±150, so paths cannot be told apart. Scale the "
                "lengths, or drop the edges of 0 with --min-weight 1e-100."
            )
        lists = AllLists(followed.node, followed.degree, followed.friend, followed.weight)
        yield here.broadcast(lists.take(graph.degree > 0))


class SearchWhole(SampledJob):
    def steps(self) -> list[Step]:
        return [Step(self.search, reads=[AllLists], sends=[Credit])]

    def search(self, here: Partition) -> Outgoing:
        is_turned = self.weighted and self.directed and self.direction == OUT
        layout = BreadthFirstOrder.of(
            here.read(AllLists).turned() if is_turned else here.read(AllLists)
        )
        lists, weight = layout.edges, np.ones(len(layout.root))
        amount, square = np.zeros((2, len(weight)))
        if self.counts_paths and self.is_exact and not self.directed:
            lists, weight, pairs = layout.without_trees()
            if here.number == 0:
                amount += 2 * pairs  # from either end, as the searches count
        sources = np.flatnonzero(np.isin(lists.node, self.sources()) & (lists.size > 0))
        edges, arcs = lists.for_kernel(lists.length), len(lists.member)
        for some in self._own_batches(here, sources, arcs):
            if self.counts_paths:
                share = searches.share_weighted_paths if self.weighted else searches.share_paths
                search = share.for_work(2 * arcs * len(some))
                search(edges, some, amount, square, weight, not self.is_exact)
            else:
                add = searches.add_weighted_nearness if self.weighted else searches.add_nearness
                add.for_work(arcs * len(some))(edges, some, amount, square)
        yield here.send_to_owners(Credit(lists.node, amount, square).take(amount != 0))

    def _own_batches(self, here: Partition, sources: Array, arcs: int) -> Iterator[Array]:
        """Closeness takes sources by the word, as those that lie together share the most work."""
        together = 1 if self.counts_paths or self.weighted else searches.WORD
        sources = sources[np.arange(len(sources)) // together % self.partitions == here.number]
        size = together * (1 + _ARCS_BETWEEN_REPORTS // (together * arcs + 1))
        for first in range(0, len(sources), size):
            self.set_status(f"{first:,} of a task's {len(sources):,} searches")
            yield sources[first : first + size]

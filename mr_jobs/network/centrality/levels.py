"""For a larger graph: a batch of searches goes forwards together, a hop a job, and then back.

A *cell* is one node in one search. Each is sent once in each direction, to the partitions that
depend on its node. A task holds a number for each of its own cells.
"""

from collections.abc import Sequence

import numpy as np

from mr_jobs.engine import Kernel, Outgoing, Partition, Step
from mr_jobs.engine.arrays import add_up
from mr_jobs.engine.table import Array, Bytes, Reals, Table
from mr_jobs.graph import Csr, KernelCsr, ReverseIndex
from mr_jobs.graph.delivery import Routes
from mr_jobs.graph.reverse_index import send_to_dependents
from mr_jobs.network.centrality.scores import ONE_PATH, Credit, SampledJob

CELLS_FOR_ONE_TASK = 25_000_000


def batch_size(nodes: int, partitions: int) -> int:
    return min(256, max(1, CELLS_FOR_ONE_TASK * partitions // nodes))


class Cells(Csr):
    """For each node, the searches in which it is at a certain distance."""

    by_member = (*Csr.by_member, "amount")

    member: Bytes
    amount: Reals  # empty where paths are not counted


class Frontier(Cells):
    """By place, with the number of shortest paths."""


class Paths(Cells):
    """The same, as it is sent."""


class Shares(Cells):
    """What a path to the node is worth to the nodes before it."""


class Seen(Table):
    searches: Bytes  # by place, a bit for each


class _Hop(SampledJob):
    batch: Sequence[int] = ()  # where it starts and ends among the sources
    hops: int = 0

    def received(self, here: Partition, kind: type[Cells]) -> Array:
        """By place and search: the sum of the amounts that were sent."""
        reverse_index = here.read(ReverseIndex)
        places = here.place(reverse_index.node).take(reverse_index.member)
        by_place = Csr(reverse_index.node, reverse_index.size, places).for_kernel()
        shape = len(here.own_nodes(self.nodes)), len(range(*self.batch))
        sums = np.zeros(shape, float if self.counts_paths else np.float32)
        for sent in here.read_each(kind):
            rows = np.searchsorted(reverse_index.node, sent.node)
            add = _add_cells.for_work(np.dot(reverse_index.size[rows], sent.size))
            add(sent.for_kernel(sent.amount), rows, by_place, sums)
        return sums


class HopForwards(_Hop):
    def steps(self) -> list[Step]:
        sent = [Frontier, Paths, Seen, Credit, Shares]
        if not self.hops:
            return [Step(self.start, reads=[Routes], may_send=sent)]
        return [Step(self.reach, reads=[Routes, ReverseIndex, Paths, Seen, Credit], may_send=sent)]

    def start(self, here: Partition) -> Outgoing:
        nodes = here.own_nodes(self.nodes)
        is_source = nodes[:, None] == self.sources()[slice(*self.batch)]
        yield here.keep(Seen(np.packbits(is_source, axis=1)))
        yield from self._pass_on(here, is_source, np.full(is_source.sum(), ONE_PATH))

    def reach(self, here: Partition) -> Outgoing:
        paths, seen = self.received(here, Paths), here.read(Seen).searches
        is_new = (paths > 0) > np.unpackbits(seen, axis=1, count=paths.shape[1])
        paths = paths[is_new]
        yield here.keep(Seen(seen | np.packbits(is_new, axis=1)))
        if not self.counts_paths:
            credit, gain = self.credit(here), is_new.sum(axis=1) / self.hops
            credit.amount += gain
            credit.square += gain / self.hops
            yield here.keep(credit)
        yield from self._pass_on(here, is_new, paths)

    def _pass_on(self, here: Partition, is_new: Array, paths: Array) -> Outgoing:
        search = np.broadcast_to(np.arange(is_new.shape[1]).astype(np.uint8), is_new.shape)[is_new]
        cells = here.nodes(len(is_new)), is_new.sum(axis=1), search
        sent = Paths(*cells, paths if self.counts_paths else paths[:0])
        here.report(reached=len(search))
        if self.counts_paths:
            yield here.keep(Frontier(*sent.columns()))
        yield send_to_dependents(here, here.read(Routes), sent, sent.size > 0)


class HopBackwards(_Hop):
    """Consumes one `HopForwards`, and the hop backwards before it. Its `ReverseIndex` takes what
    goes against the search."""

    def steps(self) -> list[Step]:
        reads = [Routes, ReverseIndex, Frontier, Shares, Credit]
        return [Step(self.share_out, reads, sends=[Credit], may_send=[Shares])]

    def share_out(self, here: Partition) -> Outgoing:
        cells = here.read(Frontier)
        passed = self.received(here, Shares)[cells.row, cells.member]
        credit, scale = self.credit(here), 1 if self.is_exact else self.hops
        with np.errstate(invalid="ignore"):  # the tally refuses counts that overflowed
            share = cells.amount * passed * scale
        credit.amount += add_up(cells.row, share, len(cells.node))
        credit.square += add_up(cells.row, share**2, len(cells.node))
        yield here.keep(credit)
        if self.hops > 1:
            passed += 1 / (cells.amount * scale)
            shares = Shares(cells.node, cells.size, cells.member, passed)
            yield send_to_dependents(here, here.read(Routes), shares, cells.size > 0)


@Kernel
def _add_cells(sent: KernelCsr, rows: Array, reverse_index: KernelCsr, sums: Array) -> None:
    for sender, row in enumerate(rows):
        for edge in range(reverse_index.start[row], reverse_index.end[row]):
            own = sums[reverse_index.member[edge]]
            for cell in range(sent.start[sender], sent.end[sender]):
                own[sent.member[cell]] += sent.edge_value[cell] if len(sent.edge_value) else 1.0

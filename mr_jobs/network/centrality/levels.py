"""For a larger graph: a batch of searches goes forwards together, a hop a job, and then back.

A *cell* is one node in one search. Each is sent once in each direction, to the partitions that
listen to its node. A task holds a number for each of its own cells.
"""

from collections.abc import Sequence

import numpy as np

from mr_jobs.engine import Kernel, Outgoing, Partition, Step
from mr_jobs.engine.arrays import add_up
from mr_jobs.engine.table import Array, Bytes, Reals, Table
from mr_jobs.graph import KernelLists, Listeners, Lists
from mr_jobs.graph.delivery import Routes
from mr_jobs.graph.reverse_index import tell_listeners
from mr_jobs.network.centrality.scores import ONE_PATH, Credit, SampledJob

CELLS_FOR_ONE_TASK = 25_000_000


def batch_size(nodes: int, partitions: int) -> int:
    return min(256, max(1, CELLS_FOR_ONE_TASK * partitions // nodes))


class Cells(Lists):
    """For each node, the searches in which it is at a certain distance."""

    by_member = (*Lists.by_member, "amount")

    member: Bytes
    amount: Reals  # empty where paths are not counted


class Reached(Cells):
    """By place, with the number of shortest paths."""


class Paths(Cells):
    """The same, as it is told."""


class Shares(Cells):
    """What a path to the node is worth to the nodes before it."""


class Seen(Table):
    searches: Bytes  # by place, a bit for each


class _Hop(SampledJob):
    batch: Sequence[int] = ()  # where it starts and ends among the sources
    hops: int = 0

    def heard(self, here: Partition, kind: type[Cells]) -> Array:
        """By place and search: the sum of the amounts that were told."""
        listeners = here.read(Listeners)
        places = here.place(listeners.node).take(listeners.member)
        by_place = Lists(listeners.node, listeners.size, places).for_kernel()
        shape = len(here.own_nodes(self.nodes)), len(range(*self.batch))
        sums = np.zeros(shape, float if self.counts_paths else np.float32)
        for told in here.read_each(kind):
            rows = np.searchsorted(listeners.node, told.node)
            add = _add_cells.for_work(np.dot(listeners.size[rows], told.size))
            add(told.for_kernel(told.amount), rows, by_place, sums)
        return sums


class HopForwards(_Hop):
    def steps(self) -> list[Step]:
        sent = [Reached, Paths, Seen, Credit, Shares]
        if not self.hops:
            return [Step(self.start, reads=[Routes], may_send=sent)]
        return [Step(self.reach, reads=[Routes, Listeners, Paths, Seen, Credit], may_send=sent)]

    def start(self, here: Partition) -> Outgoing:
        nodes = here.own_nodes(self.nodes)
        is_source = nodes[:, None] == self.sources()[slice(*self.batch)]
        yield here.keep(Seen(np.packbits(is_source, axis=1)))
        yield from self._pass_on(here, is_source, np.full(is_source.sum(), ONE_PATH))

    def reach(self, here: Partition) -> Outgoing:
        paths, seen = self.heard(here, Paths), here.read(Seen).searches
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
        told = Paths(*cells, paths if self.counts_paths else paths[:0])
        here.report(reached=len(search))
        if self.counts_paths:
            yield here.keep(Reached(*told.columns()))
        yield tell_listeners(here, here.read(Routes), told, told.size > 0)


class HopBackwards(_Hop):
    """Consumes one `HopForwards`, and the hop backwards before it. Its `Listeners` hear what goes
    against the search."""

    def steps(self) -> list[Step]:
        reads = [Routes, Listeners, Reached, Shares, Credit]
        return [Step(self.share_out, reads, sends=[Credit], may_send=[Shares])]

    def share_out(self, here: Partition) -> Outgoing:
        cells = here.read(Reached)
        passed = self.heard(here, Shares)[cells.row, cells.member]
        credit, scale = self.credit(here), 1 if self.is_exact else self.hops
        with np.errstate(invalid="ignore"):  # the tally refuses counts that overflowed
            share = cells.amount * passed * scale
        credit.amount += add_up(cells.row, share, len(cells.node))
        credit.square += add_up(cells.row, share**2, len(cells.node))
        yield here.keep(credit)
        if self.hops > 1:
            passed += 1 / (cells.amount * scale)
            shares = Shares(cells.node, cells.size, cells.member, passed)
            yield tell_listeners(here, here.read(Routes), shares, cells.size > 0)


@Kernel
def _add_cells(told: KernelLists, rows: Array, listeners: KernelLists, sums: Array) -> None:
    for speaker, row in enumerate(rows):
        for edge in range(listeners.start[row], listeners.end[row]):
            own = sums[listeners.member[edge]]
            for cell in range(told.start[speaker], told.end[speaker]):
                own[told.member[cell]] += told.worth[cell] if len(told.worth) else 1.0

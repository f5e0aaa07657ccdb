"""Strongly connected components.

While the graph does not fit one task, each node finds the first node that reaches it, and the first
that it reaches (Yan and others 2014). If they are the same, that one labels its component. The
members of any other component agree on both, so edges between nodes that disagree are cut, and the
rest takes another round. One task finishes with Tarjan's method.
"""

import numpy as np

from mr_jobs.engine import Kernel, Outgoing, Partition, Step
from mr_jobs.engine.arrays import factorize, pack, smallest_alike, unpack
from mr_jobs.engine.draws import draw_chances
from mr_jobs.engine.table import Array, Nodes, Table
from mr_jobs.graph import (
    IN,
    OUT,
    SETTLED,
    FixedPointProgram,
    GraphJob,
    GraphPartition,
    KernelCsr,
    Labels,
    ReverseIndex,
    settled,
)
from mr_jobs.graph.partition import from_friends, send_to_friends


class Relatives(Table):
    node: Nodes
    first: Nodes  # of its ancestors, and of its descendants


class LastEdges(Table):
    source: Nodes
    target: Nodes


class LastLabels(Table):
    node: Nodes
    label: Nodes


class FirstRelatives(FixedPointProgram):
    direction, edge_value = IN | OUT, "direction"
    start_tables = (GraphPartition,)
    default_state = np.full(2, np.iinfo(np.int64).max)

    def first_state(self, here: Partition, degree: Array) -> Array:
        """Hubs come first, so that the first round finds a giant component. Among equals the order
        is random, so that no order of ids makes many rounds."""
        graph = here.read(GraphPartition)
        passing = np.minimum(graph.degree_along(IN), graph.degree_along(OUT))
        standing = (32 - np.frexp(passing)[1] + draw_chances(graph.node)) * 2**25
        return np.outer(pack(standing, graph.node), [1, 1])

    def solve(self, reverse: ReverseIndex, is_open: Array, state: Array) -> None:
        for direction, column in zip((IN, OUT), state.T, strict=True):
            spread = _spread_least.for_work(2 * len(reverse.member))
            spread(
                reverse.for_kernel(reverse.edge_value),
                direction,
                np.argsort(column),
                is_open,
                column,
            )

    def may_change(self, state: Array, least: Array, greatest: Array) -> Array:
        is_above: Array = np.any(state > least, axis=1)
        return is_above


class _Round(GraphJob):
    is_first: bool = True  # later rounds have the `Labels` that were found so far

    @property
    def known(self) -> list[type[Table]]:
        return [GraphPartition] if self.is_first else [GraphPartition, Labels]

    def labels(self, here: Partition) -> Array:
        return here.read(GraphPartition).node if self.is_first else here.read(Labels).label


class CutApart(_Round):
    """Leaves the `GraphPartition` of the next round."""

    def steps(self) -> list[Step]:
        return [
            Step(self.tell, reads=[GraphPartition, *SETTLED], sends=[Relatives], carries=SETTLED),
            Step(
                self.cut, reads=[*self.known, Relatives, *SETTLED], sends=[GraphPartition, Labels]
            ),
        ]

    def tell(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        yield send_to_friends(here, graph, Relatives(graph.node, unpack(settled(here))[1]))

    def cut(self, here: Partition) -> Outgoing:
        graph, first = here.read(GraphPartition), unpack(settled(here))[1]
        is_found = (first[:, 0] == first[:, 1]) & (graph.degree > 0)
        yield here.keep(Labels(np.where(is_found, first[:, 0], self.labels(here))))
        own = np.where(is_found, -1, pack(*first.T))
        theirs = pack(*from_friends(here, Relatives).first.reshape(-1, 2).T)
        rest = graph.only(own.repeat(graph.degree) == theirs.take(graph.friend_index))
        rest.distinct_friends, rest.member = factorize(graph.distinct_friends.take(rest.member))
        here.report(arcs=len(rest.member))
        yield here.keep(rest)


class FinishStrong(_Round):
    def steps(self) -> list[Step]:
        return [
            Step(self.gather, reads=[GraphPartition], sends=[LastEdges]),
            Step(self.solve, reads=[LastEdges], may_send=[LastLabels]),
            Step(self.label, reads=[*self.known, LastLabels], sends=[Labels]).local(),
        ]

    def gather(self, here: Partition) -> Outgoing:
        out = here.read(GraphPartition).following(OUT)
        yield here.post(LastEdges(out.node.repeat(out.degree), out.friend), 0)

    def solve(self, here: Partition) -> Outgoing:
        from scipy.sparse import coo_array, csgraph  # slow to import, and few commands need it

        nodes, ends = factorize(np.concatenate(here.read(LastEdges).columns()))
        if len(nodes):
            edges = coo_array((np.ones(len(ends) // 2), np.split(ends, 2)), (len(nodes),) * 2)
            component = csgraph.connected_components(edges, connection="strong")[1]
            yield here.send_to_owners(LastLabels(nodes, smallest_alike(nodes, component)))

    def label(self, here: Partition) -> Outgoing:
        label, last = self.labels(here).copy(), here.read(LastLabels)
        label[here.place(last.node)] = last.label
        yield here.keep(Labels(label))


@Kernel
def _spread_least(
    reverse: KernelCsr, direction: int, order: Array, is_open: Array, least: Array
) -> None:
    """Rows come in the *order* of their values, so each falls once at most."""
    stack = np.empty_like(order)
    for first in order:
        stack[0], size = first, 1
        while size:
            size -= 1
            row = stack[size]
            for edge in range(reverse.start[row], reverse.end[row]):
                to = reverse.member[edge]
                if least[row] < least[to] and reverse.edge_value[edge] & direction and is_open[to]:
                    least[to], stack[size] = least[row], to
                    size += 1

"""Arranging a whole graph so that its searches are quick."""

from typing import NamedTuple

import numpy as np

from mr_jobs.engine import Array, Kernel
from mr_jobs.engine.arrays import positions_in
from mr_jobs.engine.table import Reals
from mr_jobs.graph import Csr, KernelCsr


class AllLists(Csr):
    """Of the nodes that have an edge, in one direction."""

    by_member = (*Csr.by_member, "length")

    length: Reals  # empty for hops

    def turned(self) -> "AllLists":
        from scipy.sparse import csr_array  # slow to import

        lists = self.in_order()
        entries = lists.length, positions_in(lists.node, lists.member), lists.offsets
        by_end = csr_array(entries, shape=(len(lists.node),) * 2).tocsc()
        return AllLists(lists.node, np.diff(by_end.indptr), lists.node[by_end.indices], by_end.data)


class BreadthFirstOrder(NamedTuple):
    """A row for each node, breadth first, so that a search finds friends near each other."""

    edges: AllLists  # whose members are rows
    root: Array  # by row: the first row of its component, if the graph is undirected

    @classmethod
    def of(cls, lists: AllLists) -> "BreadthFirstOrder":
        list_of = np.zeros(lists.node.max(initial=0) + 1, np.int32)
        list_of[lists.node] = np.arange(len(lists.node))
        order, root = np.empty((2, len(lists.node)), np.int32)
        member, starts = np.empty_like(lists.member), np.argsort(lists.node)
        _lay_out.for_work(len(member))(lists.for_kernel(), list_of, starts, order, root, member)
        length = lists.take(order).length if len(lists.length) else lists.length
        return cls(AllLists(lists.node[order], lists.size[order], member, length), root)

    def without_trees(self) -> tuple[AllLists, Array, Array]:
        """All paths to a tree that hangs from an undirected graph pass one node, which can stand
        for the tree. Gives the edges that are left, and by row: how many nodes it stands for, and
        how many pairs it lies between of which one is such a node.

        >>> path = AllLists(*map(np.array, ([0, 1, 2, 3], [1, 2, 2, 1], [1, 0, 2, 1, 3, 2], [])))
        >>> BreadthFirstOrder.of(path).without_trees()[2].tolist()
        [0.0, 2.0, 2.0, 0.0]
        """
        edges, connected = self.edges, np.bincount(self.root)[self.root]
        degree, weight, pairs = edges.size.copy(), np.ones(len(connected)), np.zeros(len(connected))
        _fold.for_work(len(degree))(edges.for_kernel(), connected, degree, weight, pairs)
        is_left = degree > 0
        return edges.only(is_left[edges.member] & is_left.repeat(edges.size)), weight, pairs


@Kernel
def _lay_out(
    edges: KernelCsr, list_of: Array, starts: Array, order: Array, root: Array, member: Array
) -> None:
    """It writes the members as it goes, so that the edges are copied only once."""
    row = np.full(len(order), -1, np.int32)
    at = reached = written = 0
    for start in starts:
        first = reached
        if row[start] < 0:
            order[reached], row[start] = start, reached
            reached += 1
        while at < reached:
            for edge in range(edges.start[order[at]], edges.end[order[at]]):
                friend = list_of[edges.member[edge]]
                if row[friend] < 0:
                    order[reached], row[friend] = friend, reached
                    reached += 1
                member[written], written = row[friend], written + 1
            root[at], at = first, at + 1


@Kernel
def _fold(edges: KernelCsr, connected: Array, degree: Array, weight: Array, pairs: Array) -> None:
    """Fold each leaf into its friend, and that one too if it becomes a leaf."""
    for node in range(len(degree)):
        leaf = node
        while degree[leaf] == 1:
            edge = np.int64(edges.start[leaf])
            while not degree[edges.member[edge]]:
                edge += 1
            friend = int(edges.member[edge])
            weight[friend] += weight[leaf]
            pairs[friend] += weight[leaf] * (connected[leaf] - weight[friend])
            degree[leaf], degree[friend] = 0, degree[friend] - 1
            leaf = friend

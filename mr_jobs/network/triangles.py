"""Triangles: how many each node is in, exactly.

A triangle is found once, from its *tip*: the corner of lowest degree (Suri and Vassilvitskii 2011).
No node is the tip of more than sqrt(2m) edges, so hubs add few pairs to try. The other corners are
*left* and *right* in id order, and the edge between them is the *base*.

Partitions form a grid: a cell finds the triangles whose right corner is in its row and whose left
corner is in its column. It holds m/P bases, and meets the tips one sender at a time.

The shuffle is about 2 sqrt(P) m.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from typing_extensions import Self

from mr_jobs.engine import Aggregates, Kernel, Outgoing, Partition, ResultSchema, Step, by_node
from mr_jobs.engine.arrays import add_up, distinct, numbering, pack, run_sizes, run_starts, unpack
from mr_jobs.engine.table import Array, Counts, Nodes, Table, Values
from mr_jobs.graph import Csr, GraphPartition, KernelCsr, NodeIds, SinglePass, write_by_node
from mr_jobs.graph.ordering import FriendDegrees, send_degrees, upward_edges


class TriangleSides(Csr):
    """Some edges of each node, in order of their far ends."""

    by_member = (*Csr.by_member, "edge_value")

    edge_value: Values  # what the edge adds to the opposite corner

    def starting_in(self, row: int, rows: int) -> Self:
        """The edges of the nodes in a grid row."""
        return self.take(self.node % rows == row)

    def without_empty(self) -> Self:
        return replace(self, node=self.node[self.size > 0], size=self.size[self.size > 0])

    def by_column(self, columns: int) -> Iterator[Self]:
        """The edges that lead into each grid column, each far end as its index in that column."""
        indexed = replace(self, member=self.member // columns)
        column = (self.member - indexed.member * columns).astype(np.uint16)
        return (indexed.only(column == each) for each in range(columns))


class Lefts(TriangleSides):
    """From each of the sender's nodes, as a tip."""


class Rights(TriangleSides):
    """The same edges backwards: each ends at its tip's place."""


class Bases(TriangleSides):
    """From the right corner to the left."""


class Corners(Table):
    node: Nodes
    count: Counts


class Triangles(SinglePass):
    is_counted: bool = False  # by `CountCorners`, so that only the writing is left

    def result_schema(self) -> ResultSchema:
        return by_node("-triangles", triangles=int)

    def steps(self) -> list[Step]:
        to_cells = [Lefts, Rights, Bases]
        write = Step(self.write, reads=[GraphPartition, NodeIds, Corners])
        if self.is_counted:
            return [write]
        return [
            send_degrees(),
            Step(self.orient, reads=[GraphPartition, FriendDegrees], sends=to_cells),
            Step(self.count, reads=to_cells, may_send=[Corners]),
            write,
        ]

    @property
    def grid(self) -> tuple[int, int]:
        rows = math.isqrt(self.partitions)
        return rows, self.partitions // rows

    def edge_values(self, here: Partition, graph: GraphPartition) -> Array:
        return np.ones(len(graph.friend_index), np.uint8)

    def orient(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        edges = graph.node, graph.degree, graph.friend, self.edge_values(here, graph)
        lefts = Lefts(*edges).only(upward_edges(here, graph))
        rights = _backwards(lefts)
        bases = Bases(*edges).only(graph.friend < graph.node.repeat(graph.degree))

        rows, columns = self.grid
        cells = np.arange(rows * columns).reshape(rows, columns)
        for sides, column in zip(lefts.by_column(columns), cells.T.tolist(), strict=True):
            yield here.post(sides, *column)
        for row in range(rows):
            yield here.post(rights.starting_in(row, rows), *cells[row].tolist())
            in_row = bases.starting_in(row, rows).by_column(columns)
            yield from map(
                here.post, (some.without_empty() for some in in_row), cells[row].tolist()
            )

    def count(self, here: Partition) -> Outgoing:
        """Arrays follow the corners that have a base here. All others share the number 0."""
        columns, bases = self.grid[1], here.read(Bases)
        if not len(bases.member):
            return
        right_corners, left_corners = np.sort(bases.node), distinct(bases.member)
        right_of, left_of = (numbering(c, len(bases.member)) for c in (right_corners, left_corners))
        at_right, at_left = (np.zeros(len(c) + 1, np.int64) for c in (right_corners, left_corners))
        bases.member = left_of(bases.member)
        by_right = at_indices(
            bases.for_kernel(bases.edge_value), right_of(bases.node), len(at_right)
        )
        marks = np.zeros(len(at_left), np.uint8)
        for lefts, rights in zip(here.read_each(Lefts), here.read_each(Rights), strict=True):
            lefts.member, at_edge = left_of(lefts.member), np.zeros(len(rights.member), np.int64)
            pairs = (lefts.size * float(columns)) @ (lefts.size + 1)
            # Looked up here, many at a time. In the loop each would wait for memory alone.
            by_edge = lefts.for_kernel(lefts.edge_value).take(rights.member)
            sides = rights.for_kernel(rights.edge_value), by_edge, by_right
            close_wedges = _close_wedges.for_work(pairs + 2 * len(bases.member))
            close_wedges(right_of(rights.node), *sides, (at_edge, at_right, at_left), marks)
            at_tip = add_up(rights.member, at_edge, len(lefts.node))
            yield here.send_to_owners(Corners(lefts.node, at_tip).take(at_tip > 0))
        left_corners = left_corners * columns + here.number % columns
        for corners, counts in ((right_corners, at_right[1:]), (left_corners, at_left[1:])):
            yield here.send_to_owners(Corners(corners, counts).take(counts > 0))

    def write(self, here: Partition) -> Outgoing:
        degree = here.read(GraphPartition).degree
        triangles = count_corners(here, len(degree))
        here.report(corners=triangles.sum(), wedges=(degree * (degree - 1) // 2).sum())
        yield write_by_node(here, triangles)

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        corners, wedges = aggregates.count("corners"), aggregates.count("wedges")
        return {"triangles": corners // 3, "transitivity": corners / wedges if wedges else 0.0}


class CountCorners(Triangles):
    """Leaves each partition its `Corners`, from which several results can be written."""

    def steps(self) -> list[Step]:
        return [
            *super().steps()[:-1],
            Step(self.add_up, [GraphPartition, Corners], sends=[Corners]).local(),
        ]

    def add_up(self, here: Partition) -> Outgoing:
        nodes = here.read(GraphPartition).node
        yield here.keep(Corners(nodes, count_corners(here, len(nodes))))


def count_corners(here: Partition, places: int) -> Array:
    totals = np.zeros(places, np.int64)
    for corners in here.read_each(Corners):
        np.add.at(totals, here.place(corners.node), corners.count)
    return totals


def _backwards(lefts: Lefts) -> Rights:
    tips = lefts.row
    ends, edges = unpack(np.sort(pack(lefts.member, np.arange(len(tips)))))
    starts = run_starts(ends)
    sizes = run_sizes(starts, len(ends))
    return Rights(ends.take(starts), sizes, tips.take(edges), lefts.edge_value.take(edges))


def at_indices(lists: KernelCsr, indices: Array, count: int) -> KernelCsr:
    """The same lists at some of *count* indices, with empty ones at the others."""
    start, end = np.zeros((2, count), np.uint64)
    start[indices], end[indices] = lists.start, lists.end
    return lists._replace(start=start, end=end)


@Kernel
def _close_wedges(
    right_corners: Array,
    rights: KernelCsr,
    lefts: KernelCsr,
    bases: KernelCsr,
    counts: tuple[Array, Array, Array],
    marks: Array,
) -> None:
    """For each right corner, mark its bases, then look for marks among the edges of its tips.
    *lefts* has those for each edge of *rights*."""
    at_edge, at_right, at_left = counts
    for row, right in enumerate(right_corners):
        last_mark, for_right = -1, 0
        for base in range(bases.start[right], bases.end[right]):
            marks[bases.member[base]], last_mark = bases.edge_value[base], int(bases.member[base])
        for edge in range(rights.start[row], rights.end[row] if right else rights.start[row]):
            edge_value, for_tip = rights.edge_value[edge], 0
            for side in range(lefts.start[edge], lefts.end[edge]):
                left = lefts.member[side]
                if left > last_mark:
                    break
                closes = marks[left] > 0  # multiplying beats a branch that cannot be predicted
                for_tip += int(marks[left])
                for_right += int(closes * lefts.edge_value[side])
                at_left[left] += closes * edge_value
            at_edge[edge] = for_tip
        at_right[right] += for_right
        for base in range(bases.start[right], bases.end[right]):
            marks[bases.member[base]] = 0


if __name__ == "__main__":
    Triangles.run()

"""Burt's structural holes: constraint and effective size, for nodes that have a friend.

With d for degree, an edge's *overlap* is the sum of 1 / d over the third corners of its triangles.
A node's constraint is the sum of ((1 + overlap) / d)² over its edges, and its effective size is
d - 2 triangles / d (Borgatti 1997).

The cells of `Triangles` find the overlaps. An edge's value is 1 / sqrt(d d) of its ends, so two
sides multiply to the third side's value over the degree of the corner opposite it.
"""

from typing import Any

import numpy as np

from mr_jobs.engine import (
    Aggregates,
    Kernel,
    Outgoing,
    Partition,
    Records,
    ResultSchema,
    Step,
    by_node,
)
from mr_jobs.engine.arrays import add_up, distinct, factorize, numbering, pack, run_starts, unpack
from mr_jobs.engine.table import Array, Counts, Nodes, Reals, Table
from mr_jobs.graph import GraphPartition, KernelCsr, NodeIds
from mr_jobs.graph.ordering import FriendDegrees
from mr_jobs.graph.partition import from_friends
from mr_jobs.network.triangles import Bases, Lefts, Rights, Triangles, TriangleSides, at_indices


class Overlaps(Table):
    """Parts of them, on their way to the edge's larger end."""

    edge: Counts
    amount: Reals
    triangles: Nodes


class NodeSums(Table):
    node: Nodes
    excess: Reals  # what overlaps add to its sum of squares
    triangles: Counts  # each twice


class Constraint(Triangles):
    def result_schema(self) -> ResultSchema:
        return by_node("constraint", constraint=float, effective_size=float)

    def steps(self) -> list[Step]:
        return [
            *super().steps()[:2],
            Step(self.overlap, reads=[Lefts, Rights, Bases], may_send=[Overlaps]),
            Step(self.square, reads=[Overlaps], may_send=[NodeSums]),
            Step(self.write, reads=[GraphPartition, NodeIds, NodeSums]),
        ]

    def edge_values(self, here: Partition, graph: GraphPartition) -> Array:
        far = from_friends(here, FriendDegrees).degree.take(graph.friend_index)
        values: Array = 1 / np.sqrt(graph.degree.repeat(graph.degree) * far)
        return values

    def overlap(self, here: Partition) -> Outgoing:
        bases, columns = here.read(Bases), self.grid[1]
        ends = bases.node, bases.member
        right_of, left_of = (numbering(distinct(end), len(bases.member)) for end in ends)
        by_right = bases.for_kernel(bases.edge_value)._replace(member=left_of(bases.member))
        by_right = at_indices(by_right, right_of(bases.node), len(bases.node) + 1)
        marks = np.full(len(bases.member) + 1, -1, np.int32)
        at_base = np.zeros((len(bases.member), 2))
        for lefts, rights in zip(here.read_each(Lefts), here.read_each(Rights), strict=True):
            sums = np.zeros((len(rights.member), 2)), np.zeros((len(lefts.member), 2)), at_base
            by_tip = lefts.for_kernel(lefts.edge_value)._replace(member=left_of(lefts.member))
            sides = rights.for_kernel(rights.edge_value), by_tip.take(rights.member), by_right
            work = (lefts.size * float(columns)) @ (lefts.size + 1) + 2 * len(bases.member)
            _multiply_sides.for_work(work)(right_of(rights.node), *sides, sums, marks)
            left_corners = lefts.member * columns + here.number % columns
            yield _send(here, rights, lefts.node.take(rights.member), sums[0])
            yield _send(here, lefts, left_corners, sums[1])
        yield _send(here, bases, bases.member * columns + here.number % columns, at_base)

    def square(self, here: Partition) -> Outgoing:
        parts = here.read(Overlaps)
        parts = parts.take(np.argsort(parts.edge))
        starts = run_starts(parts.edge)
        excess = (1 + np.add.reduceat(parts.amount, starts)) ** 2 - 1
        triangles = np.add.reduceat(parts.triangles, starts)
        for nodes, row in map(factorize, unpack(parts.edge[starts])):
            sums = (add_up(row, amounts, len(nodes)) for amounts in (excess, triangles))
            yield here.send_to_owners(NodeSums(nodes, *sums))

    def write(self, here: Partition) -> Outgoing:
        degree, (node, *sums) = here.read(GraphPartition).degree, here.read(NodeSums).columns()
        places = np.flatnonzero(degree)
        excess, triangles = (add_up(here.place(node), each, len(degree))[places] for each in sums)
        ids, degree = here.read(NodeIds).id[places], degree[places]
        constraint = (degree + excess) / degree**2
        here.report(constraint=constraint.sum(), befriended=len(places))
        yield here.write(ids, constraint, degree - triangles / degree, order=places)

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        count = max(1, aggregates.count("befriended"))
        return {"average_constraint": aggregates.total("constraint") / count}


def _send(here: Partition, sides: TriangleSides, far: Array, sums: Array) -> Records:
    found = np.flatnonzero(sums[:, 1])
    near, far, (products, triangles) = sides.node[sides.row[found]], far[found], sums[found].T
    edge = pack(larger := np.maximum(near, far), np.minimum(near, far))
    overlaps = Overlaps(edge, products / sides.edge_value[found], triangles)
    return here.send(overlaps, to=here.owner(larger))


def _credit(sums: Array, side: int, product: float) -> None:
    sums[side, 0] += product
    sums[side, 1] += 1


@Kernel
def _multiply_sides(
    right_corners: Array,
    rights: KernelCsr,
    lefts: KernelCsr,
    bases: KernelCsr,
    sums: tuple[Array, Array, Array],
    marks: Array,
) -> None:
    """Each side of a triangle gets the product of the other two. It goes as `_close_wedges`."""
    at_right, at_left, at_base = sums
    for row, right in enumerate(right_corners):
        for base in range(bases.start[right], bases.end[right]):
            marks[bases.member[base]] = base
        for edge in range(rights.start[row], rights.end[row] if right else rights.start[row]):
            for side in range(lefts.start[edge], lefts.end[edge]):
                closing = marks[lefts.member[side]]
                if closing >= 0:
                    _credit(at_right, edge, lefts.edge_value[side] * bases.edge_value[closing])
                    _credit(at_left, side, rights.edge_value[edge] * bases.edge_value[closing])
                    _credit(at_base, closing, rights.edge_value[edge] * lefts.edge_value[side])
        for base in range(bases.start[right], bases.end[right]):
            marks[bases.member[base]] = -1


if __name__ == "__main__":
    Constraint.run()

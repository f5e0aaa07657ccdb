"""Triangles: how many each node is in, exactly.

Every edge is turned towards its end of higher degree (Suri and Vassilvitskii 2011), so a triangle
is found once, as low -> middle -> high, and no node has more than sqrt(2m) edges to pair up.
Partitions form a grid: a cell finds the triangles whose middle is in its row and whose high node
is in its column. It holds m/P closing edges, and meets the low nodes one sender at a time.

    tell_degrees   Graph                    -> FriendDegrees
    orient         FriendDegrees            -> Middles, Highs and Closing, to grid cells
    count          Middles, Highs, Closing  -> Corners, to their owners
    write          Corners                  -> id, triangles

The shuffle is about 2 sqrt(P) m.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from mrjob.step import MRStep

from mr_jobs.blocks.arrays import count_in_lists, offsets_of
from mr_jobs.blocks.figures import Figures
from mr_jobs.blocks.job import Columns
from mr_jobs.blocks.kernel import Kernel
from mr_jobs.blocks.partition import Mail, Partition
from mr_jobs.blocks.table import Array, Counts, Flags, Nodes, Table
from mr_jobs.network.analysis import GraphJob, write_by_node
from mr_jobs.network.graph import Graph, own_nodes
from mr_jobs.network.ordering import tell_degrees, upward_edges
from mr_jobs.network.script import GraphScript

Trio = tuple[Array, Array, Array]


@dataclass
class Edges(Table):
    """Some edges of each node, with the far end as its index in its grid row or column."""

    node: Nodes
    size: Nodes
    end: Nodes
    worth: Flags  # what the edge adds to the opposite corner

    @property
    def offsets(self) -> Array:
        return offsets_of(self.size)


class Middles(Edges):
    pass


class Highs(Edges):
    pass


class Closing(Edges):
    pass


@dataclass
class NodeCount(Table):
    """A plain script has no driver to say how many nodes there are."""

    count: Counts


@dataclass
class Corners(Table):
    node: Nodes
    count: Counts


class Triangles(GraphJob):
    def columns(self) -> Columns:
        return {"id": str, "triangles": int}

    def steps(self) -> list[MRStep]:
        return [
            MRStep(reducer=tell_degrees),
            MRStep(reducer=self.orient),
            MRStep(reducer=self.count),
            MRStep(reducer=self.write),
        ]

    @property
    def grid(self) -> tuple[int, int]:
        rows = math.isqrt(self.partitions)
        return rows, self.partitions // rows

    def edge_worth(self, graph: Graph) -> Array:
        return np.ones(len(graph.slot), np.uint8)

    def orient(self, here: Partition) -> Mail:
        graph = here.read(Graph)
        graph = graph.only(upward_edges(here, graph))
        nodes, worth = own_nodes(here, len(graph.degree)), self.edge_worth(graph)
        rows, columns = self.grid

        def ending_in(line: int, lines: int) -> tuple[Array, ...]:
            """The edges whose far end is in one of some grid lines."""
            ends = graph.friend // lines
            chosen = np.flatnonzero(graph.friend - ends * lines == line)
            return (
                nodes,
                count_in_lists(chosen, graph.offsets),
                ends.take(chosen),
                worth.take(chosen),
            )

        yield here.broadcast(NodeCount(np.array([len(nodes)])))
        for row in range(rows):
            cells = range(row * columns, (row + 1) * columns)
            yield here.post(Middles(*ending_in(row, rows)), *cells)
        for column in range(columns):
            highs = Highs(*ending_in(column, columns))
            yield here.post(highs, *range(column, rows * columns, columns))
            for row in range(rows):
                in_row = nodes % rows == row
                edges = in_row.repeat(highs.size)
                closing = nodes[in_row], highs.size[in_row], highs.end[edges], highs.worth[edges]
                yield here.post(Closing(*closing), row * columns + column)

    def count(self, here: Partition) -> Mail:
        rows, columns = self.grid
        row, column = divmod(here.number, columns)
        if row >= rows:  # a partition that the grid leaves over
            return
        closing = here.read(Closing)
        nodes = int(here.read(NodeCount).count.sum())
        at_middle, at_high = (np.zeros(nodes // lines + 1, np.int64) for lines in self.grid)
        spans = np.zeros((len(at_middle), 2), np.uint64)
        spans[closing.node // rows] = np.transpose([closing.offsets[:-1], closing.offsets[1:]])
        marks = np.zeros(len(at_high), np.uint8)
        senders = zip(here.read_each(Middles), here.read_each(Highs), strict=True)
        for (_, middles), (_, highs) in senders:
            at_low = np.zeros(len(middles.node), np.int64)
            _close_wedges.for_work(4.0 * middles.size @ (highs.size + 1))(
                (middles.offsets, middles.end, middles.worth),
                (highs.offsets, highs.end, highs.worth),
                (spans, closing.end, closing.worth),
                (at_low, at_middle, at_high),
                marks,
            )
            yield here.send_to_owners(Corners(middles.node, at_low).take(at_low > 0))
        for counts, line, lines in ((at_middle, row, rows), (at_high, column, columns)):
            found = np.flatnonzero(counts)
            yield here.send_to_owners(Corners(found * lines + line, counts[found]))

    def write(self, here: Partition) -> Mail:
        degree = here.read(Graph).degree
        triangles = count_corners(here, len(degree))
        here.report(corners=triangles.sum(), wedges=(degree * (degree - 1) // 2).sum())
        yield write_by_node(here, triangles, score=triangles)

    def summarize(self, figures: Figures) -> dict[str, Any]:
        corners, wedges = figures.count("corners"), figures.count("wedges")
        return {"triangles": corners // 3, "transitivity": corners / wedges if wedges else 0.0}


def count_corners(here: Partition, places: int) -> Array:
    totals = np.zeros(places, np.int64)
    for _, corners in here.read_each(Corners):
        np.add.at(totals, here.place(corners.node), corners.count)
    return totals


@Kernel
def _close_wedges(middles: Trio, highs: Trio, closing: Trio, corners: Trio, marks: Array) -> None:
    """For each low node, mark its highs, then look for marks along its middles' edges."""
    middle_offsets, middle_end, middle_worth = middles
    high_offsets, high_end, high_worth = highs
    spans, closing_end, closing_worth = closing
    at_low, at_middle, at_high = corners
    for low in range(len(at_low)):
        if high_offsets[low] == high_offsets[low + 1]:
            continue
        for edge in range(high_offsets[low], high_offsets[low + 1]):
            marks[high_end[edge]] = high_worth[edge]
        for edge in range(middle_offsets[low], middle_offsets[low + 1]):
            middle, worth, for_low, for_middle = middle_end[edge], middle_worth[edge], 0, 0
            for third in range(spans[middle, 0], spans[middle, 1]):
                high = np.uint32(closing_end[third])  # unsigned, it needs no wraparound check
                if marks[high]:
                    for_low += int(closing_worth[third])
                    for_middle += int(marks[high])
                    at_high[high] += worth
            at_low[low] += for_low
            at_middle[middle] += for_middle
        for edge in range(high_offsets[low], high_offsets[low + 1]):
            marks[high_end[edge]] = 0


class TrianglesScript(GraphScript, Triangles):
    """Prints the number of triangles."""


if __name__ == "__main__":
    TrianglesScript.run()

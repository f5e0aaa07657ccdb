"""The shortest way to each node from the nearest start.

Of equal ways, that with the fewest hops counts, then that from the smallest node. A partition runs
Dijkstra's method on its own nodes, from the ways that it has heard of.
"""

import heapq

import numpy as np

from mr_jobs.engine import Array, Kernel, Partition
from mr_jobs.graph import FixedPointProgram, KernelCsr, ReverseIndex, Starts

DISTANCE, HOPS, PREVIOUS = range(3)  # the columns of a way; a start is its own previous node


class ShortestPaths(FixedPointProgram):
    start_tables = (Starts,)
    default_state = np.full(3, np.inf)

    def first_state(self, here: Partition, degree: Array) -> Array:
        way, starts = np.full((len(degree), 3), np.inf), here.read(Starts).node
        way[here.place(starts)] = np.outer(starts, [0, 0, 1])
        return way

    def solve(self, reverse: ReverseIndex, is_open: Array, state: Array) -> None:
        edges = reverse.for_kernel(reverse.edge_value.astype(float, copy=False))
        extend = _extend_ways.for_work(5 * len(reverse.member))
        for is_nearest_first in (False, True):  # the given rows need no order, as they never change
            rows = np.flatnonzero((is_open == is_nearest_first) & (state[:, HOPS] < np.inf))
            extend(edges, reverse.node, is_open, state, rows, is_nearest_first)

    def may_change(self, state: Array, least: Array, greatest: Array) -> Array:
        is_as_far: Array = state[:, DISTANCE] >= least[DISTANCE]
        return is_as_far


@Kernel
def _extend_ways(
    reverse: KernelCsr, node: Array, is_open: Array, way: Array, rows: Array, goes_on: bool
) -> None:
    """By the edges of some rows, and if it *goes_on*, of each row whose way that shortens.
    Without lengths, an edge is 1."""
    queue = [(way[row, DISTANCE], way[row, HOPS], row) for row in rows]
    if goes_on:
        heapq.heapify(queue)
    while queue:
        so_far, hops, row = heapq.heappop(queue) if goes_on else queue.pop()
        if so_far != way[row, DISTANCE] or hops != way[row, HOPS]:
            continue
        for edge in range(reverse.start[row], reverse.end[row]):
            to = reverse.member[edge]
            distance = so_far + (reverse.edge_value[edge] if len(reverse.edge_value) else 1.0)
            if not is_open[to] or distance > way[to, DISTANCE]:
                continue
            if distance < way[to, DISTANCE] or hops + 1 < way[to, HOPS]:
                way[to, DISTANCE], way[to, HOPS], way[to, PREVIOUS] = distance, hops + 1, node[row]
                if goes_on:
                    heapq.heappush(queue, (distance, hops + 1, np.int64(to)))
            elif hops + 1 == way[to, HOPS]:
                way[to, PREVIOUS] = min(way[to, PREVIOUS], node[row])

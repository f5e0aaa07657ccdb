"""The searches of a task that holds the whole graph. They add to the columns of `Credit`."""

import heapq

import numpy as np

from mr_jobs.engine import Array, Kernel
from mr_jobs.engine.kernel import count_bits
from mr_jobs.graph import KernelCsr
from mr_jobs.network.centrality.scores import ONE_PATH

WORD = 64
_AS_LONG = 1 + 1e-12  # so that 0.1 + 0.2 ties with 0.3

# Nodes, nearest first. By position: the distance, and where its edges of shortest paths start.
Ways = tuple[Array, Array, Array, Array]


@Kernel
def share_paths(
    edges: KernelCsr, sources: Array, amount: Array, square: Array, weight: Array, scales: bool
) -> None:
    """Brandes: path counts go forwards, breadth first, and each node's share in them backwards.
    As the end of a path, a node stands for *weight* nodes."""
    order, paths = np.empty(len(amount), np.uint32), np.zeros(len(amount))
    is_ahead = np.ones(len(amount), np.bool_)  # a byte, which stays in the cache
    hops, first_onward = np.zeros(len(amount), np.uint32), np.zeros(len(amount) + 1, np.int64)
    onward = np.empty(len(edges.member) + 1, np.uint32)
    for source in sources:
        order[0], paths[source] = source, ONE_PATH
        start, reached, kept, level = 0, 1, 0, 0
        while start < reached:
            end = reached
            for at in range(start, end):
                is_ahead[order[at]], hops[at] = False, level
            for at in range(start, end):
                node = order[at]
                for edge in range(edges.start[node], edges.end[node]):
                    # Without a branch, which could not be predicted. Hence the spare slot.
                    onward[kept] = friend = edges.member[edge]
                    kept += is_ahead[friend]
                first_onward[at + 1] = kept
                for edge in range(first_onward[at], kept):
                    friend = onward[edge]
                    if not paths[friend]:
                        order[reached], reached = friend, reached + 1
                    paths[friend] += paths[node]
            start, level = end, level + 1
        ways = order[:reached], hops, first_onward, onward
        _share_back(ways, paths, amount, square, weight, scales)
        for at in range(reached):
            is_ahead[order[at]] = True


def _share_back(
    ways: Ways, paths: Array, amount: Array, square: Array, weight: Array, scales: bool
) -> None:
    order, distance, first_onward, onward = ways
    for at in range(len(order) - 1, 0, -1):
        node, passed, scale = order[at], 0.0, distance[at] / distance[1] if scales else 1.0
        for edge in range(first_onward[at], first_onward[at + 1]):
            passed += paths[onward[edge]]
        share = paths[node] * passed * scale * weight[order[0]]
        amount[node] += share
        square[node] += share * share
        # From here on: what a path to the node is worth.
        paths[node] = passed + weight[node] / (paths[node] * scale)
    for node in order:
        paths[node] = 0


def _nearest_first(edges: KernelCsr, source: int, way: Array, order: Array, distance: Array) -> int:
    """Dijkstra's method. *way* is by node, and infinite before. Gives how many it reached."""
    queue, way[source], reached = [(0.0, np.int64(source))], 0, 0
    while queue:
        so_far, node = heapq.heappop(queue)
        if so_far > way[node]:
            continue
        order[reached], distance[reached], reached = node, so_far, reached + 1
        for edge in range(edges.start[node], edges.end[node]):
            friend, further = edges.member[edge], so_far + edges.edge_value[edge]
            if further < way[friend]:
                way[friend] = further
                heapq.heappush(queue, (further, np.int64(friend)))
    return reached


@Kernel
def share_weighted_paths(
    edges: KernelCsr, sources: Array, amount: Array, square: Array, weight: Array, scales: bool
) -> None:
    """As `share_paths`, by the edges' lengths."""
    order, paths = np.empty(len(amount), np.uint32), np.zeros(len(amount))
    way, distance = np.full(len(amount), np.inf), np.empty(len(amount))
    first_onward, onward = np.zeros(len(amount) + 1, np.int64), np.empty_like(edges.member)
    for source in sources:
        reached = _nearest_first(edges, source, way, order, distance)
        paths[source], kept = ONE_PATH, 0
        for at in range(reached):
            node, way[order[at]] = order[at], -np.inf  # no way leads back to it
            for edge in range(edges.start[node], edges.end[node]):
                friend = edges.member[edge]
                if distance[at] + edges.edge_value[edge] <= way[friend] * _AS_LONG:
                    paths[friend] += paths[node]
                    onward[kept], kept = friend, kept + 1
            first_onward[at + 1] = kept
        ways = order[:reached], distance, first_onward, onward
        _share_back(ways, paths, amount, square, weight, scales)
        for at in range(reached):
            way[order[at]] = np.inf


@Kernel
def add_weighted_nearness(edges: KernelCsr, sources: Array, amount: Array, square: Array) -> None:
    """1 / distance from each source."""
    order, way = np.empty(len(amount), np.uint32), np.full(len(amount), np.inf)
    distance = np.empty(len(amount))
    for source in sources:
        for at in range(_nearest_first(edges, source, way, order, distance)):
            nearness, way[order[at]] = 1 / distance[at] if at else 0.0, np.inf
            amount[order[at]] += nearness
            square[order[at]] += nearness * nearness


@Kernel
def add_nearness(edges: KernelCsr, sources: Array, amount: Array, square: Array) -> None:
    """1 / hops from each source. A word holds a bit for each of 64 searches, which so go along
    an edge together (Then et al. 2014)."""
    seen, arriving = np.zeros(len(amount), np.uint64), np.zeros(len(amount), np.uint64)
    frontier, searches = np.empty(len(amount), np.uint32), np.empty(len(amount), np.uint64)
    following, met = np.empty(len(amount), np.uint32), np.empty(len(amount), np.uint32)
    for first in range(0, len(sources), WORD):
        found, met_count, hops = min(WORD, len(sources) - first), 0, 0
        for bit in range(found):
            following[bit] = node = sources[first + bit]
            arriving[node] = np.uint64(1) << np.uint64(bit)
        while found:
            nearness = 1 / hops if hops else 0.0
            for at in range(found):
                frontier[at] = node = following[at]
                if not seen[node]:
                    met[met_count], met_count = node, met_count + 1
                searches[at], arriving[node] = arriving[node], 0
                seen[node] |= searches[at]
                gain = count_bits(searches[at]) * nearness
                amount[node] += gain
                square[node] += gain * nearness
            size, found, hops = found, 0, hops + 1
            for at in range(size):
                node, here = frontier[at], searches[at]
                for edge in range(edges.start[node], edges.end[node]):
                    friend = edges.member[edge]
                    if here & ~seen[friend]:
                        if not arriving[friend]:
                            following[found], found = friend, found + 1
                        arriving[friend] |= here & ~seen[friend]
        for at in range(met_count):
            seen[met[at]] = 0

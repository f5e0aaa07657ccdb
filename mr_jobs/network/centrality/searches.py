"""The searches of a task that holds the whole graph. They add to the columns of `Credit`."""

import numpy as np

from mr_jobs.engine import Array, Kernel
from mr_jobs.engine.kernel import count_bits
from mr_jobs.graph import KernelCsr
from mr_jobs.network.centrality.scores import ONE_PATH

WORD = 64


@Kernel
def share_paths(
    edges: KernelCsr, sources: Array, amount: Array, square: Array, weight: Array, scales: bool
) -> None:
    """Brandes: path counts go forwards, breadth first, and each node's share in them backwards.
    As the end of a path, a node stands for *weight* nodes."""
    order, paths = np.empty(len(amount), np.uint32), np.zeros(len(amount))
    is_ahead = np.ones(len(amount), np.bool_)  # a byte, which stays in the cache
    # By position in `order`: the hops, and the edges of shortest paths.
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
        for at in range(reached - 1, 0, -1):
            node, passed, scale = order[at], 0.0, float(hops[at]) if scales else 1.0
            for edge in range(first_onward[at], first_onward[at + 1]):
                passed += paths[onward[edge]]
            share = paths[node] * passed * scale * weight[source]
            amount[node] += share
            square[node] += share * share
            # From here on: what a path to the node is worth.
            paths[node] = passed + weight[node] / (paths[node] * scale)
        for at in range(reached):
            is_ahead[order[at]], paths[order[at]] = True, 0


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

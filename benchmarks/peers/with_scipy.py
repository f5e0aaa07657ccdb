"""The floor: one tuned process with the whole graph in memory.

SciPy does the work, and Numba the two loops for which SciPy has no fast form.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.peers import DAMPING, LABEL_STEPS, PAGERANK_STEPS
from benchmarks.peers.arrays import Array, Edges, answer


def pagerank(edges: Edges) -> Array:
    nodes = edges.nodes
    out_degree = np.bincount(edges.sources, minlength=nodes)
    sinks = np.flatnonzero(out_degree == 0)
    share = DAMPING / np.maximum(out_degree, 1)
    # Twenty products do not repay a conversion to compressed rows.
    inward = _matrix(edges.targets, edges.sources, nodes, np.float64)
    ranks: Array = np.full(nodes, 1 / nodes)
    for _ in range(PAGERANK_STEPS):
        ranks = inward @ (ranks * share) + (1 - DAMPING + DAMPING * ranks[sinks].sum()) / nodes
    return ranks


def triangles(edges: Edges) -> Array:
    from benchmarks.peers.loops import count_triangles  # only its users pay for Numba's import

    place = np.empty(edges.nodes, np.int32)
    place[np.argsort(edges.degrees())] = np.arange(edges.nodes)
    upward = Edges(edges.ids, place[edges.sources], place[edges.targets]).undirected()
    starts = np.searchsorted(upward.sources, np.arange(edges.nodes + 1))
    counts: Array = count_triangles(starts, upward.targets.view(np.uint32))[place]
    return counts


def components(edges: Edges) -> Array:
    matrix = _matrix(edges.sources, edges.targets, edges.nodes, np.float64)
    labels: Array = csgraph.connected_components(matrix, directed=False)[1]
    return labels


def communities(edges: Edges) -> Array:
    from benchmarks.peers.loops import commonest_labels

    outward = _matrix(edges.sources, edges.targets, edges.nodes, np.int8).tocsr()
    both = outward + outward.T  # 2 for a reciprocal neighbour
    labels = np.arange(edges.nodes, dtype=np.int32)
    for _ in range(LABEL_STEPS):
        labels = commonest_labels(both.indptr, labels[both.indices], both.data)
    return edges.ids[labels]


def _matrix(rows: Array, columns: Array, nodes: int, dtype: type) -> sparse.coo_array:
    return sparse.coo_array((np.ones(len(rows), dtype), (rows, columns)), shape=(nodes, nodes))


if __name__ == "__main__":
    answer({task.__name__: task for task in (pagerank, triangles, components, communities)})

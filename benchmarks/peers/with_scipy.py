"""The floor: one tuned process with the whole graph in memory.

SciPy does the work, and Numba the two loops for which SciPy has no fast form.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from benchmarks.peers import DAMPING, LABEL_STEPS, PAGERANK_STEPS, TOLERANCE, WEIGHTED_SAMPLES
from benchmarks.peers.arrays import Array, Edges, answer, sampled_closeness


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


def eigenvector(edges: Edges) -> Array:
    scores: Array = np.abs(linalg.eigsh(_friends(edges), 1, which="LA", tol=TOLERANCE)[1])
    return scores


def hits(edges: Edges) -> Array:
    matrix = _matrix(edges.sources, edges.targets, edges.nodes, np.float64)
    hubs, _, authorities = linalg.svds(matrix, 1, tol=TOLERANCE**0.5)  # which it squares
    scores = np.abs(np.column_stack([hubs, authorities.T]))
    shares: Array = scores / scores.sum(axis=0)
    return shares


def embed(edges: Edges) -> Array:
    """From socialmr's random vectors."""
    from mr_jobs.engine import Strings
    from mr_jobs.engine.draws import draw_words
    from mr_jobs.engine.ids import hashes_of

    friends, hashes = _friends(edges), hashes_of(Strings.of(edges.ids))
    draws = np.column_stack([draw_words(hashes, 0, n) for n in range(0, 128, 8)]).view(np.uint8)
    degree = np.diff(friends.indptr)[:, None]
    vectors = (1.0 * (draws >= 213) - (draws < 43)) / np.sqrt(degree)
    embedding: Array = np.zeros_like(vectors)
    for weight in (0, 0, 1, 4):
        vectors = friends @ vectors
        vectors /= degree
        if weight:
            embedding += vectors * (weight / np.linalg.norm(vectors, axis=1, keepdims=True))
    return embedding


def weighted_closeness(edges: Edges) -> Array:
    matrix = sparse.csr_array((edges.lengths, (edges.sources, edges.targets)), (edges.nodes,) * 2)
    return sampled_closeness(edges, WEIGHTED_SAMPLES, lambda at: csgraph.dijkstra(matrix, True, at))


def project(edges: Edges) -> tuple[Array, ...]:
    matrix = _matrix(edges.sources, edges.targets, edges.nodes, np.int32).tocsr()
    pairs = sparse.triu(matrix @ matrix.T, 1)
    return edges.ids[pairs.row], edges.ids[pairs.col], pairs.data


def resource(edges: Edges) -> tuple[Array, ...]:
    """Each node's ten best, some rows of the product at a time."""
    friends, found = _friends(edges), []
    shares = (sparse.diags_array(1 / np.diff(friends.indptr)) @ friends).tocsr()
    for first in range(0, edges.nodes, 200):
        own = friends[first : first + 200]
        scores = own @ shares
        for row in range(own.shape[0]):
            entries = slice(*scores.indptr[row : row + 2])
            node, score = scores.indices[entries], scores.data[entries].astype(np.float32)
            known = np.append(own.indices[slice(*own.indptr[row : row + 2])], first + row)
            score[np.isin(node, known, kind="table")] = 0
            best = np.flatnonzero(score >= np.partition(score, -min(10, len(score)))[-10:][0])
            best = best[np.lexsort((node[best], -score[best]))][:10]
            found += [(first + row, each) for each in node[best[score[best] > 0]]]
    return *edges.ids[np.transpose(found)], np.full(len(found), 2)


def _friends(edges: Edges) -> sparse.csr_array:
    pairs = edges.undirected()
    half = _matrix(pairs.sources, pairs.targets, edges.nodes, np.float64).tocsr()
    return half + half.T


def _matrix(rows: Array, columns: Array, nodes: int, dtype: type) -> sparse.coo_array:
    return sparse.coo_array((np.ones(len(rows), dtype), (rows, columns)), shape=(nodes, nodes))


if __name__ == "__main__":
    tasks = pagerank, triangles, components, communities, eigenvector, hits, embed
    answer({task.__name__: task for task in (*tasks, weighted_closeness, project, resource)})

"""igraph. Its PageRank has no fixed number of steps, so it runs to convergence.

Its label propagation is asynchronous, so that task is absent.
"""

import igraph
import numpy as np

from benchmarks.peers import DAMPING
from benchmarks.peers.arrays import Array, Edges, answer, triangles_from_clustering


def pagerank(edges: Edges) -> Array:
    return np.array(_graph(edges, directed=True).pagerank(damping=DAMPING))


def triangles(edges: Edges) -> Array:
    pairs = edges.undirected()
    coefficients = _graph(pairs).transitivity_local_undirected(mode="zero")
    return triangles_from_clustering(np.array(coefficients), pairs.degrees())


def components(edges: Edges) -> Array:
    return np.array(_graph(edges).connected_components().membership)


def _graph(edges: Edges, directed: bool = False) -> igraph.Graph:
    pairs = np.stack([edges.sources, edges.targets], axis=1, dtype=np.int64)
    return igraph.Graph(edges.nodes, pairs, directed)


if __name__ == "__main__":
    answer({task.__name__: task for task in (pagerank, triangles, components)})

"""igraph. Its PageRank has no fixed number of steps, so it runs to convergence.

Its label propagation is asynchronous, so that task is absent.
"""

from dataclasses import replace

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


def eigenvector(edges: Edges) -> Array:
    scores = np.array(_graph(edges.undirected()).eigenvector_centrality())
    unit: Array = scores / np.linalg.norm(scores)
    return unit


def hits(edges: Edges) -> Array:
    graph = _graph(edges, directed=True)
    scores = np.column_stack([graph.hub_score(), graph.authority_score()])
    shares: Array = scores / scores.sum(axis=0)
    return shares


def constraint(edges: Edges) -> Array:
    return np.array(_graph(edges.undirected()).constraint())


def project(edges: Edges) -> tuple[Array, ...]:
    graph = _graph(replace(edges, ids=np.tile(edges.ids, 2), targets=edges.targets + edges.nodes))
    is_item = [False] * edges.nodes + [True] * edges.nodes
    pairs = graph.bipartite_projection(is_item, which=0)
    return *edges.ids[np.array(pairs.get_edgelist()).T], np.array(pairs.es["weight"])


def _graph(edges: Edges, directed: bool = False) -> igraph.Graph:
    pairs = np.stack([edges.sources, edges.targets], axis=1, dtype=np.int64)
    return igraph.Graph(edges.nodes, pairs, directed)


if __name__ == "__main__":
    tasks = pagerank, triangles, components, eigenvector, hits, constraint, project
    answer({task.__name__: task for task in tasks})

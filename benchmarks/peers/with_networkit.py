"""NetworKit on all cores. Its label propagation is asynchronous, so that task is absent."""

import networkit
import numpy as np

from benchmarks.peers import DAMPING, PAGERANK_STEPS
from benchmarks.peers.arrays import Array, Edges, answer, triangles_from_clustering


def pagerank(edges: Edges) -> Array:
    sinks = networkit.centrality.SinkHandling.DistributeSinks
    ranking = networkit.centrality.PageRank(
        _graph(edges, directed=True), damp=DAMPING, tol=0, distributeSinks=sinks
    )
    ranking.maxIterations = PAGERANK_STEPS
    return np.array(ranking.run().scores())


def triangles(edges: Edges) -> Array:
    pairs = edges.undirected()
    clustering = networkit.centrality.LocalClusteringCoefficient(_graph(pairs), turbo=True)
    return triangles_from_clustering(np.array(clustering.run().scores()), pairs.degrees())


def components(edges: Edges) -> Array:
    graph = _graph(edges)  # needs a name: the search does not keep it alive
    search = networkit.components.ConnectedComponents(graph)
    return np.array(search.run().getPartition().getVector())


def _graph(edges: Edges, directed: bool = False) -> networkit.Graph:
    graph = networkit.Graph(edges.nodes, directed=directed)
    graph.addEdges((edges.sources.astype(np.uint64), edges.targets.astype(np.uint64)))
    return graph


if __name__ == "__main__":
    answer({task.__name__: task for task in (pagerank, triangles, components)})

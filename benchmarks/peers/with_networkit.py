"""NetworKit on all cores. Its label propagation is asynchronous, so that task is absent."""

from typing import Any

import networkit
import numpy as np

from benchmarks.peers import DAMPING, PAGERANK_STEPS, SAMPLES, TOLERANCE, WEIGHTED_SAMPLES
from benchmarks.peers.arrays import (
    Array,
    Edges,
    answer,
    sampled_closeness,
    triangles_from_clustering,
)


def pagerank(edges: Edges) -> Array:
    sinks = networkit.centrality.SinkHandling.DistributeSinks
    ranking = networkit.centrality.PageRank(
        graph_of(edges, directed=True), damp=DAMPING, tol=0, distributeSinks=sinks
    )
    ranking.maxIterations = PAGERANK_STEPS
    return np.array(ranking.run().scores())


def triangles(edges: Edges) -> Array:
    pairs = edges.undirected()
    clustering = networkit.centrality.LocalClusteringCoefficient(graph_of(pairs), turbo=True)
    return triangles_from_clustering(np.array(clustering.run().scores()), pairs.degrees())


def components(edges: Edges) -> Array:
    graph = graph_of(edges)  # needs a name: the search does not keep it alive
    search = networkit.components.ConnectedComponents(graph)
    return np.array(search.run().getPartition().getVector())


def louvain(edges: Edges) -> Array:
    graph = graph_of(edges.undirected())
    return np.array(networkit.community.PLM(graph).run().getPartition().getVector())


def paths(edges: Edges) -> Array:
    graph, start = graph_of(edges), edges.sources[0]
    return np.array(networkit.distance.BFS(graph, start, storePaths=False).run().getDistances())


def lengths(edges: Edges) -> Array:
    graph = graph_of(edges, directed=True)
    search = networkit.distance.Dijkstra(graph, edges.sources[0], storePaths=False)
    return np.array(search.run().getDistances())


def strong(edges: Edges) -> Array:
    graph = graph_of(edges, directed=True)
    search = networkit.components.StronglyConnectedComponents(graph)
    return np.array(search.run().getPartition().getVector())


def cores(edges: Edges) -> Array:
    graph = graph_of(edges.undirected())
    return np.array(networkit.centrality.CoreDecomposition(graph).run().scores())


def betweenness(edges: Edges) -> Array:
    graph = graph_of(edges.undirected())
    estimate = networkit.centrality.EstimateBetweenness(graph, SAMPLES, parallel=True)
    return np.array(estimate.run().scores())


def closeness(edges: Edges, samples: int = SAMPLES) -> Array:
    """Its own sampled closeness is not the harmonic one, so these are its parallel searches."""
    graph = graph_of(edges, directed=edges.lengths is not None)

    def search(sources: Array) -> Any:
        return networkit.distance.SPSP(graph, sources.tolist()).run().getDistances(True)

    return sampled_closeness(edges, samples, search)


def weighted_closeness(edges: Edges) -> Array:
    return closeness(edges, WEIGHTED_SAMPLES)


def weighted_betweenness(edges: Edges) -> Array:
    graph = graph_of(edges, directed=True)
    estimate = networkit.centrality.EstimateBetweenness(graph, WEIGHTED_SAMPLES, parallel=True)
    return np.array(estimate.run().scores())


def eigenvector(edges: Edges) -> Array:
    """It stops on the change of the eigenvalue, which settles long before the vector."""
    graph = graph_of(edges.undirected())
    return np.array(
        networkit.centrality.EigenvectorCentrality(graph, TOLERANCE / 1e3).run().scores()
    )


def graph_of(edges: Edges, directed: bool = False) -> networkit.Graph:
    graph = networkit.Graph(edges.nodes, edges.lengths is not None, directed)
    ends = edges.sources.astype(np.uint64), edges.targets.astype(np.uint64)
    graph.addEdges(ends if edges.lengths is None else (edges.lengths, ends))
    return graph


if __name__ == "__main__":
    searches = paths, lengths, betweenness, closeness, weighted_betweenness, weighted_closeness
    tasks = pagerank, triangles, components, louvain, strong, cores, eigenvector, *searches
    answer({task.__name__: task for task in tasks})

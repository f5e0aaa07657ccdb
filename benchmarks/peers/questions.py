"""``SYSTEM EDGES``: prints the seconds that each of ten questions takes, and a figure from it."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.peers import DAMPING, first_id
from benchmarks.peers.arrays import read_edges

SOURCES = 64

Answers = Iterator[tuple[str, Any]]


def with_socialmr(file: Path) -> Answers:
    import chains

    def largest(result: chains.Result) -> float:
        return float(np.max(result.arrow()[1].to_numpy()))

    graph, start = chains.Graph(file, directed=False), str(first_id(file))
    yield "load", len(graph)
    yield "degree", largest(graph.degree())
    yield "pagerank", largest(graph.pagerank())
    yield "components", graph.components().summary["components"]
    yield "clustering", graph.clustering().summary["average_clustering"]
    yield "cores", largest(graph.cores())
    yield "louvain", graph.communities().summary["modularity"]
    yield "search", largest(graph.paths(start=[start]))
    yield "personalised", largest(graph.pagerank(personalize=[start]))
    yield "friends", len(graph.friends(start))
    yield "betweenness", largest(graph.betweenness(samples=SOURCES))


def with_igraph(file: Path) -> Answers:
    import igraph

    pairs, start = (edges := read_edges(file)).undirected(), edges.sources[0]
    graph = igraph.Graph(edges.nodes, np.stack([pairs.sources, pairs.targets], 1, dtype=np.int64))
    yield "load", graph.vcount()
    yield "degree", max(graph.degree())
    yield "pagerank", max(graph.pagerank(damping=DAMPING))
    yield "components", len(graph.connected_components())
    yield "clustering", np.mean(graph.transitivity_local_undirected(mode="zero"))
    yield "cores", max(graph.coreness())
    yield "louvain", graph.community_multilevel().modularity
    yield "search", max(hops for hops in graph.distances(start)[0] if hops < np.inf)
    yield "personalised", max(graph.personalized_pagerank(reset_vertices=start))
    yield "friends", len(graph.neighbors(start))
    sources = np.random.default_rng(0).choice(edges.nodes, SOURCES, replace=False).tolist()
    yield "betweenness", max(graph.betweenness(sources=sources)) * edges.nodes / SOURCES


def with_networkit(file: Path) -> Answers:
    from networkit import centrality, community, components, distance

    from benchmarks.peers.with_networkit import graph_of

    graph, start = graph_of((edges := read_edges(file)).undirected()), edges.sources[0]
    yield "load", graph.numberOfNodes()
    yield "degree", max(centrality.DegreeCentrality(graph).run().scores())
    ranking = centrality.PageRank(graph, DAMPING, 1e-6)
    ranking.norm = centrality.Norm.L1_NORM  # as socialmr stops
    yield "pagerank", max(ranking.run().scores())
    yield "components", components.ConnectedComponents(graph).run().numberOfComponents()
    yield "clustering", np.mean(centrality.LocalClusteringCoefficient(graph, True).run().scores())
    yield "cores", max(centrality.CoreDecomposition(graph).run().scores())
    groups = community.PLM(graph).run().getPartition()
    yield "louvain", community.Modularity().getQuality(groups, graph)
    found = distance.BFS(graph, start, storePaths=False).run().getDistances()
    yield "search", max(hops for hops in found if hops < 1e300)
    yield "friends", len(list(graph.iterNeighbors(start)))
    estimate = centrality.EstimateBetweenness(graph, SOURCES, parallel=True)
    yield "betweenness", max(estimate.run().scores()) / 2  # it counts each pair both ways


def timed(ask: Callable[[Path], Answers], file: Path) -> dict[str, tuple[float, float]]:
    answers, started = {}, time.perf_counter()
    for question, figure in ask(file):
        answers[question] = time.perf_counter() - started, float(figure)
        started = time.perf_counter()
    return answers


if __name__ == "__main__":
    system, file = globals()[f"with_{sys.argv[1]}"], Path(sys.argv[2])
    timed(system, file)
    print(json.dumps(timed(system, file)))

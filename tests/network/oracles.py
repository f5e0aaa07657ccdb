"""Slow, obvious versions of the analyses that NetworkX does not have."""

from collections import Counter, defaultdict

import igraph
import networkx as nx

from tests.support import id_order


def directed_clustering(graph):
    """LDBC's definition."""
    values = {}
    for node in graph:
        around = set(graph.pred[node]) | set(graph.succ[node])
        links = sum(graph.has_edge(a, b) for a in around for b in around)
        values[node] = links / (len(around) * (len(around) - 1)) if len(around) > 1 else 0
    return values


def classic_pagerank(edges, iterations):
    links = defaultdict(set)
    for source, target in edges:
        links[source].add(target)
    ranks = dict.fromkeys(links, 1.0)
    for _ in range(iterations):
        received = defaultdict(float)
        for source in links.keys() & ranks.keys():
            for target in links[source]:
                received[target] += ranks[source] / len(links[source])
        ranks = {node: 0.15 + 0.85 * amount for node, amount in received.items()}
    return ranks


def votes(graph, labels, node):
    return Counter(labels[friend] for friend in nx.all_neighbors(graph, node))


def synchronous_labels(graph, iterations):
    labels = {node: node for node in graph}
    for _ in range(iterations):
        tallies = {node: votes(graph, labels, node) or {labels[node]: 0} for node in graph}
        labels = {
            node: min(tally, key=lambda label, tally=tally: (-tally[label], id_order(label)))
            for node, tally in tallies.items()
        }
    return labels


def smallest_in_component(graph):
    components = nx.connected_components(graph)
    return {
        node: first
        for nodes in components
        for first in [min(nodes, key=id_order)]
        for node in nodes
    }


def clique_table(cliques, nodes):
    """Per node: its cliques, the size of its largest, and the others in the first such one."""
    ordered = [sorted(clique, key=id_order) for clique in cliques]
    ordered.sort(key=lambda clique: (-len(clique), list(map(id_order, clique))))
    counts, largest = Counter(), {}
    for clique in ordered:
        counts.update(clique)
        for node in clique:
            largest.setdefault(node, clique)
    return {
        node: (counts[node], len(best), ",".join(peer for peer in best if peer != node))
        for node in nodes
        for best in [largest.get(node, [])]
    }


def recommendations(graph, user, max_hops, top):
    distance = nx.single_source_shortest_path_length(graph, user, cutoff=max_hops)
    mutual = Counter(other for friend in graph[user] for other in graph[friend])
    rows = [(user, node, hops, mutual[node]) for node, hops in distance.items() if hops > 1]
    rows.sort(key=lambda row: (row[2], -row[3], id_order(row[1])))
    return rows[: top or None]


def in_igraph(edges, directed=False):
    weighted = [(*edge, 1)[:3] for edge in edges]
    return igraph.Graph.TupleList(weighted, directed, weights=True).simplify(combine_edges="first")


def named_by_smallest(groups):
    members = (groups.graph.vs[group]["name"] for group in groups)
    return {node: first for ids in members for first in [min(ids, key=id_order)] for node in ids}


def centrality(graph, measure):
    lengths = graph.es["weight"] if graph.ecount() and "weight" in graph.edge_attributes() else None
    if measure == "betweenness":
        return graph.betweenness(weights=lengths)
    return graph.harmonic_centrality(mode="in", weights=lengths) if graph.vcount() > 1 else [0]


def shortest_ways(edges, starts, directed):
    """For each node that is reached: its distance, its hops and the node before it."""
    arcs = edges if directed else [*edges, *((b, a, length) for a, b, length in edges)]
    ways, offers = {}, [(0, 0, "", start) for start in starts]
    while offers := [offer for offer in offers if offer[3] not in ways]:
        distance, hops, last, node = min(offers, key=lambda way: (*way[:2], id_order(way[2])))
        ways[node] = distance, hops, last
        offers += [(distance + length, hops + 1, a, b) for a, b, length in arcs if a == node]
    return ways

"""Every network analysis against an oracle, node by node, on small generated graphs."""

import csv
from collections import defaultdict

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chains
from tests.network import oracles
from tests.support import by_id, edge_lists, id_order, partition_counts, simple_graph, write_edges

flags = st.booleans()


@pytest.fixture
def run(tmp_path):
    def analyse(analysis, edges, partitions, **options):
        path = write_edges(tmp_path / "edges.tsv", edges)
        return analysis(path, runner="inline", partitions=partitions, **options)

    return analyse


@given(edge_lists(), partition_counts, flags)
def test_degree_and_the_counts_of_every_summary(run, edges, partitions, directed):
    graph = simple_graph(edges, directed)
    result = run(chains.degree, edges, partitions, directed=directed)
    both = {n: (graph.in_degree(n), graph.out_degree(n)) for n in graph} if directed else None
    assert by_id(result) == (both or dict(graph.degree))
    summary = result.summary
    assert (summary["nodes"], summary["edges"]) == (len(graph), graph.number_of_edges())
    assert (summary["rows"], summary["self_loops"]) == (
        len(edges),
        len({a for a, b in edges if a == b}),
    )
    assert summary["average_degree"] == pytest.approx(
        (2 - directed) * len(graph.edges) / len(graph)
    )
    assert summary["max_degree"] == max(degree for _, degree in graph.degree)
    assert summary["histogram"] == {
        str(d): n for d, n in enumerate(nx.degree_histogram(graph)) if n
    }


@given(edge_lists(), partition_counts, flags, st.sampled_from([None, 1, 3]))
def test_neighbors(run, edges, partitions, directed, chunk_size):
    graph = simple_graph(edges, directed)
    chunks = defaultdict(list)
    for node, friends in run(
        chains.neighbors, edges, partitions, directed=directed, chunk_size=chunk_size
    ).rows():
        chunks[node].append(next(csv.reader([friends])))
    for node in graph:
        friends, size = sorted(graph[node], key=id_order), chunk_size or 99
        assert chunks.pop(node) == (
            [friends[n : n + size] for n in range(0, len(friends), size)] or [[]]
        )
    assert not chunks


@given(edge_lists(), partition_counts)
def test_triangles(run, edges, partitions):
    graph = simple_graph(edges)
    result = run(chains.triangles, edges, partitions)
    assert by_id(result) == nx.triangles(graph)
    assert result.summary["triangles"] == sum(nx.triangles(graph).values()) // 3
    assert result.summary["transitivity"] == pytest.approx(nx.transitivity(graph))


@given(edge_lists(max_edges=60), partition_counts, flags)
def test_constraint(run, edges, partitions, directed):
    graph = simple_graph(edges)
    befriended = [node for node in graph if graph[node]]
    measures = nx.constraint(graph, befriended), nx.effective_size(graph, befriended)
    wanted = {node: pytest.approx(tuple(each[node] for each in measures)) for node in befriended}
    assert by_id(run(chains.constraint, edges, partitions, directed=directed)) == wanted


@pytest.mark.parametrize("method", ["triangles", "two-hop"])
@given(edge_lists(), partition_counts, flags)
def test_clustering(run, method, edges, partitions, directed):
    graph = simple_graph(edges, directed)
    wanted = oracles.directed_clustering(graph) if directed else nx.clustering(graph)
    result = run(chains.clustering, edges, partitions, directed=directed, method=method)
    assert by_id(result) == pytest.approx(wanted)
    assert result.summary["average_clustering"] == pytest.approx(sum(wanted.values()) / len(graph))


@given(edge_lists(), st.sampled_from([1, 3]), flags, flags, flags, st.randoms())
def test_pagerank(run, edges, partitions, directed, weighted, personal, random):
    edges = [(*edge, random.choice([0, 0.5, 1, 9])) for edge in edges]
    graph = nx.DiGraph() if directed else nx.Graph()
    for source, target, weight in edges:
        before = graph.get_edge_data(source, target, {"weight": 0})["weight"]
        graph.add_edge(source, target, weight=before + weight if weighted else 1)
    restart = list(edges[0][:2]) if personal else None
    wanted = nx.pagerank(graph, 0.4, restart and dict.fromkeys(restart, 1), tol=1e-14, max_iter=999)
    options = {"directed": directed, "weighted": weighted, "personalize": restart}
    result = run(chains.pagerank, edges, partitions, damping=0.4, tolerance=1e-9, **options)
    assert by_id(result) == pytest.approx(wanted, abs=1e-9)
    assert result.summary["converged"]


@given(edge_lists(max_edges=15), partition_counts, st.integers(0, 4))
def test_classic_pagerank(run, edges, partitions, iterations):
    result = run(chains.pagerank, edges, partitions, variant="classic", iterations=iterations)
    assert by_id(result) == pytest.approx(oracles.classic_pagerank(edges, iterations))


@pytest.mark.parametrize("one_task", [0, 6, 1000])
@given(edge_lists(max_edges=14), partition_counts, flags)
def test_components(run, monkeypatch, one_task, edges, partitions, directed):
    monkeypatch.setattr("mr_jobs.network.components.LINKS_FOR_ONE_TASK", one_task)
    graph = simple_graph(edges)
    result = run(chains.components, edges, partitions, directed=directed)
    assert by_id(result) == oracles.smallest_in_component(graph)
    sizes = [len(nodes) for nodes in nx.connected_components(graph)]
    assert (result.summary["components"], result.summary["largest_component"]) == (
        len(sizes),
        max(sizes),
    )


@given(edge_lists(), partition_counts, flags, st.integers(1, 4))
def test_synchronous_communities(run, edges, partitions, directed, iterations):
    options = {"directed": directed, "method": "synchronous", "iterations": iterations}
    result = run(chains.communities, edges, partitions, **options)
    assert by_id(result) == oracles.synchronous_labels(simple_graph(edges, directed), iterations)


@given(edge_lists(max_edges=20), st.sampled_from([2, 5]), flags, st.randoms())
def test_communities_settle_and_ignore_order(run, edges, partitions, directed, random):
    graph = simple_graph(edges, directed)
    result = run(chains.communities, edges, partitions, directed=directed, method="settling")
    labels = by_id(result)
    for node in graph:
        votes = oracles.votes(graph, labels, node)
        assert votes[labels[node]] == max(votes.values(), default=0)
    groups = nx.utils.groups(labels).values()
    assert result.summary["communities"] == len(groups)
    if graph.edges:
        assert result.summary["modularity"] == pytest.approx(nx.community.modularity(graph, groups))
    permuted = random.sample(edges, len(edges))
    assert (
        by_id(run(chains.communities, permuted, 1, directed=directed, method="settling")) == labels
    )


@given(edge_lists(max_nodes=10, max_edges=60), partition_counts, st.integers(2, 4))
def test_cliques(run, edges, partitions, min_size):
    graph = simple_graph(edges)
    cliques = [clique for clique in nx.find_cliques(graph) if len(clique) >= min_size]
    result = run(chains.cliques, edges, partitions, min_size=min_size)
    assert by_id(result) == oracles.clique_table(cliques, graph)
    assert result.summary["maximal_cliques"] == len(cliques)
    assert result.summary["largest_clique"] == max(map(len, cliques), default=0)
    listed = run(chains.cliques, edges, partitions, min_size=min_size, list_cliques=True)
    assert sorted(listed.rows()) == sorted(
        (len(c), ",".join(sorted(c, key=id_order))) for c in cliques
    )


@pytest.mark.parametrize("top", [0, 2, 10])
@given(edge_lists(max_edges=22), partition_counts, flags, st.integers(2, 5), flags)
def test_recommend(run, monkeypatch, top, edges, partitions, directed, max_hops, for_two):
    # Small enough for these graphs to have crowds, long lists and several ranges of candidates.
    monkeypatch.setattr("mr_jobs.network.recommend.search.LONG_LIST", 3)
    monkeypatch.setattr("mr_jobs.network.recommend.search.CROWD", 2)
    monkeypatch.setattr("mr_jobs.network.recommend.lists.ARCS_PER_RANGE", 25)
    graph = simple_graph(edges, directed)
    users = list(edges[0]) if for_two else None
    wanted = {user: oracles.recommendations(graph, user, max_hops, top) for user in users or graph}
    options = {"directed": directed, "max_hops": max_hops, "top": top, "users": users}
    result = run(chains.recommend, edges, partitions, **options)
    rows = list(result.rows())
    assert {user: [row for row in rows if row[0] == user] for user in wanted} == wanted
    assert len(rows) == result.summary["recommendations"] == sum(map(len, wanted.values()))
    assert result.summary["average_hops"] * len(rows) == pytest.approx(sum(row[2] for row in rows))


@given(edge_lists(max_edges=20), partition_counts)
def test_recommend_per_user(run, edges, partitions):
    graph = simple_graph(edges)
    table = by_id(run(chains.recommend, edges, partitions, max_hops=3, per_user=True))
    assert table.keys() == set(graph)
    for user, row in table.items():
        wanted = oracles.recommendations(graph, user, 3, 10)
        hops = sum(each[2] for each in wanted) / max(len(wanted), 1)
        assert row == (len(wanted), pytest.approx(hops), ",".join(each[1] for each in wanted))

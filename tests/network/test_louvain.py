"""Louvain's communities: as good as igraph's, connected, and the same everywhere."""

import functools
import itertools
import random
import statistics

import igraph
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chains
from tests.network.public import GRAPHS, undirected
from tests.support import SAMPLE, by_id, edge_lists, id_order, shared, write_edges

slow = pytest.mark.slow


@pytest.fixture
def louvain(tmp_path, monkeypatch):
    def run(edges, partitions=1, room=None, **options):
        if room is not None:
            monkeypatch.setattr("mr_jobs.graph.partition.ARCS_FOR_ONE_TASK", room)
        path = write_edges(tmp_path / "edges.tsv", edges) if isinstance(edges, list) else edges
        options |= {"method": "louvain", "runner": "inline", "partitions": partitions}
        return chains.communities(path, **options)

    return run


@functools.cache
def igraphs_modularity(name):
    random.seed(0)
    return statistics.fmean(undirected(name).community_multilevel().modularity for _ in range(5))


@settings(max_examples=12)
@given(edge_lists(), st.sampled_from([0, 12, 999]), st.booleans(), st.booleans(), st.randoms())
def test_generated_graphs(louvain, pairs, room, directed, weighted, random):
    edges = [(*pair, random.choice([0, 0.1, 0.2, 0.3, 7])) for pair in pairs]
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(itertools.chain(*pairs))
    for source, target, weight in (edge for edge in edges if edge[0] != edge[1]):
        before = graph.get_edge_data(source, target, {"weight": 0})["weight"]
        graph.add_edge(source, target, weight=before + weight if weighted else 1)
    options = {"room": room, "directed": directed, "weighted": weighted}
    result = louvain(edges, random.choice([2, 3]), **options)
    labels = by_id(result)
    assert by_id(louvain(random.sample(edges, len(edges)), 1, **options)) == labels
    groups = nx.utils.groups(labels)
    for name, members in groups.items():
        assert name == min(members, key=id_order)
        assert nx.is_connected(graph.to_undirected().subgraph(members))
    if graph.size("weight"):
        modularity = nx.community.modularity(graph, groups.values())
        assert result.summary["modularity"] == pytest.approx(modularity, abs=1e-12)
        theirs = nx.community.modularity(graph, nx.community.louvain_communities(graph, seed=0))
        assert modularity > theirs - 0.1


@pytest.mark.parametrize(
    "name", [GRAPHS[0], *(pytest.param(n, marks=slow) for n in [*GRAPHS[1:], "NetHEPT.txt"])]
)
def test_public_graphs(louvain, tmp_path, name):
    graph, stored = undirected(name), tmp_path / "graph"
    chains.load(shared(f"graphs/{name}"), stored, directed=False)
    # With a third of the arcs as one task's room, the first levels are distributed.
    for seed, room in itertools.product(range(5), (10**7, 2 * graph.ecount() // 3)):
        result = louvain(stored, 1, room, random_seed=seed)
        labels = by_id(result)
        found = igraph.VertexClustering(graph, _numbered(map(labels.get, graph.vs["name"])))
        assert result.summary["modularity"] == pytest.approx(found.modularity)
        assert found.modularity >= 0.98 * igraphs_modularity(name)
    inside = graph.subgraph_edges([e for e, out in enumerate(found.crossing()) if not out], False)
    assert len(inside.connected_components()) == len(found)
    assert by_id(louvain(stored, 3, room, random_seed=seed)) == labels


def _numbered(labels):
    numbers = {}
    return [numbers.setdefault(label, len(numbers)) for label in labels]


def test_a_community_that_falls_apart_is_split(louvain, monkeypatch):
    def all_in_one(self, level, number, attempt):
        return level.node * 0, 1

    monkeypatch.setattr("mr_jobs.network.louvain.finish.FinishLevels._communities", all_in_one)
    assert by_id(louvain(["ab", "cd", "de"], 2)) == dict(zip("abcde", "aaccc", strict=True))


@pytest.mark.parametrize("room", [0, 999])
@pytest.mark.parametrize("unit", [1e-300, 1, 1e300])
def test_weights_decide_in_any_unit(louvain, room, unit):
    ring = [(n, (n + 1) % 6, unit * (9 if n % 2 else 1)) for n in range(6)]
    result = louvain(ring, 1, room, weighted=True)
    assert by_id(result) == dict(zip("012345", "011330", strict=True))
    assert result.summary["modularity"] == pytest.approx(0.9 - 1 / 3)


def test_resolution_sets_the_size(louvain):
    counts = [louvain(SAMPLE, resolution=r).summary["communities"] for r in (0, 1, 8, 1000)]
    assert counts == sorted(set(counts)) and (counts[0], counts[-1]) == (1, 200)


def test_a_long_path(louvain):
    summary = louvain([(n, n + 1) for n in range(20_000)], 4).summary
    assert summary["modularity"] > 0.98 and summary["levels"] > 3 and summary["jobs"] <= 13


@pytest.mark.parametrize(
    "options",
    [
        {"method": "settling", "weighted": True},
        {"method": "synchronous", "resolution": 2},
        {"iterations": 3},
    ],
)
def test_an_option_of_the_other_method_is_refused(options):
    with pytest.raises(chains.InputError, match="--method"):
        chains.communities(SAMPLE, **options)


@pytest.mark.parametrize("analysis", [chains.communities, chains.influencers, chains.profile])
def test_dense_teams_are_told_apart_by_default(tmp_path, monkeypatch, analysis):
    monkeypatch.setattr("chains.results.reporting.sections.pictures_of", lambda summary: [])
    teams = nx.planted_partition_graph(3, 12, 1, 0.35, seed=1)
    path = write_edges(tmp_path / "edges.tsv", teams.edges)
    assert chains.communities(path, method="settling").summary["communities"] < 3
    assert analysis(path, output=tmp_path / "out").summary["communities"] == 3

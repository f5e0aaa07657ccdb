"""Published graphs against their known figures, and node by node against igraph."""

import networkx as nx
import numpy as np
import pytest

import chains
from tests.network import oracles
from tests.network.public import GRAPHS, named, read, undirected
from tests.support import by_id, expected, shared

FORMATS = [
    "formats/PTBR_edges.csv",
    "formats/asoiaf-book1-edges.csv",
    "formats/foodweb-baydry.konect",
    "formats/karate.adjlist",
    "formats/out.petster-hamster-household",
    "formats/quaker-edges.csv",
    "formats/soc-dolphins.mtx",
    "formats/test.edgelist",
    "graphs/NetHEPT.txt",
]
slow = pytest.mark.slow
EVERY_WAY = [
    pytest.param(
        name, runner, partitions, marks=[] if (name, partitions) == (GRAPHS[0], 3) else slow
    )
    for name in GRAPHS
    for runner in ("inline", "local")
    for partitions in (1, 3, 8)
]


def assert_close(found, wanted, tolerance):
    assert found.keys() == wanted.keys()
    assert max(abs(found[node] - wanted[node]) for node in wanted) <= tolerance


def assert_known(result, name):
    known = {key: value for key, value in expected(name).items() if key in result.summary}
    assert len(known) > 2
    assert {key: result.summary[key] for key in known} == pytest.approx(known, abs=1e-9)


@pytest.mark.parametrize("name", FORMATS)
def test_published_formats_need_no_flags(name):
    for analysis in (chains.triangles, chains.clustering, chains.components):
        assert_known(analysis(shared(name), partitions=3, runner="inline"), name)


@pytest.mark.parametrize(("name", "runner", "partitions"), EVERY_WAY)
def test_each_node(name, runner, partitions):
    def run(analysis, **options):
        return analysis(shared(f"graphs/{name}"), runner=runner, partitions=partitions, **options)

    graph = undirected(name)
    degree = named(graph, graph.degree())
    clustering = named(graph, graph.transitivity_local_undirected(mode="zero"))
    assert by_id(run(chains.degree)) == degree
    triangles = run(chains.triangles)
    assert_known(triangles, f"graphs/{name}")
    assert by_id(triangles) == {
        n: round(c * degree[n] * (degree[n] - 1) / 2) for n, c in clustering.items()
    }
    for method in ("triangles", "two-hop"):
        result = run(chains.clustering, method=method)
        assert_known(result, f"graphs/{name}")
        assert_close(by_id(result), clustering, 1e-12)
    components = run(chains.components)
    assert_known(components, f"graphs/{name}")
    groups = [
        [int(n) for n in graph.vs[members]["name"]] for members in graph.connected_components()
    ]
    assert by_id(components) == {
        str(n): first for g in groups for first in [str(min(g))] for n in g
    }
    ranks = by_id(run(chains.pagerank, directed=True, tolerance=1e-8))
    assert_close(ranks, named(read(name), read(name).pagerank()), 1e-8)


def test_classic_pagerank_on_wiki_vote():
    result = chains.pagerank(shared("graphs/wiki-Vote.txt"), variant="classic", iterations=20)
    ids, ranks = zip(*result.summary["top"], strict=True)
    assert " ".join(ids) == "6634 2625 15 2398 4037 5412 4335 1297 2066 7553"
    assert ranks[:2] == pytest.approx((2.8585544543148, 2.6215622198034), abs=1e-12)
    assert len(by_id(result)) == 2316


@pytest.mark.parametrize("kind", ["directed", "undirected"])
@pytest.mark.parametrize(
    ("algorithm", "analysis", "options"),
    [
        ("PR", chains.pagerank, {"iterations": 2}),
        ("LCC", chains.clustering, {}),
        ("LCC", chains.clustering, {"method": "two-hop"}),
        ("WCC", chains.components, {}),
        ("CDLP", chains.communities, {"method": "synchronous", "iterations": 2}),
    ],
)
def test_graphalytics(kind, algorithm, analysis, options):
    edges, vertices, answer = (
        shared(f"graphalytics/example-{kind}{end}") for end in (".e", ".v", f"-{algorithm}")
    )
    result = analysis(
        edges, vertices=vertices, directed=kind == "directed", partitions=3, **options
    )
    wanted = {node: float(value) for node, value in map(str.split, answer.read_text().splitlines())}
    assert {node: float(value) for node, value in result.rows()} == pytest.approx(wanted, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "least"),
    [("facebook_combined.txt.gz", 0.80), ("email-Enron.txt.gz", 0.32)],
)
def test_label_propagation(name, least):
    path = shared(f"graphs/{name}")
    result = chains.communities(path, partitions=3, method="settling")
    labels, graph = by_id(result), undirected(name)
    judged = graph.modularity([int(labels[node]) for node in graph.vs["name"]])
    assert result.summary["modularity"] == pytest.approx(judged)
    assert judged >= least and result.summary["converged"]
    assert by_id(chains.communities(path, partitions=1, method="settling")) == labels


@pytest.mark.parametrize(
    "name",
    [
        "ca-GrQc.txt",
        *(pytest.param(n, marks=slow) for n in ("wiki-Vote.txt", "email-Enron.txt.gz")),
    ],
)
def test_cliques(name):
    result = chains.cliques(shared(f"graphs/{name}"), partitions=3)
    assert_known(result, f"graphs/{name}")
    ids = undirected(name).vs["name"]
    cliques = [[ids[n] for n in clique] for clique in undirected(name).maximal_cliques(min=2)]
    assert by_id(result) == oracles.clique_table(cliques, ids)


def test_facebook_has_too_many_cliques():
    with pytest.raises(chains.InputError, match=r"more than 500,000 .* --max-cliques"):
        chains.cliques(shared("graphs/facebook_combined.txt.gz"), max_cliques=500_000)


@pytest.mark.slow
def test_recommendations_for_one_user():
    result = chains.recommend(shared("graphs/soc-LiveJournal1Adj.txt.gz"), users=["11"])
    wanted = "27552 7785 27573 27574 27589 27590 27600 27617 27620 27667"
    assert [row[1] for row in result.rows()] == wanted.split()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "max_hops"),
    [("ca-GrQc.txt", 3), ("soc-LiveJournal1Adj.txt.gz", 2)],
)
def test_recommendations_for_everyone(name, max_hops):
    ids = undirected(name).vs["name"]
    graph = nx.Graph((ids[a], ids[b]) for a, b in undirected(name).get_edgelist())
    wanted = [row for user in graph for row in oracles.recommendations(graph, user, max_hops, 10)]
    result = chains.recommend(shared(f"graphs/{name}"), max_hops=max_hops, partitions=3)
    assert sorted(result.rows(), key=lambda row: row[0]) == sorted(wanted, key=lambda row: row[0])


@pytest.mark.parametrize(
    "name", ["ca-GrQc.txt", pytest.param("wiki-Vote.txt", marks=pytest.mark.slow)]
)
def test_constraint(name):
    graph, found = (
        undirected(name),
        by_id(chains.constraint(shared(f"graphs/{name}"), partitions=4)),
    )
    wanted = {node: value for node, value in named(graph, graph.constraint()).items() if value > 0}
    assert {node: value for node, (value, _) in found.items()} == pytest.approx(wanted, rel=1e-9)


def test_a_projection_of_votes():
    arcs = read("wiki-Vote.txt")
    votes, names = arcs.get_adjacency_sparse(), np.array(arcs.vs["name"])
    common = (votes @ votes.T).tocoo()
    kept = (common.data >= 20) & (common.row < common.col)
    wanted = zip(names[common.row[kept]], names[common.col[kept]], common.data[kept], strict=True)
    found = chains.project(shared("graphs/wiki-Vote.txt"), onto="left", min_shared=20, partitions=3)
    assert sorted(found.rows()) == sorted(wanted)

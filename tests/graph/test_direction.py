"""A flag, a declaration, a hint or a mutual pair settles direction. Without any, commands ask."""

import json

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given

import chains
from tests.formats.graphs.support import offered, refusal, saved
from tests.support import ROOT, by_id, edge_lists, partition_counts, simple_graph, write_edges

EDGES = [(n // 3 + 1, n + 2) for n in range(24)]  # a tree, with each pair once


def table(heading="", row="{} {}"):
    return heading + "".join(row.format(*edge) + "\n" for edge in EDGES)


def node_link(**keys):
    links = [{"source": a, "target": b} for a, b in EDGES]
    return json.dumps({"nodes": [{"id": n} for n in range(1, 26)], "links": links, **keys})


def market(kind):
    return table(f"%%MatrixMarket matrix coordinate pattern {kind}\n25 25 24\n")


DECLARED = {
    "graphml": lambda path: nx.write_graphml(nx.DiGraph(EDGES), path),
    "gml": lambda path: nx.write_gml(nx.DiGraph(EDGES), path),
    "pajek": table("*Vertices 25\n*Arcs\n"),
    "node-link": node_link(directed=True),
    "market": market("general"),
    "konect": table("% asym unweighted\n"),
    "dimacs": table("p sp 25 24\n", "a {} {} 1"),
    "gephi": table("Source,Target,Type\n", "{},{},Directed"),
}
HINTED = {
    "snap": table("# Directed graph (each unordered pair of nodes is saved once)\n"),
    "follower": table("follower,followee\n", "{},{}"),
    "follower second": table("user_id,follower_id\n", "{1},{0}"),
    "cited first": table("cited\tciting\n", "{1}\t{0}"),
    "in a comment": table("# sender receiver\n"),
    "json": table(row='{{"sender": {}, "recipient": {}}}'),
}
UNDIRECTED = {
    "graphml": lambda path: nx.write_graphml(nx.Graph(EDGES), path),
    "node-link": node_link(directed=False),
    "market": market("symmetric"),
    "gephi": table("Source,Target,Type\n", "{},{},Undirected"),
    "snap": table("# Undirected graph: ../../data/output/dblp.ungraph.txt\n"),
}
SILENT = {
    "bare": table(),
    "source and target": table("source,target\n", "{},{}"),
    "d3": node_link(),
    "with a loop and a repeat": table() + "3 3\n1 2\n",
}


def assert_ranks(result, directed, loops=()):
    graph = simple_graph([tuple(map(str, edge)) for edge in EDGES], directed)
    graph.add_edges_from(loops)
    assert result.summary["directed"] == directed
    assert by_id(result) == pytest.approx(nx.pagerank(graph, tol=1e-9, max_iter=500), abs=1e-5)


def followed_by(graph):
    results = {
        "paths": chains.paths(graph, start=["2"]),
        "closeness": chains.closeness(graph),
        "strong": chains.components(graph, strong=True),
        "degree": chains.degree(graph),
    }
    return {name for name, result in results.items() if result.summary["directed"]}


@pytest.mark.parametrize(
    ("content", "followers"),
    [
        pytest.param(content, followers, id=f"{kind} {name}")
        for kind, files, followers in [
            ("declared", DECLARED, {"paths", "closeness", "strong"}),
            ("hinted", HINTED, {"strong"}),
            ("undirected", UNDIRECTED, set()),
        ]
        for name, content in files.items()
    ],
)
def test_what_a_file_says_is_followed_also_once_stored(tmp_path, content, followers):
    path = saved(tmp_path, content)
    for graph in (path, chains.load(path, tmp_path / "stored").folder):
        assert_ranks(chains.pagerank(graph), directed=bool(followers))
        assert followed_by(graph) == followers


def test_a_graph_object_declares_and_a_table_hints():
    assert_ranks(chains.pagerank(nx.DiGraph(EDGES)), directed=True)
    assert_ranks(chains.pagerank(nx.Graph(EDGES)), directed=False)
    assert followed_by(nx.DiGraph(EDGES)) == {"paths", "closeness", "strong"}
    assert_ranks(chains.pagerank(pd.DataFrame(EDGES, columns=["citing", "cited"])), directed=True)


def test_results_hint(tmp_path):
    messages = [{"id": str(b), "parent": str(a), "author": str(b)} for a, b in [(0, 1), *EDGES]]
    talk = saved(tmp_path, "".join(json.dumps(message) + "\n" for message in messages))
    replies = chains.replies(talk, no_stance=True)
    assert replies.summary["replies"] == 24 and chains.pagerank(replies.folder).summary["directed"]
    for directed in (True, False):
        lists = chains.neighbors(saved(tmp_path, table()), directed=directed)
        assert_ranks(chains.pagerank(lists.folder), directed)


@pytest.mark.parametrize("name", SILENT)
def test_without_a_sign_pagerank_asks_and_each_answer_is_right(tmp_path, name):
    path, output = saved(tmp_path, SILENT[name]), tmp_path / "ranks"
    flags = list(offered(refusal(path, chains.pagerank, output=output)))
    assert [flag.split()[0] for flag in flags] == ["--undirected", "--directed"]
    assert "--undirected" in refusal(chains.load(path, tmp_path / "g").folder, chains.pagerank)
    for directed in (False, True):
        result = chains.pagerank(path, output, directed=directed, overwrite=directed)
        assert_ranks(result, directed, loops=[("3", "3")] * ("loop" in name))


def test_who_asks_and_who_does_not(tmp_path):
    path = saved(tmp_path, table())
    for analysis, options in [(chains.cascade, {"start": ["1"]}), (chains.seeds, {"k": 1})]:
        assert "--undirected" in refusal(path, analysis, **options)
    assert followed_by(path) == {"strong"}
    assert chains.pagerank(path, variant="classic").summary["directed"]
    assert not chains.influencers(path, trials=1).summary["directed"]
    assert chains.pagerank(EDGES[:19]).summary["directed"]
    assert "--undirected" in refusal(EDGES[:20], chains.pagerank)
    thinned = [(*edge, number) for number, edge in enumerate(EDGES)]
    assert "--undirected" in refusal(thinned, chains.pagerank, min_weight=20)


@given(edge_lists(max_edges=8), partition_counts)
def test_any_pair_both_ways_is_found_in_no_further_job(tmp_path, edges, partitions):
    star = [("hub", f"leaf{n}") for n in range(20)]
    files = [write_edges(tmp_path / f"{n}.tsv", [*star, *edges[n::2]]) for n in range(2)]
    options = {"partitions": partitions, "iterations": 1}
    if any(a != b and (b, a) in edges for a, b in edges):
        found, told = (
            chains.pagerank(files, runner="inline", directed=flag, **options)
            for flag in (None, True)
        )
        assert by_id(found) == by_id(told) and found.summary["jobs"] == told.summary["jobs"]
    else:
        assert "lists no pair both ways" in refusal(files, chains.pagerank, **options)


def test_finding_out_costs_a_profile_no_job(tmp_path, monkeypatch):
    monkeypatch.setattr("chains.results.reporting.sections.pictures_of", lambda summary: [])
    found, told = (
        chains.profile(EDGES, output=tmp_path / str(flag), directed=flag, partitions=2).summary
        for flag in (None, False)
    )
    assert (found["jobs"], found["highest_ranked"]) == (told["jobs"], told["highest_ranked"])


def test_files_that_disagree(tmp_path):
    declared, hinted, undirected, bare = (
        saved(tmp_path, content, str(number))
        for number, content in enumerate(
            [DECLARED["konect"], HINTED["snap"], UNDIRECTED["snap"], SILENT["bare"]]
        )
    )
    assert_ranks(chains.pagerank([undirected, bare]), directed=False)
    assert "says that it is undirected" in refusal([hinted, undirected], chains.pagerank)
    assert "says that it is directed" in refusal([declared, bare], chains.closeness)
    assert_ranks(chains.pagerank([hinted, undirected], directed=True), directed=True)


def test_the_sample_is_undirected():
    assert not chains.pagerank(ROOT / "data" / "friends.tsv").summary["directed"]

"""Inputs on which graph tools are known to go wrong, with the right answers."""

import gzip
import itertools
import random

import networkx as nx
import pytest

import chains
from tests.network import oracles
from tests.support import by_id, simple_graph, write_edges


@pytest.fixture
def file(tmp_path):
    def write(text, name="edges.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize("partitions", [1, 8])
def test_no_rank_leaks_through_a_sink(file, partitions):
    ranks = by_id(chains.pagerank(file("a b\n"), partitions=partitions))
    assert ranks == pytest.approx({"a": 0.350877, "b": 0.649123}, abs=1e-6)


def test_the_tolerance_does_not_grow_with_the_nodes(file):
    vertices = file("".join(f"{n}\n" for n in range(997)), "nodes.txt")
    ranks = by_id(chains.pagerank(file("a b\nb c\n"), vertices=vertices))
    assert len(ranks) == 1000 and ranks["c"] > ranks["b"] > ranks["a"]


def test_weights_decide(file):
    ranks = by_id(chains.pagerank(file("a b 9\na c 1\n"), weighted=True))
    assert ranks["b"] > ranks["c"]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("method", ["louvain", "settling"])
def test_a_triangle_and_a_lone_edge_are_one_community_each(file, seed, method):
    labels = by_id(
        chains.communities(file("a b\nb c\nc a\nx y\n"), random_seed=seed, method=method)
    )
    assert sorted(map(sorted, nx.utils.groups(labels).values())) == [["a", "b", "c"], ["x", "y"]]


def test_repeats_and_reversals_make_one_triangle(file):
    summary = chains.triangles(file("a b\nb a\nb c\nc b\nc a\na c\na b\n")).summary
    assert (summary["triangles"], summary["edges"], summary["rows"]) == (1, 3, 7)


@pytest.mark.parametrize("method", ["triangles", "two-hop"])
def test_a_loop_does_not_lower_clustering(file, method):
    result = chains.clustering(file("a b\nb c\nc a\na a\n"), method=method)
    assert by_id(result) == {"a": 1, "b": 1, "c": 1}


def star(tmp_path, leaves, hub):
    return write_edges(tmp_path / "star.tsv", ((hub, n) for n in range(leaves + 1) if n != hub))


@pytest.mark.parametrize("hub", [0, 50_000, 100_000])
def test_a_star_costs_a_linear_shuffle(tmp_path, hub):
    summary = chains.triangles(star(tmp_path, 100_000, hub), partitions=4).summary
    assert summary["triangles"] == 0
    assert summary["shuffled_bytes"] < 1000 * summary["edges"]


@pytest.mark.slow
def test_every_analysis_takes_a_hub(tmp_path):
    path = star(tmp_path, 100_000, 5)
    for analysis, options, key, value in [
        (chains.clustering, {"method": "two-hop"}, "average_clustering", 0),
        (chains.cliques, {}, "maximal_cliques", 100_000),
        (chains.eigenvector, {}, "converged", True),
        (chains.constraint, {}, "average_constraint", pytest.approx(1, abs=2e-5)),
        (chains.recommend, {"score": "jaccard", "top": 2}, "recommendations", 200_000),
        (chains.recommend, {"max_hops": 3, "top": 2}, "recommendations", 200_000),
    ]:
        result = analysis(path, partitions=4, **options)
        assert result.summary[key] == value
        assert result.summary["shuffled_bytes"] < 1000 * 100_000
    assert [row for row in result.rows() if row[0] == "1"] == [("1", "0", 2, 1), ("1", "2", 2, 1)]


def test_a_hubs_edges_span_several_lines(tmp_path):
    # The fixture that shuffles values also holds every line to its bound.
    friends = by_id(chains.neighbors(star(tmp_path, 300_000, 0), partitions=1))["0"]
    assert friends == ",".join(map(str, range(1, 300_001)))


def test_an_unused_column_is_not_shuffled(file):
    plain, wide = (
        chains.degree(file("".join(f"{n} {n * 7 % 50}{extra}\n" for n in range(50))), partitions=2)
        for extra in ("", " " + "x" * 10_000)
    )
    assert by_id(wide) == by_id(plain)
    # Other rows are probed, so the ids are cut into slightly other ranges.
    assert wide.summary["shuffled_bytes"] == pytest.approx(plain.summary["shuffled_bytes"], abs=100)


def test_each_file_has_its_header(file):
    files = [file("source,target\na,b\n", "1.csv"), file("source,target\nc,d\n", "2.csv")]
    summary = chains.components(files).summary
    assert (summary["components"], summary["nodes"]) == (2, 4)


def test_half_a_row_is_named(file):
    with pytest.raises(chains.InputError, match=r"edges\.csv, row 2: .*'1,'"):
        chains.degree(file("1,2\n1,\n2,3\n", "edges.csv"))


@pytest.mark.parametrize(
    ("row", "ids"),
    [
        ("9007199254740992 9007199254740993 0.5", ["9007199254740992", "9007199254740993"]),
        ("9223372036854775807 9223372036854775808", ["9223372036854775807", "9223372036854775808"]),
        ("c#1 bob", ["bob", "c#1"]),
        ("007 7", ["007", "7"]),
        ("+7 7", ["7", "+7"]),
        ("1e3 1000", ["1000", "1e3"]),
    ],
)
def test_ids_come_back_as_written(file, row, ids):
    assert [node for node, _ in chains.degree(file(row + "\n")).rows()] == ids


def test_an_empty_file_beside_a_full_one(file):
    result = chains.degree([file("", "empty.txt"), file("a b\n")], partitions=8)
    assert by_id(result) == {"a": 1, "b": 1}


def test_joined_gzip_files_lose_no_rows(tmp_path):
    path = tmp_path / "edges.gz"
    path.write_bytes(gzip.compress(b"1 2\n") + gzip.compress(b"3 4\n"))
    assert chains.degree(path).summary["edges"] == 2


@pytest.mark.parametrize("shape", ["shuffled path", "sorted path", "grid"])
@pytest.mark.parametrize(("one_task", "most_jobs"), [(0, 40), (10**6, 7)])
def test_components_take_few_jobs_whatever_the_diameter(
    tmp_path, monkeypatch, shape, one_task, most_jobs
):
    monkeypatch.setattr("mr_jobs.network.components.LINKS_FOR_ONE_TASK", one_task)
    nodes = list(range(20_000))
    if shape != "sorted path":
        random.Random(0).shuffle(nodes)
    edges = list(itertools.pairwise(nodes))
    if shape == "grid":
        edges += zip(nodes, nodes[4:], strict=False)
    result = chains.components(write_edges(tmp_path / "path.tsv", edges), partitions=8)
    assert set(by_id(result).values()) == {"0"}
    assert result.summary["jobs"] <= most_jobs


def test_cliques_wider_than_a_word_and_longer_than_the_buffer(tmp_path, monkeypatch):
    monkeypatch.setattr("mr_jobs.network.cliques.search.BUFFER_MEMBERS", 300)
    pairs = itertools.combinations(map(str, range(135)), 2)
    edges = [(a, b) for a, b in pairs if int(a) % 22 or int(b) != int(a) + 1]
    graph = simple_graph(edges)
    result = chains.cliques(write_edges(tmp_path / "dense.tsv", edges), partitions=2)
    assert by_id(result) == oracles.clique_table(nx.find_cliques(graph), graph)
    assert result.summary["maximal_cliques"] == 2**7


@pytest.mark.parametrize("partitions", [1, 8])
def test_the_clique_limit_is_on_the_total(file, partitions):
    path = file("".join(f"{n} {n + 1}\n" for n in range(20)))
    assert (
        chains.cliques(path, max_cliques=20, partitions=partitions).summary["maximal_cliques"] == 20
    )
    with pytest.raises(chains.InputError, match="more than 19 maximal cliques"):
        chains.cliques(path, max_cliques=19, partitions=partitions)


@pytest.mark.parametrize(
    ("analysis", "option"), [(chains.pagerank, "personalize"), (chains.recommend, "users")]
)
def test_an_unknown_id_is_named(file, analysis, option):
    with pytest.raises(chains.InputError, match="no node '07'"):
        analysis(file("7 8\n"), **{option: ["7", "07"]})

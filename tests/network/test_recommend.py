"""Scores, items for users, held-out edges and projections, against exact fractions."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import chains
from mr_jobs.engine.draws import draw_chances
from tests.support import (
    ROOT,
    SAMPLE,
    by_id,
    edge_lists,
    id_order,
    partition_counts,
    shared,
    simple_graph,
    write_edges,
)

FILMS = ROOT / "data" / "films.csv"
SCORES = ["resource", "adamic-adar", "jaccard"]

flags = st.booleans()
tops = st.sampled_from([0, 1, 3])


@pytest.fixture
def run(tmp_path, monkeypatch):
    # Small enough for these graphs to have crowds, long lists and several ranges of candidates.
    monkeypatch.setattr("mr_jobs.network.recommend.search.LONG_LIST", 3)
    monkeypatch.setattr("mr_jobs.network.recommend.search.CROWD", 2)
    monkeypatch.setattr("mr_jobs.network.recommend.lists.ARCS_PER_RANGE", 25)

    def analyse(analysis, edges, partitions, **options):
        path = write_edges(tmp_path / "edges.tsv", edges)
        return analysis(path, runner="inline", partitions=partitions, **options)

    return analyse


def best(user, scores, hops, top, mutual):
    order = sorted(scores, key=lambda node: (-round(scores[node], 9), id_order(node)))
    return [(user, n, hops, mutual[n], pytest.approx(scores[n])) for n in order[: top or None]]


def by_score(graph, user, score, top):
    degree = graph.to_undirected().degree
    ways = [(a, b) for a in graph[user] for b in graph[a] if b != user and b not in graph[user]]
    mutual, scores = Counter(node for _, node in ways), Counter()
    for friend, node in ways:
        scores[node] += {
            "resource": Fraction(1, degree[friend]),
            "adamic-adar": 1 / math.log(degree[friend]),
            "jaccard": Fraction(1, degree[user] + degree[node] - mutual[node]),
        }[score]
    return best(user, scores, 2, top, mutual)


def by_walk(graph, user, top):
    chances = {user: 1}
    for _ in range(3):
        before, chances = chances, Counter()
        for node, chance in before.items():
            chances.update(dict.fromkeys(graph[node], Fraction(chance, graph.degree[node] or 1)))
    scores = {n: c / graph.degree[n] ** 0.3 for n, c in chances.items() if n not in graph[user]}
    return best(user, scores, 3, top, Counter())


def two_mode(edges):
    return nx.Graph((f"source:{a}", f"target:{b}") for a, b in edges)


def rows_of(result, users):
    rows = sorted(result.rows(), key=lambda row: users.index(row[0]))
    assert len(rows) == result.summary["recommendations"]
    return rows


@pytest.mark.parametrize("score", SCORES)
@settings(max_examples=12)
@given(edge_lists(max_edges=25), partition_counts, flags, tops)
def test_scores(run, score, edges, partitions, directed, top):
    graph = simple_graph(edges, directed)
    result = run(chains.recommend, edges, partitions, score=score, top=top, directed=directed)
    wanted = [row for user in graph for row in by_score(graph, user, score, top)]
    assert rows_of(result, list(graph)) == wanted


@pytest.mark.parametrize(
    ("score", "index"),
    [
        ("resource", nx.resource_allocation_index),
        ("adamic-adar", nx.adamic_adar_index),
        ("jaccard", nx.jaccard_coefficient),
    ],
)
def test_scores_are_networkx_s_and_the_same_to_the_last_digit(monkeypatch, score, index):
    monkeypatch.setattr("mr_jobs.network.recommend.search.LONG_LIST", 12)
    monkeypatch.setattr("mr_jobs.network.recommend.search.CROWD", 3)
    graph = nx.parse_edgelist(SAMPLE.read_text().splitlines()[2:])
    one, many = (sorted(chains.recommend(SAMPLE, score=score, partitions=n).rows()) for n in (1, 7))
    wanted = [value for *_, value in index(graph, [row[:2] for row in one])]
    assert one == many and [row[4] for row in one] == pytest.approx(wanted, rel=1e-12)


def test_beyond_two_hops_there_is_no_score():
    rows = chains.recommend(nx.path_graph(4), score="jaccard", max_hops=3, users=[0]).rows()
    assert list(rows) == [("0", "2", 2, 1, 0.5), ("0", "3", 3, 0, 0.0)]


@given(edge_lists(max_nodes=8, max_edges=25), partition_counts, flags, tops, flags)
def test_items_for_users(run, edges, partitions, directed, top, for_two):
    graph, named = two_mode(edges), [f"source:{edges[0][0]}", f"target:{edges[0][1]}"]
    users = named if for_two else [node for node in graph if node.startswith("source")]
    options = {"directed": directed, "top": top, "users": named if for_two else None}
    result = run(chains.recommend, edges, partitions, bipartite=True, **options)
    assert rows_of(result, users) == [row for user in users for row in by_walk(graph, user, top)]


@given(edge_lists(max_edges=40), partition_counts, st.sampled_from(["", "directed", "bipartite"]))
def test_holdout(run, edges, partitions, kind):
    graph = two_mode(edges) if kind == "bipartite" else simple_graph(edges, kind == "directed")
    nodes = sorted(graph, key=id_order)
    users = [node for node in nodes if not node.startswith("target")]
    arcs = [(user, friend) for user in users for friend in graph[user]]
    pairs = np.array([sorted(map(nodes.index, arc)) for arc in arcs], int).reshape(-1, 2)
    hidden = set(itertools.compress(arcs, draw_chances(pairs @ [2**32, 1], 5) < 0.3))
    graph.remove_edges_from(hidden)
    items = [node for node in nodes if not node.startswith("source")]
    items.sort(key=graph.to_undirected().degree, reverse=True)
    lists = {u: [n for n in items if n != u and n not in graph[u]][:2] for u in users}
    if kind == "bipartite":
        wanted, options = [r for u in users for r in by_walk(graph, u, 2)], {"bipartite": True}
    else:
        wanted = [row for user in users for row in by_score(graph, user, "resource", 2)]
        options = {"score": "resource", "directed": bool(kind)}
    result = run(chains.recommend, edges, partitions, holdout=0.3, random_seed=5, top=2, **options)
    hits, summary = len(hidden & {row[:2] for row in wanted}), result.summary
    assert rows_of(result, users) == wanted and summary["hidden"] == len(hidden)
    assert summary["recall"] == hits / max(1, len(hidden))
    assert summary["precision"] == hits / max(1, len(wanted))
    assert summary["popular_recall"] == sum(n in lists[u] for u, n in hidden) / max(1, len(hidden))


def test_resource_allocation_finds_more_of_facebook_than_mutual_friends_do():
    graph = chains.Graph(shared("graphs/facebook_combined.txt.gz"))
    mutual, resource = (graph.recommend(score=s, holdout=0.1).summary for s in (None, "resource"))
    assert [mutual["recall"], resource["recall"]] == pytest.approx([0.46, 0.48], abs=0.015)
    assert resource["recall"] > mutual["recall"] + 0.01 > 10 * mutual["popular_recall"]


@pytest.mark.slow
def test_the_walk_beats_the_popular_list():
    summary = chains.recommend(shared("graphs/wiki-Vote.txt"), bipartite=True, holdout=0.1).summary
    assert summary["recall"] > 1.5 * summary["popular_recall"] > 0


@given(edge_lists(max_nodes=8), partition_counts, flags, tops, st.integers(1, 2))
def test_project(run, edges, partitions, second, top, least):
    graph, side = two_mode(edges), "target" if second else "source"
    own = [node for node in graph if node.startswith(side)]
    whole = nx.bipartite.weighted_projected_graph(graph, own) if len(graph) > len(own) else graph
    chosen = {
        (node[7:], other[7:], whole[node][other]["weight"])
        for node in own
        for other in sorted(whole[node], key=lambda n: (-whole[node][n]["weight"], n))[
            : top or None
        ]
    }
    wanted = [(a, b, n) for a, b, n in chosen if n >= least and (a < b or (b, a, n) not in chosen)]
    result = run(chains.project, edges, partitions, onto=side, top=top, min_shared=least)
    assert sorted(result.rows()) == sorted(wanted) and result.summary["pairs"] == len(wanted)


def test_a_projection_is_a_weighted_undirected_graph(tmp_path):
    films = chains.project(FILMS, tmp_path / "films", onto="filmid")
    graph = nx.Graph((a, b, {"weight": shared}) for a, b, shared in films.rows())
    ranks = chains.pagerank(tmp_path / "films", weighted=True, tolerance=1e-10)
    assert by_id(ranks) == pytest.approx(nx.pagerank(graph, tol=1e-13))
    assert films.frame().source.dtype == np.int64


def test_every_form_of_a_two_mode_graph_knows_its_sides(tmp_path):
    pairs = [(0, 0), (0, 1), (1, 1), (1, 2), (2, 0)]
    matrix = sparse.coo_array((np.ones(5), np.transpose(pairs)))
    stored = chains.load(pairs, tmp_path / "stored", bipartite=True)
    graphs = [chains.Graph(form, bipartite=True) for form in (pairs, matrix)]
    for form in [pairs, matrix, stored, *graphs, *(graph.where("id!=x") for graph in graphs)]:
        assert sorted(chains.project(form, onto="left").rows()) == [("0", "1", 1), ("0", "2", 1)]
    for form in [stored, *graphs]:
        found = [row[:2] for row in chains.recommend(form, users=["left:2"]).rows()]
        assert found == [("left:2", "right:1")]


def test_an_item_that_everyone_has():
    pairs = [(user, item) for user in range(3000) for item in ("all", f"own{user // 2}", user % 7)]
    with pytest.raises(chains.InputError, match=r"5,141,\d+ pairs.*'right:all' has 3,000"):
        chains.project(pairs, onto="left", max_pairs=1_000_000)
    rest = chains.project(pairs, onto="left", max_pairs=1_000_000, where=["id!=right:all"])
    assert rest.summary["pairs"] < 1_000_000
    assert chains.recommend(pairs, bipartite=True, top=2).summary["recommendations"] == 6000


@pytest.mark.parametrize(
    ("analysis", "options", "message"),
    [
        (chains.recommend, {"bipartite": True, "score": "jaccard"}, "Drop --score"),
        (chains.recommend, {"bipartite": True, "users": [1]}, "no node '1'.* as in userId:1"),
        (
            chains.recommend,
            {"bipartite": True, "users": ["filmId:7"], "holdout": 0.1},
            "counts for",
        ),
        (chains.project, {"onto": "left", "where": ["id=filmId:1,filmId:2"]}, "left no edge"),
        (chains.recommend, {"bipartite": True, "max_pairs": 9}, "name a few users with --for"),
        (chains.project, {"onto": "film"}, "sides are userId and filmId"),
    ],
)
def test_a_wrong_call_is_refused(analysis, options, message):
    with pytest.raises(chains.InputError, match=message):
        analysis(FILMS, **options)


def test_ids_of_two_kinds_that_never_meet_are_asked_about(tmp_path):
    (path := tmp_path / "seen.csv").write_text("userId,movieId\n1,50\n2,50\n2,60\n")
    with pytest.raises(chains.InputError, match=r"(?s)With --bipartite.*With --format edges"):
        chains.recommend(path)
    assert chains.recommend(path, format="edges").summary["recommendations"] == 4

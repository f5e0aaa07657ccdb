"""Betweenness and closeness, against igraph node by node, with the graph whole and hop by hop."""

import functools
import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chains
from mr_jobs.engine.draws import draw_sample
from tests.cluster.support import assert_same
from tests.network import oracles
from tests.network.public import GRAPHS, named, read, undirected
from tests.support import SAMPLE, by_id, edge_lists, id_order, shared, write_edges

WHOLE, BY_HOPS = 192 << 20, 0  # a task's room
MEASURES = ["betweenness", "closeness"]

flags = st.booleans()
partition_counts = st.sampled_from([1, 2, 3, 5])
rooms = st.sampled_from([BY_HOPS, WHOLE])
slow = pytest.mark.slow


@pytest.fixture
def run(tmp_path, monkeypatch):
    def analyse(measure, edges, partitions=1, room=WHOLE, directed=False, **options):
        monkeypatch.setattr("mr_jobs.network.centrality.whole.WHOLE_BYTES", room)
        path = write_edges(tmp_path / "edges.tsv", edges) if isinstance(edges, list) else edges
        options |= {"runner": "inline", "partitions": partitions, "directed": directed}
        return getattr(chains, measure)(path, **options)

    return analyse


@pytest.fixture
def limit(monkeypatch):
    """Sets the limits of the chain, so that a small graph counts as large."""

    def to(**values):
        for name, value in values.items():
            monkeypatch.setattr(f"chains.network.centrality.{name}", value)

    return to


def truth(graph, measure):
    return dict(zip(map(str, graph.vs["name"]), oracles.centrality(graph, measure), strict=True))


def leaders_errors(result, wanted):
    found = by_id(result)
    return np.array([found[n] / wanted[n] - 1 for n in sorted(wanted, key=wanted.get)[-10:]])


def accuracy(result):
    return tuple(result.summary[key] for key in ("samples", "exact", "relative_error"))


def estimate(graph, measure, samples):
    """From every shortest path of the sampled searches, one at a time."""
    nodes = sorted(graph.vs["name"], key=id_order)
    modes = ["out", "in"] if graph.is_directed() and measure == "betweenness" else ["out"]
    searches = list(itertools.product(modes, nodes))
    drawn = [searches[number] for number in draw_sample(len(searches), samples, 0)]
    scores = np.zeros(len(nodes))
    for (mode, source), target in itertools.product(drawn, nodes):
        is_reached = 0 < graph.distances(source, target, mode=mode)[0][0] < math.inf
        ways = graph.get_all_shortest_paths(source, target, "weight", mode) if is_reached else []
        for way in ways:
            *inner, whole = graph.distances(source, way[1:], "weight", mode)[0]
            if measure == "betweenness":
                scores[way[1:-1]] += np.divide(inner, whole) / len(ways) * len(searches) / samples
            else:
                scores[way[-1]] += 1 / whole / len(ways) / (samples - ((mode, target) in drawn))
    return named(graph, scores)


@pytest.mark.parametrize("measure", MEASURES)
@settings(max_examples=12)
@given(edge_lists(max_edges=25), partition_counts, rooms, flags, st.sampled_from([None, 0, 256]))
def test_exact(run, monkeypatch, measure, edges, partitions, room, directed, samples):
    monkeypatch.setattr("mr_jobs.network.centrality.levels.CELLS_FOR_ONE_TASK", 30)
    graph = oracles.in_igraph(edges, directed)
    result = run(measure, edges, partitions, room, directed, samples=samples)
    assert by_id(result) == pytest.approx(truth(graph, measure))
    assert accuracy(result) == (graph.vcount(), True, 0)


@pytest.mark.parametrize("measure", MEASURES)
@settings(max_examples=10)
@given(edge_lists(max_edges=25), partition_counts, rooms, flags, st.integers(1, 4))
def test_a_fixed_sample(run, measure, edges, partitions, room, directed, samples):
    edges = [*edges, *itertools.pairwise("01234")]
    result = run(measure, edges, partitions, room, directed, samples=samples)
    wanted = estimate(oracles.in_igraph(edges, directed), measure, samples)
    assert by_id(result) == pytest.approx(wanted)
    assert accuracy(result)[:2] == (samples, False) and "notes" not in result.summary


@pytest.mark.parametrize("measure", MEASURES)
@settings(max_examples=15)
@given(edge_lists(max_edges=25), partition_counts, flags, st.sampled_from([0, 3]), st.randoms())
def test_lengths(run, measure, edges, partitions, directed, samples, draw):
    tenths = [(*edge, draw.randint(1, 3)) for edge in [*edges, *itertools.pairwise("01234")]]
    graph = oracles.in_igraph(tenths, directed)
    graph.es["weight"] = [
        min(n for a, b, n in tenths if (a, b) in (ends, ends[:: 1 if directed else -1]))
        for ends in (tuple(graph.vs[edge.tuple]["name"]) for edge in graph.es)
    ]
    edges = [(source, target, length / 10) for source, target, length in tenths]
    found = by_id(
        run(measure, edges, partitions, BY_HOPS, directed, weighted=True, samples=samples)
    )
    wanted = estimate(graph, measure, samples) if samples else truth(graph, measure)
    scale = 10 if measure == "closeness" else 1
    assert found == pytest.approx({node: scale * value for node, value in wanted.items()})


def test_the_unit_of_length_does_not_change_the_error(run):
    edges = [(n, (7 * n + 1) % 50, 1 + n % 3) for n in range(50)]
    in_units = ([(a, b, unit * length) for a, b, length in edges] for unit in (1e-3, 1e3))
    small, large = (run("closeness", each, weighted=True, samples=20) for each in in_units)
    assert accuracy(small) == accuracy(large) and 0 < accuracy(small)[2] < 1


def test_lengths_that_cannot_be_searched_are_refused(run, limit):
    edges = [(1, 2, 0), (2, 3, 1), (3, 4, 1)]
    with pytest.raises(chains.InputError, match=r"A length is 0.*--min-weight 1e-100"):
        run("betweenness", edges, weighted=True)
    assert by_id(run("betweenness", edges, weighted=True, min_weight=1e-100))["3"] == 1
    limit(WEIGHTED_ARCS=4)
    with pytest.raises(chains.InputError, match=r"has 3 edges.* 2 at most"):
        run("closeness", edges, weighted=True)


@pytest.mark.parametrize("measure", MEASURES)
def test_more_than_256_nodes_in_trees_rings_and_small_components_are_exact(run, measure):
    draw = random.Random(0)
    edges = [(draw.randrange(360), draw.randrange(360)) for _ in range(280)]
    result = run(measure, edges, 2)
    assert by_id(result) == pytest.approx(truth(oracles.in_igraph(edges), measure))
    assert result.summary["samples"] > 256


def test_distinct_edges_decide_what_is_exact(run, limit):
    star = [(0, n) for n in range(1, 100)]
    limit(EXACT_WORK=100 * 99, FIRST_SAMPLES=40)
    assert accuracy(run("betweenness", [*star, *star, (1, 0), (5, 5)])) == (100, True, 0)
    limit(EXACT_WORK=100 * 99 - 1)
    assert accuracy(run("betweenness", star))[:2] == (40, False)  # a leaf's 0 is beyond doubt


@pytest.mark.parametrize(
    ("measure", "directed", "wanted"),
    [("betweenness", False, 0.6), ("betweenness", True, 0.9), ("closeness", False, 0.12)],
)
def test_only_the_seed_changes_the_rounds(run, limit, measure, directed, wanted):
    limit(EXACT_WORK=0, FIRST_SAMPLES=4, WANTED_ERROR=wanted)
    draw = random.Random(0)
    edges = [(draw.randrange(12), n) for n in range(150) for _ in range(2)]
    edges += [(target, source) for source, target in edges[::2]]
    usual = run(measure, edges, directed=directed)
    samples, exact, error = accuracy(usual)
    assert samples > 4 and not exact and 0 < error < wanted
    assert_same(run(measure, edges[::-1], 3, WHOLE, directed), usual, but=["input", "options"])
    assert_same(run(measure, edges, 2, BY_HOPS, directed), usual, but=["options"])
    assert_same(run(measure, edges, directed=directed, samples=samples), usual, but=["options"])
    assert by_id(run(measure, edges, directed=directed, random_seed=1)) != by_id(usual)


def test_sampling_ends_at_the_budget_or_with_the_exact_answer(run, limit):
    limit(EXACT_WORK=0, FIRST_SAMPLES=4)
    whole = run("betweenness", SAMPLE)
    assert accuracy(whole) == (whole.summary["nodes"], True, 0)
    assert by_id(whole) == pytest.approx(by_id(run("betweenness", SAMPLE, samples=0)))
    assert "notes" not in whole.summary
    limit(BUDGET=20 * (whole.summary["nodes"] + whole.summary["edges"]))
    samples, exact, error = accuracy(spent := run("betweenness", SAMPLE))
    assert (samples, exact) == (20, False) and error > 0.04
    assert spent.summary["notes"][0].startswith("The budget ran out at 20 samples")


def test_the_error_allows_for_sources_that_the_sample_missed(run):
    """Every other source gives the bridge the same, so that the sample shows no variance."""
    missed = sorted(set(range(2, 200)) - set(draw_sample(200, 20, 0)))
    hub, bridge, *behind = missed[:7]
    edges = [(bridge if n in behind else hub, n) for n in range(200) if n != hub]
    result = run("betweenness", edges, samples=20)
    wanted = truth(oracles.in_igraph(edges), "betweenness")[str(bridge)]
    assert 0.3 < 1 - by_id(result)[str(bridge)] / wanted < result.summary["relative_error"]


def test_a_long_path_takes_few_jobs(run):
    result = run("betweenness", list(itertools.pairwise(range(20_000))), 4)
    assert by_id(result) == {str(n): n * (19_999 - n) for n in range(20_000)}
    assert result.summary["jobs"] == 5


@slow
def test_more_hops_than_python_has_frames(run):
    edges = list(itertools.pairwise(range(1100)))
    result = run("closeness", edges, 2, BY_HOPS, samples=1)
    (source,) = draw_sample(1100, 1, 0)
    wanted = {str(n): 1 / abs(n - source) if n != source else 0 for n in range(1100)}
    assert by_id(result) == pytest.approx(wanted) and result.summary["jobs"] > 550


def test_nodes_without_edges_take_no_room(run, limit):
    limit(EXACT_WORK=1000 * 8)
    edges = [*itertools.pairwise(range(9)), *((n, n) for n in range(9, 1000))]
    result = run("closeness", edges, 2, room=2000)
    assert by_id(result) == pytest.approx(truth(oracles.in_igraph(edges), "closeness"))
    assert result.summary["jobs"] <= 6


@pytest.mark.parametrize(("diamonds", "is_counted"), [(1100, True), (2100, False)])
def test_more_shortest_paths_than_a_float_holds(run, diamonds, is_counted):
    ends = range(0, 3 * diamonds, 3)
    edges = [(n + a, n + b) for n in ends for a, b in ((0, 1), (0, 2), (1, 3), (2, 3))]
    if is_counted:
        scores = by_id(run("betweenness", edges, directed=True))
        assert scores["1500"] == pytest.approx(1500 * (3 * diamonds - 1500))
    else:
        with pytest.raises(chains.InputError, match="too many to count"):
            run("betweenness", edges, directed=True)


@slow
@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(("name", "directed"), [(GRAPHS[0], False), (GRAPHS[1], True)])
def test_public_graphs(run, measure, name, directed):
    on_graph = functools.partial(run, measure, shared(f"graphs/{name}"), directed=directed)
    wanted = truth(read(name) if directed else undirected(name), measure)
    assert by_id(on_graph(3)) == pytest.approx(wanted, rel=1e-9)
    assert_same(on_graph(3, BY_HOPS, samples=300), on_graph(samples=300))


@slow
@pytest.mark.parametrize("measure", MEASURES)
def test_the_top_ten_of_a_sample_are_within_a_tenth(run, limit, measure):
    path = shared("graphs/email-Enron.txt.gz")
    wanted = by_id(run(measure, path))
    limit(EXACT_WORK=0)
    for seed in range(3):
        result = run(measure, path, random_seed=seed)
        _, exact, stated = accuracy(result)
        errors = leaders_errors(result, wanted)
        assert not exact and stated < 0.04
        assert np.abs(errors).max() < 0.1 and np.sqrt(np.mean(errors**2)) < 2 * stated


@slow
def test_a_hub_with_a_million_friends(tmp_path):
    path = write_edges(tmp_path / "star.tsv", ((0, n) for n in range(1, 10**6 + 1)))
    chains.load(path, stored := tmp_path / "graph", directed=False)
    assert chains.closeness(stored, partitions=4, samples=16).summary["top"][0] == ["0", 1]
    ((hub, score), *_) = chains.betweenness(stored, partitions=4).summary["top"]
    assert (hub, score) == ("0", pytest.approx(math.comb(10**6, 2), rel=1e-5))

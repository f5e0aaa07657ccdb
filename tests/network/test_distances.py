"""Paths, cores and strong components, against igraph node by node.

Each runs with the room of one task as it is, lowered to a few edges, and with none at all.
"""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chains
from chains.runners.local import LocalRunner
from tests.cluster.support import BEYOND_ONE_TASK, assert_same, without_room
from tests.network import oracles
from tests.network.public import GRAPHS, named, read, undirected
from tests.support import by_id, edge_lists, shared, write_edges

flags = st.booleans()
partition_counts = st.sampled_from([1, 2, 3, 5])
rooms = st.sampled_from([0, 0, 8, 10**6])
slow = pytest.mark.slow
EVERY_GRAPH = [GRAPHS[0], *(pytest.param(name, marks=slow) for name in GRAPHS[1:])]


@pytest.fixture
def run(tmp_path, monkeypatch):
    def analyse(analysis, edges, partitions, room, **options):
        monkeypatch.setattr("mr_jobs.graph.partition.ARCS_FOR_ONE_TASK", room)
        path = write_edges(tmp_path / "edges.tsv", edges) if isinstance(edges, list) else edges
        return analysis(path, runner="inline", partitions=partitions, **options)

    return analyse


@given(edge_lists(max_edges=25), partition_counts, rooms, flags, flags, st.randoms())
def test_paths(run, pairs, partitions, room, directed, weighted, random):
    lengths = [0, 0.1, 0.2, 0.3, 1, 2, 1e17]  # ties, sums that round, and sums that do not change
    edges = [(*pair, random.choice(lengths) if weighted else 1) for pair in pairs]
    start, to = sorted({edges[0][0], edges[-1][1]}), random.choice(edges)[1]
    options = {"start": start, "to": to, "directed": directed, "weighted": weighted}
    result = run(chains.paths, edges, partitions, room, **options)
    ways = oracles.shortest_ways(edges, start, directed)
    assert by_id(result) == {node: (distance, last) for node, (distance, _, last) in ways.items()}
    graph = oracles.in_igraph(edges, directed)
    distances = np.min(graph.distances(start, weights="weight"), axis=0)
    assert {n: d for n, d in named(graph, distances).items() if d < math.inf} == pytest.approx(
        {node: way[0] for node, way in ways.items()}
    )
    path = [to] if to in ways else []
    while path and ways[path[0]][2]:
        path.insert(0, ways[path[0]][2])
    farthest = max(way[0] for way in ways.values())
    summary = result.summary
    assert (summary["path"], summary["reached"], summary["farthest"]) == (path, len(ways), farthest)


@given(edge_lists(), partition_counts, rooms, flags)
def test_cores(run, edges, partitions, room, directed):
    graph = oracles.in_igraph(edges)
    result = run(chains.cores, edges, partitions, room, directed=directed)
    assert by_id(result) == named(graph, graph.coreness())
    assert result.summary["max_core"] == max(graph.coreness())
    assert sum(result.summary["histogram"].values()) == graph.vcount()


@given(edge_lists(max_edges=22), partition_counts, rooms, st.sampled_from([None, None, False]))
def test_strong_components(run, edges, partitions, room, directed):
    graph = oracles.in_igraph(edges, directed is None)
    result = run(chains.components, edges, partitions, room, strong=True, directed=directed)
    groups = graph.connected_components("strong")
    assert by_id(result) == oracles.named_by_smallest(groups)
    assert result.summary["largest_component"] == max(groups.sizes())


@pytest.mark.parametrize("room", [0, 10**6])
@pytest.mark.parametrize("kind", ["directed", "undirected"])
@pytest.mark.parametrize("algorithm", ["BFS", "SSSP"])
def test_graphalytics(run, kind, algorithm, room):
    edges, vertices, answer = (
        shared(f"graphalytics/example-{kind}{end}") for end in (".e", ".v", f"-{algorithm}")
    )
    options = {"directed": kind == "directed", "weighted": algorithm == "SSSP"}
    start = ["1" if kind == "directed" else "2"]
    result = run(chains.paths, edges, 3, room, start=start, vertices=vertices, **options)
    wanted = {node: float(value) for node, value in map(str.split, answer.read_text().splitlines())}
    reached = {node: distance for node, distance in wanted.items() if distance < 2**62}
    assert {node: distance for node, distance, _ in result.rows()} == pytest.approx(reached)


@pytest.mark.parametrize("room", [5000, pytest.param(10**7, marks=slow)])
@pytest.mark.parametrize("name", EVERY_GRAPH)
def test_public_graphs(run, name, room):
    path, graph = shared(f"graphs/{name}"), undirected(name)
    assert by_id(run(chains.cores, path, 3, room)) == named(graph, graph.coreness())
    strong = oracles.named_by_smallest(read(name).connected_components("strong"))
    assert by_id(run(chains.components, path, 3, room, strong=True)) == strong
    start = graph.vs[graph.degree().index(graph.maxdegree())]["name"]
    hops = named(graph, read(name).distances(start)[0])
    found = by_id(run(chains.paths, path, 3, room, start=[start], directed=True))
    assert {n: way[0] for n, way in found.items()} == {n: h for n, h in hops.items() if h < 1e9}


def _long_path(shuffled):
    nodes = [str(node) for node in range(20_000)]
    if shuffled:
        random.Random(0).shuffle(nodes)
    return nodes, list(itertools.pairwise(nodes))


def test_a_long_path_takes_few_jobs(run):
    nodes, edges = _long_path(shuffled=True)
    results = []

    def rows(analysis, edges=edges, **options):
        results.append(run(analysis, edges, 4, 10**6, **options))
        return [*map(by_id(results[-1]).get, nodes)]

    assert rows(chains.paths, start=nodes[:1], to=nodes[-1]) == [*enumerate(["", *nodes[:-1]])]
    assert results[-1].summary["path"] == nodes
    assert set(rows(chains.cores)) == {1}
    assert rows(chains.components, strong=True) == nodes
    assert set(rows(chains.components, [*edges, (nodes[-1], nodes[0])], strong=True)) == {"0"}
    assert max(result.summary["jobs"] for result in results) <= 9


def test_a_long_tail_on_a_graph_that_no_task_holds_takes_few_jobs(run):
    tail = [(n, n + 1) for n in range(99, 1000)]
    edges = [*itertools.permutations(range(100), 2), *tail]
    cores = run(chains.cores, edges, 3, 3000)
    assert cores.summary["histogram"] == {"1": 901, "99": 100}
    paths = run(chains.paths, edges, 3, 3000, start=["0"])
    assert paths.summary["farthest"] == 902
    strong = run(chains.components, [*edges, (1000, 0)], 3, 3000, strong=True)
    assert strong.summary["components"] == 1
    assert max(result.summary["jobs"] for result in (cores, paths, strong)) <= 16


@slow
def test_a_hub_with_a_million_friends(tmp_path):
    path = write_edges(tmp_path / "star.tsv", ((0, n) for n in range(1, 10**6 + 1)))
    chains.load(path, stored := tmp_path / "graph", directed=False)

    def summary(analysis, **options):
        return analysis(stored, partitions=4, **options).summary

    assert summary(chains.cores)["histogram"] == {"1": 10**6 + 1}
    assert summary(chains.paths, start=["7"], to="9")["path"] == ["7", "0", "9"]
    assert summary(chains.communities, method="louvain")["communities"] == 1


def test_paths_say_what_went_wrong(run):
    def paths(edges, **options):
        return run(chains.paths, edges, 2, 10**6, **{"start": ["a"]} | options)

    for wrong, message in [
        ({"start": ["a", "x"]}, "--from: the graph has no node 'x'"),
        ({"start": ["x"], "to": "a"}, "--from: the graph has no node 'x'"),
        ({"to": "x"}, "--to: the graph has no node 'x'"),
        ({"start": None}, "--from needs"),
        ({"weighted": True, "directed": True}, "more than 1e308"),
    ]:
        with pytest.raises(chains.InputError, match=message):
            paths([("a", "b", 1e308), ("b", "c", 1e308)], **wrong)
    with pytest.raises(chains.InputError, match="row 2"):
        paths([("a", "b", -1)], weighted=True)
    assert paths(["ab", "cd"], to="d").summary["notes"] == ["No path leads to 'd'."]


@slow
@pytest.mark.parametrize(("analysis", "options"), BEYOND_ONE_TASK)
def test_a_chain_that_is_interrupted_at_every_job_resumes(tmp_path, monkeypatch, analysis, options):
    edges, submit = without_room(tmp_path, monkeypatch), LocalRunner.run
    options = {"partitions": 2, **options}
    whole, submitted = analysis(edges, **options), set()

    def only_one(runner, *job):
        if runner in submitted:
            raise KeyboardInterrupt
        submitted.add(runner)
        return submit(runner, *job)

    monkeypatch.setattr(LocalRunner, "run", only_one)
    for done in range(whole.summary["jobs"] - 1):
        with pytest.raises(KeyboardInterrupt):
            analysis(edges, tmp_path / "out", resume=bool(done), **options)
    assert_same(analysis(edges, tmp_path / "out", resume=True, **options), whole)


@pytest.mark.parametrize("is_stored", [False, True])
def test_lengths_stay_with_their_own_direction(tmp_path, is_stored):
    edges = [("a", "b", 5), ("b", "a", 3), ("b", "c", 2.5), ("c", "b", 2), ("a", "c", 1)]
    graph = write_edges(tmp_path / "edges.tsv", edges)
    graph = chains.load(graph, tmp_path / "graph").folder if is_stored else graph
    options = {"weighted": True, "directed": True, "min_weight": 2, "partitions": 2}
    found = by_id(chains.paths(graph, start=["a"], **options))
    assert found == {"a": (0, ""), "b": (5, "a"), "c": (7.5, "b")}

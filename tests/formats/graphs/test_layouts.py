"""Random graphs in every layout give the right graph or a refusal, and never another graph."""

import random

import networkx as nx
import pytest

import chains
from tests.formats.graphs.layouts import DOUBTFUL, EDGE_LISTS, NUMBERED, WHOLE_GRAPHS, rows
from tests.formats.graphs.support import as_options, both_ways, offered, read, saved
from tests.support import by_id

LAYOUTS = EDGE_LISTS | DOUBTFUL | WHOLE_GRAPHS | NUMBERED
SEEDS = 24
# There the weights share more values with the targets than the sources do.
AMBIGUOUS = {"weights": [16], "weights and times": [4]}
IDS = (
    lambda n, draw: range(1, n + 1),
    lambda n, draw: range(n),
    lambda n, draw: draw.sample(range(10**6), n),
    lambda n, draw: [f"{draw.choice(['ann', 'Zoë', 'u'])}{'x' * k}" for k in range(n)],
)


def random_graph(seed, layout):
    """Connected but for one node, since no sample tells the columns of a few lone edges apart."""
    draw = random.Random(f"{layout} {seed}")
    size = draw.randint(6, 30)
    *ids, lone = IDS[0 if layout in NUMBERED else seed % len(IDS)](size, draw)
    pairs = [(ids[n], draw.choice(ids[:n])) for n in range(1, size - 1)]
    pairs += [draw.sample(ids, 2) for _ in range(draw.choice([2, size, 3 * size]))]
    draw.shuffle(pairs)
    graph = nx.DiGraph() if draw.random() < 0.5 and layout != "metis" else nx.Graph()
    graph.add_weighted_edges_from((a, b, draw.randint(1, draw.choice([3, 50]))) for a, b in pairs)
    if layout in WHOLE_GRAPHS | NUMBERED:
        graph.add_node(lone)
    return graph


def expected(graph, layout):
    pairs = {(str(a), str(b)) for a, b, _ in rows(graph)}
    is_listed = graph.is_directed() or layout in {*EDGE_LISTS, *DOUBTFUL, "dimacs"}
    return set(map(str, graph)), pairs if is_listed else both_ways(pairs)


def check(folder, layout, seed):
    """Says whether the file was read without flags."""
    graph = random_graph(seed, layout)
    path = saved(folder, LAYOUTS[layout](graph))
    try:
        assert read(path) == expected(graph, layout), seed
    except chains.InputError as refused:
        readings = map(as_options, offered(str(refused)))
        assert layout in ("braces", "angles", "statements") or any(
            is_right(path, options, expected(graph, layout)) for options in readings
        ), refused
        return False
    return True


def is_right(path, options, graph):
    """One answer may raise another question."""
    try:
        return read(path, **options) == graph
    except chains.InputError as refused:
        more = [options | as_options(flags) for flags in offered(str(refused))]
        return any(is_right(path, each, graph) for each in more if len(each) > len(options))


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_right_graph_or_a_refusal_that_leads_to_it(tmp_path, layout):
    refused = [seed for seed in range(SEEDS) if not check(tmp_path, layout, seed)]
    assert layout in DOUBTFUL or refused == AMBIGUOUS.get(layout, [])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_graph_in_each(tmp_path, layout):
    assert check(tmp_path, layout, seed=3) or layout in DOUBTFUL


WEIGHTED = ["hive", "neo4j", "graphx", "pyspark rows", "pair, weight", "mrjob keys", "parquet"]
WEIGHTED += ["xlsx", *NUMBERED, *(layout for layout in WHOLE_GRAPHS if "lists" not in layout)]


@pytest.mark.parametrize("layout", WEIGHTED)
def test_direction_and_weights_are_kept(tmp_path, layout):
    graph = random_graph(2, layout)
    graph = graph if layout not in EDGE_LISTS else nx.DiGraph(graph.edges(data=True))
    path = saved(tmp_path, LAYOUTS[layout](graph))
    told = {"directed": True} if layout in EDGE_LISTS else {}  # which declare no direction
    ranks = chains.pagerank(path, weighted=True, damping=0.3, tolerance=1e-12, partitions=2, **told)
    oracle = {str(node): rank for node, rank in nx.pagerank(graph, 0.3, tol=1e-14).items()}
    assert by_id(ranks) == pytest.approx(oracle, abs=1e-10)

"""--min-weight, --bipartite, and the notes on a graph that looks wrong."""

import random
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chains
from mr_jobs.network.degree import Degree
from tests.formats.graphs.support import arcs, as_options, read, refusal, saved
from tests.support import SAMPLE, by_id, edge_lists, partition_counts, write_edges


def heavy_graph(rows, least, directed):
    total = Counter()
    for a, b, weight in rows:
        total[(a, b) if directed else tuple(sorted((a, b)))] += weight
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(end for row in rows for end in row[:2])
    graph.add_weighted_edges_from((*ends, w) for ends, w in total.items() if w >= least)
    return graph


@pytest.mark.slow
@given(edge_lists(), partition_counts, st.booleans(), st.randoms())
def test_light_edges_go_once_repeats_are_added_up(tmp_path, edges, partitions, directed, draw):
    rows = [(*edge, draw.choice([-1, 0, 0.5, 1, 2])) for edge in edges]
    path, graph = write_edges(tmp_path / "edges.tsv", rows), heavy_graph(rows, 1, directed)
    options = {"min_weight": 1, "directed": directed, "partitions": partitions, "runner": "inline"}
    stored = chains.load(path, tmp_path / "stored", overwrite=True, **options)
    for weight in ("weight", None):
        oracle = nx.pagerank(graph, 0.1, weight=weight, tol=1e-14)
        for inputs in (path, stored.folder)[: 2 if weight else 1]:
            ranks = chains.pagerank(
                inputs, weighted=bool(weight), damping=0.1, tolerance=1e-10, **options
            )
            assert by_id(ranks) == pytest.approx(oracle, abs=1e-8)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    assert stored.summary["edges"] == len(graph.edges)
    degrees = {
        n: (graph.in_degree(n), graph.out_degree(n)) if directed else d for n, d in graph.degree
    }
    assert by_id(chains.degree(path, **options)) == degrees
    parts = chains.components(path, **options).summary["components"]
    assert parts == nx.number_connected_components(graph.to_undirected())


def test_min_weight_needs_weights(tmp_path):
    path = saved(tmp_path, "a b\n")
    assert "no weight column" in refusal(path, min_weight=1)
    assert "without weights" in refusal(chains.load(path, tmp_path / "g").folder, min_weight=1)
    assert "no weight column" in refusal(saved(tmp_path, "1 2 3 4\n2 3\n3\n"), min_weight=1)


@pytest.mark.parametrize(
    "content", [",a,b,c\na,0,2,1\nb,2,0,0\nc,1,0,0\n", "a b 2\nb a 2\na c 1\nc a 1\n"]
)
def test_a_symmetric_matrix_or_list_has_each_edge_once(tmp_path, content):
    assert chains.degree(saved(tmp_path, content), min_weight=2).summary["edges"] == 1


@pytest.mark.parametrize(
    ("content", "edges", "lone"),
    [
        ("1 1\n2 1\n", "left:1>right:1 left:2>right:1", ""),
        ("% bip unweighted\n1 1\n", "left:1>right:1", ""),
        ("# from to\n1 1\n", "from:1>to:1", ""),
        ("1\t1,2\n2\t\n", "left:1>right:1 left:1>right:2", "left:2"),
        (
            "%%MatrixMarket matrix coordinate real general\n1 2 1\n1 1 3\n",
            "left:1>right:1",
            "right:2",
        ),
        (",a,b\na,1,0\nb,0,0\n", "left:a>right:a", "left:b right:b"),
    ],
)
def test_two_sides(tmp_path, content, edges, lone):
    nodes = {*lone.split(), *(end for edge in arcs(edges) for end in edge)}
    assert read(saved(tmp_path, content), bipartite=True, partitions=2) == (nodes, arcs(edges))


def test_sides_have_the_same_names_in_every_file(tmp_path):
    paths = saved(tmp_path, "user,item\n1,1\n"), saved(tmp_path, "1,2\n", "rest")
    assert "Give every file its header" in refusal(paths, bipartite=True)


def test_plain_scripts_take_both(tmp_path):
    path = saved(tmp_path, "user,item,rating\n1,1,5\n2,1,1\n")
    job = Degree([str(path), "--bipartite", "--min-weight=2", "--per-node", "--no-conf"])
    with job.make_runner() as runner:
        runner.run()
        assert dict(job.parse_output(runner.cat_output())) == {
            "item:1": 1,
            "user:1": 1,
            "user:2": 0,
        }


def table(row, count=200, header=""):
    draw = random.Random(0)
    return header + "".join(",".join(map(str, row(n, draw))) + "\n" for n in range(count))


LATE = table(lambda n, _: (n + 5000 if n < 2001 else n - 2001, n % 2000), 2010, "user,item\n")


@pytest.mark.parametrize(
    ("content", "said", "flags", "after"),
    [
        (
            table(lambda n, _: (n % 2, n % 3, f"a{n}", f"b{n}"), header="from,to,x,y\n"),
            "only 3 nodes",
            "--columns x,y",
            (400, 200),
        ),
        (
            table(lambda n, _: (f"a{n % 20}", f"b{n}")),
            "No source is also",
            "--bipartite",
            (220, 200),
        ),
        (table(lambda n, _: (n % 19, n % 50)), "the first 19 ids", "--bipartite", (69, 200)),
        (
            table(lambda n, _: (f"a{n}", f"a{n + 1}", n % 2)),
            "50% of the rows",
            "--min-weight 1e-9",
            (201, 100),
        ),
    ],
    ids=range(4),
)
def test_notes_and_their_remedies(tmp_path, content, said, flags, after):
    path = saved(tmp_path, content)
    (note,) = chains.degree(path, partitions=3).summary["notes"]
    assert said in note and flags.split()[0] in note
    summary = chains.degree(path, **as_options(flags)).summary
    assert (summary["nodes"], summary["edges"]) == after


def test_two_kinds_that_share_ids_beyond_the_sample(tmp_path):
    assert "share 9 ids" in refusal(path := saved(tmp_path, LATE), partitions=3)
    assert chains.degree(path, bipartite=True).summary["nodes"] == 4010


@pytest.mark.parametrize("late", ["7.0", "1e+05"])
def test_fractions_among_whole_numbers_beyond_the_sample(tmp_path, late):
    path = saved(tmp_path, table(lambda n, _: (n, late if n == 2500 else n + 1), 2501))
    assert f"such as {late} stand" in chains.degree(path, partitions=3).summary["notes"][0]


def test_zero_weights_beyond_the_sample(tmp_path):
    path = saved(
        tmp_path, table(lambda n, draw: (*draw.sample(range(99), 2), float(n < 2500)), 5000)
    )
    assert "50% of the rows" in chains.pagerank(path, weighted=True).summary["notes"][0]


@pytest.mark.parametrize(
    "graph",
    [
        nx.star_graph(50),
        nx.path_graph(50),
        nx.complete_graph(9),
        nx.karate_club_graph(),
        nx.balanced_tree(3, 4),
    ],
)
def test_ordinary_graphs_get_no_note(tmp_path, graph):
    nx.write_edgelist(graph, tmp_path / "graph", data=False)
    assert "notes" not in chains.degree(tmp_path / "graph").summary | chains.degree(SAMPLE).summary

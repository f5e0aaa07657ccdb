"""`chains.Graph`: read once, with the rows that the functions give."""

import copy
import gc
import inspect
import os
import pickle
import shutil
import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import chains
from chains.commands.declaration import COMMANDS
from chains.runners.local import LocalRunner
from tests.cluster.support import assert_same
from tests.released.record import CALLS, GRAPH, INPUTS, YELP
from tests.support import HOPS, ROOT, SAMPLE, by_id, edge_lists, id_order, simple_graph, write_edges

GRAPH_CALLS = {name: call for name, call in CALLS.items() if call[1] in (GRAPH, YELP)}


@pytest.fixture(scope="module")
def graphs():
    """Shared by all analyses, so that one which changed a graph would fail another."""
    return {sample: chains.Graph(ROOT / sample, partitions=2) for sample in (GRAPH, YELP)}


@pytest.mark.parametrize("name", sorted(GRAPH_CALLS.keys() - {"profile"}))
def test_a_method_gives_what_its_function_does(graphs, name):
    command, sample, options = CALLS[name]
    wanted = getattr(chains, command)(ROOT / sample, partitions=2, **options)
    result = getattr(graphs[sample], command)(**options)
    assert_same(result, wanted)
    assert result.summary["input"] == wanted.summary["input"]


def test_every_graph_command_is_a_method_with_its_keywords_and_its_docstring(graphs):
    commands = [name for name, command in COMMANDS.items() if "all_friends" in command.parameters]
    assert len(commands) == 26
    for name in set(commands) - {"run"}:
        function, method = getattr(chains, name), getattr(graphs[GRAPH], name)
        assert method.__doc__ == function.__doc__ != ""
        assert [*inspect.signature(function).parameters][1:] == [
            *inspect.signature(method).parameters
        ]


def test_the_commands_that_write_folders_or_take_a_program(graphs, tmp_path):
    graph = graphs[GRAPH]
    assert_same(
        graph.run(HOPS, settings={"start": "7"}), chains.run(HOPS, SAMPLE, settings=["start=7"])
    )
    assert_same(chains.degree(graph.load(tmp_path / "stored")), chains.degree(SAMPLE))
    graph.profile(tmp_path / "profile")
    ranks = chains.open_result(tmp_path / "profile" / "pagerank")
    assert_same(ranks, chains.pagerank(SAMPLE))


@given(edge_lists(), st.sampled_from([1, 2, 5]), st.booleans())
def test_friends_and_ids_need_no_job(tmp_path, edges, partitions, directed):
    file, wanted = write_edges(tmp_path / "edges.tsv", edges), simple_graph(edges, directed)
    graph = chains.Graph(file, partitions=partitions, directed=directed)
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(LocalRunner, "run")
        assert "nobody" not in graph and all(node in graph for node in wanted)
        assert len(graph) == len(wanted) and sorted(graph) == sorted(wanted)
        for node in wanted:
            assert graph.friends(node) == sorted(wanted[node], key=id_order)
        with pytest.raises(chains.InputError, match="no node 'nobody'"):
            graph.friends("nobody")


def test_on_a_cluster_each_question_is_a_chain(graphs):
    here, there = graphs[GRAPH], chains.Graph(SAMPLE, runner="inline")
    assert (len(there), there.friends(7)) == (len(here), here.friends(np.int64(7)))
    assert_same(there.cores(), here.cores())
    assert there.cores().summary["runner"] == "inline"


def test_the_input_is_read_once_and_no_file_is_written(tmp_path):
    file, opened = shutil.copy(ROOT / INPUTS / "both-ways.csv", tmp_path), []
    wanted = [chains.pagerank(file, weighted=True, directed=way) for way in (True, False)]
    is_watched = True
    sys.addaudithook(lambda *seen: is_watched and _writes(*seen) and opened.append(seen))
    graph = chains.Graph(file, partitions=2)
    os.remove(file)
    found = [graph.pagerank(weighted=True, directed=way) for way in (True, False)]
    is_watched = False
    assert not opened
    for result, reference in zip(found, wanted, strict=True):
        assert_same(result, reference)


def _writes(event, arguments):
    return event in ("os.mkdir", "tempfile.mkstemp") or (
        event == "open" and "w" in str(arguments[1])
    )


@pytest.mark.parametrize("weight", ["", "heavy", "-1", "1700000000"])
def test_unusable_weights_are_refused_only_where_they_are_used(tmp_path, weight):
    file = tmp_path / "edges.csv"
    file.write_text(f"source,target,strange\na,b,{weight}\nb,c,{weight}\n")
    graph = chains.Graph(file, directed=False)
    assert_same(graph.pagerank(), chains.pagerank(file, directed=False))
    with pytest.raises(chains.InputError) as of_function:
        chains.pagerank(file, weighted=True, directed=False)
    with pytest.raises(chains.InputError) as of_method:
        graph.pagerank(weighted=True)
    assert str(of_method.value) == str(of_function.value)


def test_a_row_that_is_skipped_for_its_weight_is_an_edge_without_weights(tmp_path):
    file = write_edges(tmp_path / "edges.tsv", [(1, 2, 1), (2, 3, 2), (3, 4, "x"), (1, 3, 1)])
    graph = chains.Graph(file, skip_bad_rows=True, directed=False)
    assert [graph.pagerank(weighted=way).summary["edges"] for way in (False, True)] == [4, 3]


AWKWARD = {
    "mixed.net": "*Vertices 3\n*Arcs\n1 2 1\n*Edges\n2 3 1\n",
    "undirected.net": "*Vertices 3\n*Edges\n1 2 1\n2 3 2\n",
    "half.mtx": "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1\n3 2 2\n",
    "gephi.csv": "Source,Target,Type,Weight\n1,2,Directed,1\n2,3,Undirected,2\n",
    "signed.csv": "source,target,weight\n1,2,2\n2,3,-1\n3,4,1\n4,1,0.5\n",
    "heavy.csv": "source,target,weight\n1,2,1\n2,3,3\n3,4,0.5\n4,1,1\n",
}
QUESTIONS = [
    ("degree", {}),
    ("degree", {"min_weight": 1.5}),
    ("degree", {"directed": True}),
    ("closeness", {"directed": False}),
    ("pagerank", {"weighted": True}),
    ("pagerank", {"weighted": True, "directed": False, "min_weight": None}),
    ("paths", {"weighted": True, "start": [1], "directed": None}),
    ("cascade", {"probability": "column", "start": [1], "trials": 5}),
]


def outcome(function, *inputs, **options):
    try:
        result = function(*inputs, **options)
    except chains.InputError as error:
        return str(error)
    facts = "nodes", "edges", "rows", "bad_rows", "directed", "notes"
    return sorted(result.rows()), {key: result.summary.get(key) for key in facts}


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{}, {"directed": True}, {"min_weight": 1}, {"skip_bad_rows": True}]
)
@pytest.mark.parametrize("names", [*AWKWARD, "undirected.net heavy.csv"])
def test_keywords_that_decide_which_rows_count(tmp_path, names, options):
    for name in names.split():
        (tmp_path / name).write_text(AWKWARD[name])
    graph = chains.Graph(tmp_path, **options)
    for command, keywords in QUESTIONS:
        wanted = outcome(getattr(chains, command), tmp_path, **options | keywords)
        assert outcome(getattr(graph, command), **keywords) == wanted, (command, keywords)


def test_an_input_that_is_needed_again_must_be_unchanged(tmp_path):
    pairs = [(1, 2, 2), (2, 3, -1)]
    of_file, of_pairs = map(chains.Graph, (write_edges(tmp_path / "signed.tsv", pairs), pairs))
    pairs.append((3, 4, 5))
    write_edges(tmp_path / "signed.tsv", pairs)
    assert of_file.degree().summary["edges"] == 2
    assert of_pairs.degree(min_weight=1).summary["edges"] == 1
    with pytest.raises(chains.InputError, match=r"signed\.tsv has changed"):
        of_file.degree(min_weight=1)


def test_a_forked_child_leaves_the_copy_of_an_object_alone():
    program = """
import chains, os, sys
graph = chains.Graph([(1, 2, 2), (2, 3, -1)])
os.fork() or sys.exit()
os.wait()
print(graph.degree(min_weight=1).summary["edges"])
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "1\n"


def test_copies_and_results_do_not_spoil_it():
    graph = copy.copy(chains.Graph(SAMPLE))
    gc.collect()
    graph.degree().summary["input"][0]["file"] = "another"
    result, wanted = graph.triangles(), chains.triangles(SAMPLE)
    assert_same(result, wanted)
    assert result.summary["input"] == wanted.summary["input"]


@pytest.mark.parametrize("misuse", [pickle.dumps, chains.Graph, chains.defeaters, chains.show])
def test_where_files_are_needed(graphs, misuse):
    with pytest.raises(chains.InputError, match=r"Store it with load\(DIR\)"):
        misuse(graphs[GRAPH])


@pytest.mark.parametrize("options", [{"min_weight": 2}, {"directed": True}, {"directed": False}])
@pytest.mark.parametrize("form", ["graphml", "networkx", "stored"])
def test_a_call_may_choose_direction_and_least_weight(tmp_path, form, options):
    source = nx.Graph([(1, 2, {"weight": 1.0}), (2, 3, {"weight": 3.0}), (3, 4, {"weight": 2.0})])
    nx.write_graphml(source, file := tmp_path / "graph.graphml")
    source = {"networkx": source, "graphml": file, "stored": chains.load(file, tmp_path / "g")}[
        form
    ]
    wanted = chains.pagerank(source, weighted=True, **options)
    assert_same(chains.Graph(source).pagerank(weighted=True, **options), wanted)


@pytest.mark.parametrize("options", [{"partitions": 3}, {"header": True}, {"runner": "hadoop"}])
def test_how_it_is_read_cannot_change_afterwards(graphs, options):
    with pytest.raises(chains.InputError, match=f"Give {next(iter(options))} to Graph"):
        graphs[GRAPH].degree(**options)


def test_its_keywords_are_checked():
    with pytest.raises(TypeError, match="no argument 'damping'"):
        chains.Graph(SAMPLE, damping=0.5)
    with pytest.raises(chains.InputError, match="directed must be True or False"):
        chains.Graph(SAMPLE, directed="no")


def test_a_method_with_an_output_resumes(tmp_path, monkeypatch):
    def run_five(runner, job, remember, run=LocalRunner.run):
        if "/005-" in job.folder:
            raise KeyboardInterrupt
        return run(runner, job, remember)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(LocalRunner, "run", run_five)
        chains.Graph(SAMPLE, partitions=2).pagerank(tmp_path / "out")
    graph = chains.Graph(SAMPLE, partitions=2)
    graph.degree(directed=True)
    result = graph.pagerank(tmp_path / "out", resume=True)
    assert result.summary["resumed_jobs"] == 5
    assert_same(result, chains.pagerank(SAMPLE))


def test_one_table_of_several_analyses(graphs):
    graph, oracle = (
        graphs[GRAPH],
        nx.parse_edgelist(SAMPLE.read_text().splitlines()[2:], nodetype=int),
    )
    table = graph.table("degree", "cores", graph.paths(start=[1]), graph.seeds(k=2), "pagerank")
    assert [*table.columns][:3] == ["id", "degree", "core"] and len(table) == 200
    assert dict(zip(table.id, table.core, strict=True)) == nx.core_number(oracle)
    assert table.seeds_rank.count() == 2 and table.pagerank_rank.sum() == pytest.approx(1)
    assert [*graph.table(*["pagerank"] * 3)][1:] == [f"pagerank{n}_rank" for n in ("", 2, 3)]
    for wrong in ("recommend", "table", "friendship", ["degree"]):
        with pytest.raises(chains.InputError):
            graph.table(wrong)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("flag", [{}, {"directed": True}, {"directed": False}])
def test_igraph_as_networkx(kind, flag):
    source = kind([("a", "b", {"cost": 2}), ("b", "007", {"cost": 1}), ("b", "b", {"cost": 5})])
    source.add_node("alone")
    other = igraph.Graph.from_networkx(source, vertex_attr_hashable="name")
    options = {"weighted": True, "columns": ["source", "target", "cost"], **flag}
    assert_same(chains.pagerank(other, **options), chains.pagerank(source, **options))


def test_odd_objects():
    mixed = igraph.Graph([(0, 1), (1, 2)], edge_attrs={"weight": [1, "x"]})
    assert by_id(chains.degree(mixed))["1"] == 2
    mixed.vs["name"] = [2.0, "2", "b"]
    with pytest.raises(chains.InputError, match="read the same"):
        chains.degree(mixed)
    assert len(chains.Graph(pd.DataFrame({"source": [1], "target": [2], "vcount": [3]}))) == 2
    repeated = sparse.coo_array((np.int8([100, 100]), ([0, 0], [1, 1])), (2, 2))
    assert chains.degree(repeated, min_weight=200).summary["edges"] == 1


def test_igraph_without_names():
    graph = igraph.Graph.Famous("Zachary")
    assert chains.degree(graph).frame().sort_values("id").degree.tolist() == graph.degree()


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.coo_matrix, sparse.lil_array])
def test_a_sparse_matrix(form):
    cells = np.array([[0, 2, 0, 0], [1, 0, 3, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
    wanted = nx.pagerank(nx.DiGraph(cells), tol=1e-12)
    ranks = chains.pagerank(form(cells), weighted=True, tolerance=1e-12).frame()
    assert dict(zip(ranks.id, ranks["rank"], strict=True)) == pytest.approx(wanted)
    with pytest.raises(chains.InputError, match="2 rows and 4 columns"):
        chains.degree(form(cells[:2]))
    degrees = by_id(chains.degree(form(cells[:2]), bipartite=True))
    assert [degrees[node] for node in ("left:1", "right:1", "right:3")] == [2, 1, 0]


def test_pairs_from_a_generator_and_a_data_frame():
    pairs = [(1, 2), (2, 3)]
    for source in (iter(pairs), pd.DataFrame(pairs, columns=["source", "target"])):
        assert chains.Graph(source).friends(2) == ["1", "3"]

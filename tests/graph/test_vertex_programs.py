"""A user's own vertex program: against oracles, on each local runner, and when it is wrong."""

import ast
import json
import math
import re
import statistics
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chains
from chains import InputError, VertexProgram
from chains.commands.cli.main import run
from tests.engine.output.interrupted import interrupted
from tests.graph import programs
from tests.results.support import page_of
from tests.support import (
    HOPS,
    ROOT,
    SAMPLE,
    by_id,
    edge_lists,
    id_order,
    partition_counts,
    sample_hops,
    simple_graph,
    socialmr,
    write_edges,
)

flags = st.booleans()


@pytest.fixture
def on(tmp_path):
    def analyse(program, edges, partitions, **options):
        path = write_edges(tmp_path / "edges.tsv", edges)
        return chains.run(program, path, runner="inline", partitions=partitions, **options)

    return analyse


def test_the_manual_shows_the_whole_example():
    source = HOPS.read_text()
    imports = [n for n in ast.parse(source).body if isinstance(n, ast.Import | ast.ImportFrom)]
    assert len(source.splitlines()) <= 25 and len(imports) <= 4
    assert f"```python\n{source}```" in (ROOT / "docs" / "architecture.md").read_text()


@given(edge_lists(), partition_counts, flags)
def test_hops(on, edges, partitions, directed):
    start = edges[0][0]
    result = on(HOPS, edges, partitions, settings={"start": start}, directed=directed)
    assert by_id(result) == nx.shortest_path_length(simple_graph(edges, directed), start)
    assert result.summary["converged"] and result.summary["top"][0] == [start, 0]


@given(edge_lists(), partition_counts)
def test_weighted_distances(on, edges, partitions):
    weighted = [(a, b, 1 + n % 4 / 2) for n, (a, b) in enumerate(dict.fromkeys(edges))]
    graph, start = nx.DiGraph(), edges[0][0]
    graph.add_weighted_edges_from(weighted)
    wanted = dict.fromkeys(graph, math.inf) | nx.single_source_dijkstra_path_length(graph, start)
    assert by_id(on(programs.Distance, weighted, partitions, settings={"start": [start]})) == wanted


@given(edge_lists(), partition_counts, flags)
def test_a_state_of_nodes_is_written_as_ids(on, edges, partitions, directed):
    parts = list(nx.connected_components(simple_graph(edges)))
    result = on(programs.LargestReached, edges, partitions, directed=directed)
    assert by_id(result) == {node: max(part, key=id_order) for part in parts for node in part}
    assert result.summary["groups"] == len(parts)


@given(edge_lists(), partition_counts, flags)
def test_a_state_of_two_columns(on, edges, partitions, directed):
    graph = simple_graph(edges, directed)
    nodes = sorted(graph, key=id_order)
    walks = np.linalg.matrix_power(nx.to_numpy_array(graph, nodes, int), 3)
    result = on(programs.Walks, edges, partitions, settings={"length": 3}, directed=directed)
    assert by_id(result) == dict(zip(nodes, zip(walks.sum(0), walks[0], strict=True), strict=True))
    assert (result.summary["iterations"], result.summary["totals"]["walks"]) == (3, walks.sum())


@given(edge_lists(), partition_counts, flags)
def test_a_method_that_combines(on, edges, partitions, directed):
    graph = simple_graph(edges, directed).to_directed()
    heard = {n: [graph.out_degree(m) for m in graph.predecessors(n)] or [-1] for n in graph}
    result = on(programs.MedianDegreeOfFriends, edges, partitions, directed=directed)
    assert by_id(result) == {node: statistics.median(each) for node, each in heard.items()}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("e.csv", "Target;Source\n1;2\n3;2\n"),
        ("e.jsonl", '{"from": 1, "to": 2}\n{"from": 2, "to": 3}\n'),
        ("e.adj", "1: 2\n2: 1 3\n3:\n"),
        ("e.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n"),
        (
            "yelp.json",
            "".join(
                json.dumps({"user_id": user, "friends": friends}) + "\n"
                for user, friends in {"1": "2, stranger", "2": "1, 3", "3": "None"}.items()
            ),
        ),
    ],
)
def test_every_input_format(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert by_id(chains.run(HOPS, tmp_path / name)) == {"1": 0, "2": 1, "3": 2}


def test_workers_and_the_command_line(tmp_path):
    done = socialmr(
        "run", HOPS, SAMPLE, "--set", "start=7", "--partitions", 3, "-o", tmp_path / "o"
    )
    assert done.returncode == 0, done.stderr
    assert by_id(chains.open_result(tmp_path / "o")) == sample_hops("7")


@pytest.mark.slow
def test_tasks_that_have_neither_the_file_nor_socialmr(tmp_path):
    chains.pack_libraries(tmp_path / "libraries.tar")
    result = chains.run(
        HOPS,
        write_edges(tmp_path / "edges.tsv", [(1, 2)]),
        environment=str(tmp_path / "libraries.tar"),
        mrjob_options=["--python-bin", f"{sys.executable} -S", "--num-cores", "1"],
    )
    assert by_id(result) == {"1": 0, "2": 1}


def test_resume_goes_on_unless_the_program_has_changed(tmp_path):
    program = tmp_path / "mine.py"
    program.write_text(HOPS.read_text())
    words = ["run", program, SAMPLE, "-o", tmp_path / "out", "--partitions", 2]
    assert interrupted("chains.engine.output.journal.Journal.record", 6, *words).returncode == -9
    program.write_text(HOPS.read_text().replace("hops + 1", "hops + 2"))
    with pytest.raises(InputError, match="differs in its program"):
        chains.run(program, SAMPLE, tmp_path / "out", partitions=2, resume=True)
    program.write_text(HOPS.read_text())
    result = chains.run(program, SAMPLE, tmp_path / "out", partitions=2, resume=True)
    assert result.summary["resumed_jobs"] == 6 and by_id(result) == sample_hops("1")


def test_show_export_and_report_know_its_result(tmp_path):
    result = chains.run(HOPS, SAMPLE)
    nearest = sorted(sample_hops("1").items(), key=lambda row: (row[1], id_order(row[0])))
    assert chains.show(result.folder, top=30)["top"] == list(map(list, nearest[:30]))
    assert chains.export(result.folder, to=tmp_path / "hops.gephi.csv")["rows"] == 200
    page = page_of(tmp_path, result, chains.run(programs.LargestReached, SAMPLE))
    assert "Top rows" in page and "Largest groups" in page


def test_a_program_that_is_cut_short_says_so():
    summary = chains.run(HOPS, SAMPLE, iterations=1).summary
    assert not summary["converged"] and "--iterations" in summary["notes"][0]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("def message", "def mesage", "Name it message"),
        ("def update", "def step", "needs a method update"),
        ("np.minimum\n", "np.min\n", "as `combine`"),
        ("def message", "def along_edges", "must be `weighted`"),
        ("return hops < np.inf", "return np.argsort(hops)", "from has_row. Return .* booleans"),
        ("return hops + 1", "return hops * np.nan", "NaN from message"),
        ("return hops + 1", "return tuple(hops)", "tuple .* from message"),
        ("return hops + 1", "nodes.add_to_totals(seen=1)", "total seen takes one column"),
        ("np.minimum\n", "np.subtract\n", "as `combine`"),
        ('{"hops": int}', '{"id": int}', "needs `columns`"),
        ('ranking = "hops"', 'ranking = "steps"', "`ranking`"),
        ('{"hops": int}', '{"hops": int, "more": int}', "List each column"),
        ('{"hops": int}', '{"hops": str}', "numbers of nodes"),
        ("return hops + 1", "return hops + 0.5", "0.5 as hops"),
        ("return hops + 1", "return hops[1:]", r"from message. Return .* in 200 rows"),
        ("return np.minimum(hops, nearest)", "pass", "NoneType .* from update"),
        ('"1"', '"nobody"', "no node 'nobody'"),
        ('start: str = "1"', "start: str", "--set start=VALUE"),
        ("def message", "def combiner", "mrjob's combiner"),
        ("start: str", "steps: int = 3\n    start: str", "mrjob's steps"),
        ("start: str", "directed = True\n    start: str", "defines `directed`"),
        ("(VertexProgram)", "", "Derive a class"),
        (
            "class Hops",
            "class One(VertexProgram): ...\nclass Hops",
            r"mine.py:One or .*mine.py:Hops",
        ),
        ("class Hops", "import chains; chains.degree('x')\nclass Hops", "__main__"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, said):
    assert old in HOPS.read_text()
    (tmp_path / "mine.py").write_text(HOPS.read_text().replace(old, new))
    with pytest.raises(InputError, match=said):
        chains.run(tmp_path / "mine.py", SAMPLE)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([HOPS, SAMPLE, "--set", "begin=1"], "no setting 'begin'. It has start"),
        ([f"{programs.__file__}:Walks", SAMPLE, "--set", "length=two"], "length is 'two'"),
        ([f"{programs.__file__}:Walks", SAMPLE, "--set", "length=2.5"], "length is '2.5'"),
        ([SAMPLE, HOPS], "Name the program first"),
        (["missing.py", SAMPLE], "cannot be read"),
    ],
)
def test_a_wrong_call_is_one_message(words, said, capsys):
    assert run(["run", *map(str, words)]) == 2
    assert said in capsys.readouterr().err


def test_a_whole_number_for_a_real_setting_is_real(tmp_path):
    text = HOPS.read_text().replace("    start:", "    far: float = 0.0\n    start:")
    (tmp_path / "mine.py").write_text(text)
    options = chains.run(tmp_path / "mine.py", SAMPLE, settings=["far=1"]).summary["options"]
    assert type(options["settings"]["far"]) is float


@pytest.mark.parametrize("is_shipped", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_module_beside_the_program(tmp_path, is_shipped):
    (tmp_path / "helper.py").write_text("STEP = 3")
    (tmp_path / "mine.py").write_text(
        "import helper\n" + HOPS.read_text().replace("+ 1", "+ helper.STEP")
    )
    shipping = ["--files", tmp_path / "helper.py", "--num-cores", 1] if is_shipped else []
    edges = write_edges(tmp_path / "edges.tsv", [(1, 2)])
    done = socialmr("run", tmp_path / "mine.py", edges, "--json", *shipping)
    assert json.loads(done.stdout)["top"] == [["1", 0], ["2", 3]], done.stderr


def test_a_state_cannot_be_changed_in_place(tmp_path):
    changed = HOPS.read_text().replace("(hops, nearest)\n", "(hops, nearest, out=hops)\n")
    (tmp_path / "mine.py").write_text(changed)
    done = socialmr("run", tmp_path / "mine.py", SAMPLE)
    assert done.returncode == 1 and re.search(r"(?s)mine\.py.*out=hops.*read-only", done.stderr)


def test_a_class_that_no_task_could_find():
    class Inner(VertexProgram):
        def update(self, state, combined, nodes):
            return state

    with pytest.raises(InputError, match="top level"):
        chains.run(Inner, SAMPLE)


def test_a_script_that_runs_its_own_class(tmp_path):
    call = f"print(chains.run(Hops, {str(SAMPLE)!r}, partitions=2).summary['top'][0])"
    (tmp_path / "mine.py").write_text(f"{HOPS.read_text()}\nimport chains\n{call}\nHops.run()\n")
    done = subprocess.run([sys.executable, tmp_path / "mine.py"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "['1', 0]\n")
    assert "socialmr run" in done.stderr

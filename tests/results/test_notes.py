"""What a reader must know reaches every page and export."""

import csv
import json

import networkx as nx
import pytest
from pyarrow import parquet

import chains
from chains.commands.cli.main import run
from tests.results.support import page_of, write_hostile_discussion, write_result
from tests.support import write_edges

PREDICTED = "predicted the intention of 2 links"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Results that rest on two predictions."""
    folder = tmp_path_factory.mktemp("predicted")
    messages = [
        {"id": "1", "author": "ann", "text": "Tea is best."},
        {"id": "2", "author": "bob", "text": "No, that is wrong.", "parent": "1"},
        {"id": "3", "author": "cy", "text": "I agree, well said.", "parent": "2"},
    ]
    (talk := folder / "talk.jsonl").write_text("\n".join(map(json.dumps, messages)))
    chains.discussions(talk, folder / "messages")
    chains.defeaters(folder / "messages", folder / "verdicts")
    chains.replies(talk, folder / "replies")
    chains.load(folder / "replies", folder / "graph")
    chains.degree(folder / "graph", folder / "degree")
    return folder


@pytest.mark.parametrize("name", ["messages", "verdicts", "replies", "degree"])
def test_pages_and_tables_say_that_intentions_were_predicted(made, tmp_path, name):
    assert page_of(tmp_path, made / name).count(PREDICTED) == 1
    assert any("predicted" in n or "classifier" in n for n in chains.show(made / name)["notes"])
    for kind in ("csv", "tsv", "jsonl", "parquet"):
        summary = chains.export(made / name, to=tmp_path / f"rows.{kind}")
        assert PREDICTED in summary["notes"][0]
    assert PREDICTED in parquet.read_schema(tmp_path / "rows.parquet").metadata[b"notes"].decode()
    with open(tmp_path / "rows.csv") as table:
        assert len(list(csv.DictReader(table))) == summary["rows"]


@pytest.mark.parametrize("names", [["messages", "verdicts"], ["replies"], ["degree"]])
def test_so_do_files_for_gephi(made, tmp_path, names):
    for kind, read in (("gexf", nx.read_gexf), ("graphml", nx.read_graphml)):
        file = tmp_path / f"network.{kind}"
        assert PREDICTED in chains.export([made / name for name in names], to=file)["notes"][0]
        assert PREDICTED in file.read_text() and read(file).size() == 2


def test_stated_intentions_get_no_such_note(tmp_path):
    verdicts = chains.defeaters(write_hostile_discussion(tmp_path / "talk.jsonl"))
    assert "predicted" not in page_of(tmp_path, verdicts)
    assert "notes" not in chains.export(verdicts.folder, to=tmp_path / "rows.tsv")


def test_notes_reach_the_report_once_and_as_text(made, tmp_path):
    results = [
        write_result(tmp_path / name, "run", {"id": str, "n": int}, [["a", 1]], notes=notes)
        for name, notes in (("one", ["Of both.", "<b>Of one."]), ("two", ["Of both."]))
    ]
    page = page_of(tmp_path, *results)
    assert (page.count("Of both."), page.count("&lt;b&gt;Of one.")) == (1, 1)
    assert "macro-F1" in page_of(tmp_path, made / "verdicts", made / "messages", overwrite=True)


def test_the_guard_of_a_csv_file_is_told(tmp_path, capsys):
    edges = write_edges(tmp_path / "edges.tsv", [("@ann", "bob"), ("@cy", "bob")])
    degrees = chains.degree(edges)
    summary = chains.export(degrees.folder, to=tmp_path / "guarded.csv")
    assert summary["guarded_cells"] == 2 and "before 2 cells" in summary["notes"][0]
    assert "notes" not in chains.export(degrees.folder, to=tmp_path / "exact.gephi.csv")
    assert run(["degree", str(edges), "-o", str(tmp_path / "degree.csv")]) == 0
    assert "An apostrophe" in capsys.readouterr().out

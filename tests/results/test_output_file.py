"""`-o ranks.csv`."""

import networkx as nx
import pytest

import chains
from chains.commands.cli.main import run
from tests.support import SAMPLE


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_is_the_export_and_nothing_else_stays(tmp_path, capsys):
    assert run(["degree", str(SAMPLE), "-o", "out/degree.csv"]) == 0
    assert "in the file out/degree.csv" in capsys.readouterr().out
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["degree.csv"]
    chains.export(chains.degree(SAMPLE, "degree").folder, to="exported.csv")
    assert (tmp_path / "out/degree.csv").read_text() == (tmp_path / "exported.csv").read_text()
    assert run(["degree", str(SAMPLE), "-o", "out/degree.csv"]) == 2
    assert run(["cores", str(SAMPLE), "-o", "out/degree.csv", "--overwrite"]) == 0
    assert (tmp_path / "out/degree.csv").read_text().startswith("id,core")


def test_a_network_file():
    assert run(["degree", str(SAMPLE), "-o", "friends.gexf"]) == 0
    assert nx.read_gexf("friends.gexf").size() == 661


def test_a_folder_of_such_a_name_takes_a_slash(capsys):
    assert run(["degree", str(SAMPLE), "-o", "slash.csv/"]) == 0
    chains.degree(SAMPLE, "python.csv")
    assert run(["cores", str(SAMPLE), "-o", "python.csv", "--overwrite"]) == 2
    assert "is a folder" in capsys.readouterr().err
    assert run(["cores", str(SAMPLE), "-o", "python.csv/", "--overwrite"]) == 0
    commands = [chains.show(folder)["command"] for folder in ("slash.csv", "python.csv")]
    assert commands == ["degree", "cores"]


@pytest.mark.parametrize("words", [["profile"], ["load"], ["cascade", "--from=1", "--trace"]])
def test_several_tables_say_how(tmp_path, capsys, words):
    assert run([*words, str(SAMPLE), "-o", "all.csv"]) == 2
    assert "socialmr export FOLDER" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_the_input_is_never_replaced(tmp_path):
    (tmp_path / "edges.csv").write_text("a,b\n")
    for name in ("./edges.csv", "*.csv", "."):
        assert run(["degree", name, "-o", "edges.csv", "--overwrite"]) == 2
    assert (tmp_path / "edges.csv").read_text() == "a,b\n"
    (tmp_path / "ids.csv").write_text("id\n1\n")
    assert run(["paths", str(SAMPLE), "--from-file=ids.csv", "-o", "ids.csv", "--overwrite"]) == 2
    assert (tmp_path / "ids.csv").read_text() == "id\n1\n"


def test_a_failed_export_keeps_the_result(capsys):
    assert run(["recommend", str(SAMPLE), "-o", "pairs.gephi.csv"]) == 2
    assert "kept in .pairs.gephi.csv.result" in capsys.readouterr().err
    assert chains.export(".pairs.gephi.csv.result", to="pairs.csv")["rows"] > 0

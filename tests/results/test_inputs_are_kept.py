"""No page or export replaces what it, or its result, was made from."""

from pathlib import Path

import pytest

import chains
from chains.commands.cli.main import run

FILES = {
    "edges.csv": "source,target\na,b\n",
    "nodes.csv": "id\nc\n",
    "other.csv": "source,target\nb,a\n",
    "names.html": "id,name\na,Ann\n",
}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("link.csv").symlink_to("edges.csv")
    chains.degree("edges.csv", "degree", vertices="nodes.csv")
    yield
    assert {name: (tmp_path / name).read_text() for name in FILES} == FILES


@pytest.mark.parametrize(
    "words",
    [
        "export degree --to edges.csv",
        "export degree --to link.csv",
        "export degree --to nodes.csv",
        "export degree --names names.html --format csv --to names.html",
        "export degree --edges o*.csv --format gexf --to other.csv",
        "report degree --names names.html -o names.html",
    ],
)
def test_overwrite_spares_them(capsys, words):
    assert run([*words.split(), "--overwrite"]) == 2
    assert "is a file of the input" in capsys.readouterr().err


def test_from_another_folder_and_through_a_stored_graph(monkeypatch):
    chains.cores(chains.load("edges.csv", "graph").folder, "cores")
    monkeypatch.chdir("graph")
    for result in ("../degree", "../cores"):
        with pytest.raises(chains.InputError, match="is a file of the input"):
            chains.export(result, to="../edges.csv", overwrite=True)


def test_beyond_the_files_that_a_summary_describes():
    Path("days").mkdir()
    for day in range(10, 35):
        Path(f"days/{day}.csv").write_text(FILES["edges.csv"])
    with pytest.raises(chains.InputError, match="is a file of the input"):
        chains.export(chains.degree("days", "all").folder, to="days/34.csv", overwrite=True)

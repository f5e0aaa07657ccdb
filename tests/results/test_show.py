import json

import pytest

import chains
from chains import InputError
from chains.commands.cli.main import run
from tests.results.support import HOSTILE
from tests.support import ROOT, SAMPLE

YELP = ROOT / "data" / "yelp_users.json"
CALLS = [
    ("neighbors", {"chunk_size": 7}),
    ("degree", {}),
    ("degree", {"directed": True}),
    ("triangles", {}),
    ("clustering", {}),
    ("pagerank", {"iterations": 2}),
    ("components", {}),
    ("communities", {}),
    ("components", {"strong": True}),
    ("paths", {"start": ["1"]}),
    ("cliques", {}),
    ("cliques", {"list_cliques": True}),
    ("recommend", {}),
    ("recommend", {"per_user": True}),
    ("recommend", {"score": "jaccard"}),
    ("project", {"onto": "source"}),
    ("constraint", {}),
    ("hits", {"iterations": 2}),
    ("embed", {"dimensions": 6}),
    ("cascade", {"start": ["1"], "trials": 64, "directed": False}),
    ("seeds", {"k": 3, "epsilon": 0.6}),
    ("impact", {}),
    ("influencers", {"trials": 64}),
]


@pytest.mark.parametrize(("name", "options"), CALLS, ids=str)
def test_top_rows_continue_those_of_the_command(name, options, monkeypatch):
    monkeypatch.setattr("chains.results.ranking._ROWS_AT_ONCE", 37)
    sample = YELP if name in ("impact", "influencers") else SAMPLE
    result = getattr(chains, name)(sample, partitions=2, runner="inline", **options)
    own = result.summary["top"]
    top = chains.show(result.folder, top=15)["top"]
    assert len(top) == min(15, len(list(result.rows())))
    assert own and top[: len(own)] == own


def test_cliques_of_one_size_are_in_id_order():
    result = chains.cliques(SAMPLE, list_cliques=True)
    rows = sorted(result.rows(), key=lambda row: (-row[0], list(map(int, row[1].split(",")))))
    assert chains.show(result.folder, top=20)["top"] == list(map(list, rows[:20]))


def test_json_is_the_stored_summary(ranks, capsys):
    assert run(["show", ranks.folder, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == ranks.summary


def test_a_large_top_prints_every_row_on_its_own_line(ranks, capsys):
    assert run(["show", ranks.folder, "--top", "1000"]) == 0
    shown = capsys.readouterr().out
    assert all(node.replace("\t", "\\t").replace("\n", "\\n") in shown for node in HOSTILE)


def test_another_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a socialmr result"):
        chains.show(tmp_path)

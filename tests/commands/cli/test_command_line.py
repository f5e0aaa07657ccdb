import json
import os
import subprocess
import sys

import pytest

import chains
from chains.commands.cli.main import run
from chains.commands.declaration import COMMANDS
from tests.support import ROOT, SAMPLE, by_id, socialmr


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example(name, capsys):
    with pytest.raises(SystemExit) as ended:
        run([*name.split(), "--help"])
    assert ended.value.code == 0
    assert f"example:\n  socialmr {name} " in capsys.readouterr().out


def test_every_command_is_a_public_function():
    public = [getattr(chains, name) for name in chains.__all__]
    assert [name for name, command in COMMANDS.items() if command.function not in public] == []


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("pagernak x", "Did you mean pagerank"),
        ("degree", "INPUT"),
        ("degree missing.tsv", "missing.tsv does not exist"),
        ("degree ftp://127.0.0.1/x", "download it first"),
        ("degree {} --partitions 0", "--partitions must be a whole number from 1"),
        ("degree {} --no-such-flag", "--no-such-flag"),
        ("degree {} --top 20", "socialmr show DIR --top"),
        ("degree {} --resume", "-o DIR"),
        ("degree {} --dry-run", "-r emr"),
        ("degree {} --encoding klingon", "--encoding klingon"),
        ("degree {} -o {}", "is a file"),
        ("degree {} -o {}/below", "Choose another path"),
        ("pagerank {} --damping 1.5", "--damping must be a number from 0 to 1"),
        ("pagerank {} --damping nan", "--damping"),
        ("neighbors {} --chunk-size 0", "--chunk-size"),
    ],
)
def test_a_wrong_call_is_one_message(words, said, capsys):
    assert run([word.format(SAMPLE) for word in words.split()]) == 2
    out, err = capsys.readouterr()
    assert not out and said in err and len(err.splitlines()) == 1


def test_python_callers_get_the_same_checks():
    with pytest.raises(chains.InputError, match="list of strings"):
        chains.pagerank(SAMPLE, personalize="12")
    with pytest.raises(chains.InputError, match="--method must be one of"):
        chains.clustering(SAMPLE, method="guess")
    with pytest.raises(TypeError, match="partition"):
        chains.degree(SAMPLE, partition=3)


def test_a_repeated_list_flag_adds_up(capsys):
    run(["recommend", str(SAMPLE), "--for", "1", "--for", "2,3", "--top", "1", "--json"])
    assert sorted(row[0] for row in json.loads(capsys.readouterr().out)["top"]) == ["1", "2", "3"]


def test_the_weight_column_is_named(tmp_path, capsys):
    (tmp_path / "edges.csv").write_text("from,to,year,count\na,b,2020,3\n")
    run(["pagerank", str(tmp_path / "edges.csv"), "--weighted"])
    assert "columns from → to, weights from count" in capsys.readouterr().out


def test_json_is_all_of_standard_output():
    done = socialmr("triangles", "-", "--json", "--num-cores", 1, input="a b\nb c\nc a\n")
    assert json.loads(done.stdout)["triangles"] == 1


def test_ids_stay_text_on_the_terminal(tmp_path, capsys):
    (tmp_path / "odd.jsonl").write_text(json.dumps(["[bold]x[/bold] :smile:", "\x1b[2Jy"]))
    assert run(["degree", str(tmp_path / "odd.jsonl")]) == 0
    shown = capsys.readouterr().out
    assert "[bold]x[/bold] :smile:" in shown and "\\x1b[2Jy" in shown and "average degree" in shown


def test_progress_goes_to_standard_error(capsys, monkeypatch):
    monkeypatch.setattr("chains.commands.progress._QUIET_SECONDS", 0)
    run(["pagerank", str(SAMPLE), "--iterations", "2", "--partitions", "2", "--json"])
    out, err = capsys.readouterr()
    assert json.loads(out)["iterations"] == 2
    assert "job 5: PageRank, superstep 2  residual" in err


def test_rows_without_an_output_last_as_long_as_the_result():
    result = chains.degree(SAMPLE)
    folder = result.folder
    assert len(result.frame()) == len(by_id(result)) == 200
    del result
    assert not os.path.exists(folder)


def test_make_passes_paths_as_text(tmp_path):
    source = tmp_path / "it's $HOME; `x` [1].tsv"
    source.write_text("a b\n")
    (tmp_path / "env").mkdir()
    (tmp_path / "env" / "bin").symlink_to(os.path.dirname(sys.executable))
    (tmp_path / "env" / "installed").touch()
    variables = [
        f"VENV={tmp_path}/env",
        f"INPUT={source}",
        f"OUTPUT={tmp_path}/my out",
        "RUNNER=inline",
    ]
    subprocess.run(["make", "-s", "degree", *variables], cwd=ROOT, check=True, capture_output=True)
    assert by_id(chains.open_result(tmp_path / "my out")) == {"a": 1, "b": 1}

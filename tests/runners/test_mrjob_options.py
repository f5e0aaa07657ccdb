"""Each of mrjob's options takes effect, or is named."""

import ast
import re
import tempfile
from pathlib import Path

import mrjob
import pytest

import chains
from chains import InputError
from tests.support import ROOT, SAMPLE


def degree(*words, source=SAMPLE, **options):
    return chains.degree(source, mrjob_options=list(map(str, words)), **options)


@pytest.mark.parametrize("output", [None, "out"])
def test_local_tmp_dir_takes_all_temporary_data(tmp_path, monkeypatch, output):
    monkeypatch.setattr("chains.runners.local.MEMORY_BYTES", 0)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    result = degree("--local-tmp-dir", tmp_path / "work", output=output and tmp_path / output)
    assert len(list(chains.open_result(result).rows())) == 200
    del result
    assert not list((tmp_path / "work").iterdir())


@pytest.mark.parametrize(("what", "kept"), [("NONE", 2), ("LOGS", 2), ("TMP", 0), ("ALL", 0)])
def test_cleanup(tmp_path, what, kept):
    words = ["--cleanup", what, "--local-tmp-dir", tmp_path / "work"]
    summary = degree(*words, output=tmp_path / "out").summary
    assert len(list(tmp_path.glob("work/*/0*"))) == kept
    assert ("is kept in" in "".join(summary.get("notes", ()))) == bool(kept)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "work"]


@pytest.mark.parametrize(("what", "is_kept"), [("NONE", True), ("ALL", False)])
def test_cleanup_on_failure(tmp_path, monkeypatch, what, is_kept):
    monkeypatch.setattr("mr_jobs.network.degree.write_by_node", None)
    with pytest.raises(TypeError):
        words = ["--cleanup-on-failure", what, "--local-tmp-dir", tmp_path / "work"]
        degree(*words, output=None if is_kept else tmp_path / "out")
    assert bool(list(tmp_path.glob("work/*/0*"))) == is_kept


@pytest.mark.parametrize(
    "words",
    [
        ["--spark-submit-bin", "mine"],
        ["--project-id", "mine"],
        ["--step-output-dir", "steps"],
        ["--runner", "hadoop"],
        ["--cleanup", "SOME"],
    ],
    ids=" ".join,
)
def test_what_no_runner_can_do_is_refused_by_name(words):
    with pytest.raises(InputError, match=words[0]):
        degree(*words)


def test_the_options_of_another_runner_are_named():
    summary = degree("-D", "a=b", "--instance-type", "m5.large", "--num-cores", 1).summary
    assert summary["notes"] == ["With -r local, --instance-type, --jobconf had no effect."]
    assert "--setup had" in degree("--setup", "true", runner="inline").summary["notes"][0]
    assert "notes" not in degree("--num-cores", 1, "--no-conf").summary


def private_names(nodes):
    names = (getattr(node, "attr", None) or getattr(node, "name", None) or "" for node in nodes)
    return {name for name in names if name.startswith("_") and not name.endswith("__")}


def reaching_into_others(tree):
    """Imports, attributes of other objects, and all that is in a subclass of mrjob's."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ClassDef):
            bases = " ".join(map(ast.unparse, node.bases))
            yield from ast.walk(node) if re.search("Job|StepByStep|MRStep|Pass", bases) else ()
        elif isinstance(node, ast.alias) or (
            isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "os")
        ):
            yield node


def test_one_module_uses_the_private_names_of_mrjob():
    theirs = {"_RUNNER_OPTS"}
    for module in ("job", "runner", "bin", "sim", "local", "hadoop", "cloud", "emr", "step"):
        theirs |= private_names(
            ast.walk(ast.parse(Path(mrjob.__path__[0], f"{module}.py").read_text()))
        )
    users = {
        path.name: used
        for path in (*ROOT.glob("chains/**/*.py"), *ROOT.glob("mr_jobs/**/*.py"))
        if (used := theirs & private_names(reaching_into_others(ast.parse(path.read_text()))))
    }
    assert users.pop("mrjob_internals.py") and users == {}

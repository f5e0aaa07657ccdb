"""Only a closed standard output is quiet."""

import os
import subprocess
import sys

import chains
from chains.commands.cli.main import run
from tests.support import ROOT, SAMPLE


def break_pipe(*_):
    raise BrokenPipeError(32, "Broken pipe")


def with_closed(stream, *words):
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, stream: writer}
    with open(writer, "wb"):
        return subprocess.run([sys.executable, *map(str, words)], cwd=ROOT, **streams)


def test_an_export_that_breaks_off_fails(tmp_path, monkeypatch, capsys):
    folder = chains.degree(SAMPLE, tmp_path / "degree").folder
    monkeypatch.setattr(os, "replace", break_pipe)
    assert run(["export", folder, "--to", str(tmp_path / "degree.csv")]) == 1
    assert "Broken pipe" in capsys.readouterr().err


def test_a_closed_standard_output_is_quiet():
    done = with_closed("stdout", "-m", "chains", "degree", SAMPLE)
    assert (done.returncode, done.stderr) == (0, b"")


def test_the_work_goes_on_when_nobody_reads_the_progress(tmp_path):
    program = (
        "import sys, chains.commands.progress as progress; progress._QUIET_SECONDS = 0; "
        "import chains; chains.degree(*sys.argv[1:], progress=True)"
    )
    with_closed("stderr", "-c", program, SAMPLE, tmp_path / "degree")
    assert chains.open_result(tmp_path / "degree").summary["nodes"] == 200

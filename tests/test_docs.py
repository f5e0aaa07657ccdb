"""The examples in the manual and in `--help` run, and the manual's links lead somewhere."""

import os
import re
import shlex
import subprocess
import sys

import pytest

from chains.commands.cli.main import run
from chains.commands.declaration import COMMANDS
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"  # which the test of installing runs
FENCED = re.compile(r"^ *```(sh|python)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


@pytest.fixture(autouse=True)
def like_a_checkout(tmp_path, monkeypatch):
    for name in ("data", "hadoop_conf"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)


def run_line(line):
    """Lines for make, pip and Hadoop are the subject of other tests."""
    program, *words = shlex.split(line, comments=True) or [""]
    if program == "socialmr":
        assert run(words) == 0, line
    elif program == "python" and words[1:2] != ["benchmarks"]:
        subprocess.run([sys.executable, *words], check=True, capture_output=True)


@pytest.mark.slow
@pytest.mark.parametrize("page", sorted({*PAGES} - {TUTORIAL}), ids=lambda page: page.name)
def test_examples(page, tmp_path):
    program = ""
    for language, block in FENCED.findall(page.read_text()):
        if language == "python":
            program += block
        else:
            for line in block.replace("\\\n", " ").splitlines():
                run_line(line)
    if program:
        (tmp_path / "example.py").write_text(program)
        subprocess.run([sys.executable, "example.py"], check=True)


@pytest.mark.slow
def test_the_demo_and_the_examples_of_help():
    lines = (ROOT / "data" / "demo.txt").read_text().splitlines()
    examples = [f"socialmr {line}" for line in lines if not line.startswith("#")]
    examples += [e for c in COMMANDS.values() if "runner" in c.parameters for e in c.examples]
    for example in dict.fromkeys(examples):
        run_line(example if "doctor" in example else f"{example} --overwrite")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]*))?\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_readme_and_the_help_name_every_command(capsys):
    with pytest.raises(SystemExit):
        run(["--help"])
    listed = re.findall(r"^  (\S+(?: \w+)?) +[A-Z]", capsys.readouterr().out, re.MULTILINE)
    assert sorted(listed) == sorted(COMMANDS) and listed[0] == "profile"
    readme = PAGES[0].read_text()
    analyses = [name for name, command in COMMANDS.items() if "resume" in command.parameters]
    assert [name for name in analyses if not re.search(rf"`{name}\b", readme)] == []

import csv
import json
import re

import networkx as nx
import pytest

import chains
from chains.results.reporting.threads import (
    MOST_MESSAGES,
    MOST_THREADS,
    largest_threads,
    pick_threads,
)
from tests.results.support import page_of
from tests.support import ROOT

TALK = ROOT / "data" / "discussion.jsonl"


@pytest.fixture(scope="module")
def messages():
    return chains.discussions(TALK)


def write_messages(path, messages):
    path.write_text("".join(json.dumps(message) + "\n" for message in messages))
    return path


@pytest.mark.parametrize("reads_the_result", [False, True])
def test_every_message_has_its_status_text_and_links(messages, tmp_path, reads_the_result):
    verdicts = chains.defeaters(messages.folder if reads_the_result else TALK)
    page = page_of(tmp_path, messages, verdicts)
    marks = re.findall(r'class="message (\w+)".*\s*<title>(\w+) ', page)
    assert sorted(marks) == sorted((status, name) for _, name, status, *_ in verdicts.rows())
    assert "The town should close Mill Street to cars.</title>" in page
    assert page.count('class="arrow attack"') == verdicts.summary["attacks"]


def test_text_of_another_input_is_not_borrowed(messages, tmp_path):
    other = write_messages(tmp_path / "other.jsonl", [{"discussion": "mill-street", "id": "1"}])
    page = page_of(tmp_path, chains.defeaters(other), messages)
    assert "<title>1: accepted, weight 0</title>" in page and "Links and text appear" in page


def test_cycles_are_drawn(tmp_path):
    framework = tmp_path / "ring.apx"
    framework.write_text("arg(a).\narg(b).\narg(c).\natt(a,b).\natt(b,a).\natt(c,c).\n")
    page = page_of(tmp_path, chains.defeaters(framework), chains.discussions(framework))
    assert page.count('class="message undecided"') == page.count('class="arrow attack"') == 3


def test_only_the_start_of_the_largest_discussions_is_drawn(tmp_path):
    many = [
        {"discussion": str(size), "id": str(n), "parent": str(n // 2) if n > 1 else None}
        for size in (2, 500, 3, 1, 4)
        for n in range(1, size + 1)
    ]
    messages = chains.discussions(write_messages(tmp_path / "many.jsonl", many))
    threads = pick_threads(None, messages, largest_threads(messages, 9))
    assert [thread.size for thread in threads] == [500, 4, 3, 2, 1][:MOST_THREADS]
    assert list(threads[0].messages) == [str(n + 1) for n in range(MOST_MESSAGES)]


def test_messages_are_nested_in_json_and_flat_in_tables(messages, tmp_path):
    stored = [message for (message,) in messages.rows()]
    for name in ("m.jsonl", "m.csv", "m.parquet"):
        assert chains.export(messages.folder, to=tmp_path / name)["rows"] == len(stored)
    assert list(map(json.loads, (tmp_path / "m.jsonl").read_bytes().splitlines())) == stored
    flat = csv.DictReader((tmp_path / "m.csv").read_text("utf-8").splitlines())
    assert [(row["text"], json.loads(row["links"])) for row in flat] == [
        (message["text"], message["links"]) for message in stored
    ]
    assert chains.show(messages.folder, top=1)["top"][0][-1] == stored[0]["text"]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("defeaters", {}),
        ("defeaters", {"per_discussion": True}),
        ("distances", {}),
        ("defeaters", {"per_author": True}),
        ("defeaters", {"roots": True}),
        ("replies", {}),
    ],
    ids=str,
)
def test_top_rows_are_those_of_the_command(tmp_path, name, options):
    attacks = [
        {"discussion": str(size), "id": str(n), "weight": n % 3, "author": str(n * size % 13)}
        | (
            {"parent": str(n - 1), "links": [{"to": str(n - 1), "intention": "attack"}]}
            if n
            else {}
        )
        for size in (2, 11, 3)
        for n in range(size)
    ]
    result = getattr(chains, name)(write_messages(tmp_path / "talks.jsonl", attacks), **options)
    assert chains.show(result.folder, top=10)["top"] == result.summary["top"]
    assert result.columns[-1] in page_of(tmp_path, result)


@pytest.mark.parametrize("ending", ["gexf", "graphml"])
def test_a_discussion_for_gephi(tmp_path, ending):
    text = '<b a="1">&\\ \r\n\x07é'
    attack = {"parent": "b/c", "links": [{"to": "b/c", "intention": "attack"}], "weight": 2.5}
    lines = [
        {"discussion": "a", "id": "b/c", "text": text},
        {"discussion": "a", "id": "<", **attack},
    ]
    messages = chains.discussions(
        write_messages(tmp_path / "m", [*lines, {"discussion": "a/b", "id": "c"}])
    )
    verdicts = chains.defeaters(messages.folder)
    chains.export([verdicts.folder, messages.folder], to=tmp_path / f"talk.{ending}")
    graph = getattr(nx, f"read_{ending}")(tmp_path / f"talk.{ending}")
    nodes = {node["label"]: node for node in graph.nodes.values()}
    assert {name: (node["status"], node["weight"]) for name, node in nodes.items()} == {
        "b/c": ("defeated", 0),
        "<": ("accepted", 2.5),
        "c": ("accepted", 0),
    }
    assert nodes["b/c"]["text"] == text.replace("\x07", "\\x07")
    ((source, target, intention),) = graph.edges(data="intention")
    assert [graph.nodes[n]["label"] for n in (source, target)] == ["<", "b/c"]
    assert intention == "attack" and graph.is_directed()


def test_gephi_needs_the_messages_that_were_judged(messages, tmp_path):
    fewer, roots = chains.defeaters(TALK, intentions=["attack"]), chains.defeaters(TALK, roots=True)
    for results, problem in (
        ([fewer], "give the result of `discussions`"),
        ([messages, fewer], "unlike"),
    ):
        with pytest.raises(chains.InputError, match=problem):
            chains.export([result.folder for result in results], to=tmp_path / "talk.gexf")
    assert not list(tmp_path.iterdir())
    assert chains.export([messages.folder, roots.folder], to=tmp_path / "talk.gexf")["rows"] == 9
    assert len(nx.get_node_attributes(nx.read_gexf(tmp_path / "talk.gexf"), "status")) == 1

import re

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chains import InputError, defeaters
from tests.discussion.reference import (
    SPREAD,
    defeats_among,
    grounded,
    layouts,
    random_arguments,
    reply,
    seeds,
    verdicts_of,
    write_lines,
)
from tests.support import ROOT, shared, socialmr

ALGORITHMS = ["grounded", "optimized", "original"]
SAMPLE = ROOT / "data" / "discussion.jsonl"


def attack_chain(path, length, **fields):
    replies = (reply(n, n - 1, "attack", **fields) for n in range(2, length + 1))
    return write_lines(path, [reply(1, **fields), *replies])


def accepted(result):
    return {name for _, name, status, _, _ in result.rows() if status == "accepted"}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_seven_messages(tmp_path, algorithm):
    targets = {1: None, 2: 1, 3: 1, 4: 3, 5: 3, 6: 2, 7: 4}
    messages = [
        reply(name, target, target and "attack", weight=weight)
        for (name, target), weight in zip(targets.items(), [2, 3, 4, 5, 1, 6, 7], strict=True)
    ]
    result = defeaters(write_lines(tmp_path / "seven", messages), algorithm=algorithm)
    assert accepted(result) == {"3", "5", "6", "7"}
    assert [result.summary[key] for key in ("nodes", "attacks", "defeated")] == [7, 6, 3]


@pytest.mark.parametrize(
    ("algorithm", "supersteps", "sent"),
    # On 3 → 2 → 1. Optimized: both say +1, then 2 says -1. Original: both attacks carry a vote
    # twice; then 3 has learnt that 2 is finished, and only 2 votes.
    [("grounded", 1, 2), ("optimized", 3, 3), ("original", 3, 5)],
)
def test_work_is_reported(tmp_path, algorithm, supersteps, sent):
    summary = defeaters(attack_chain(tmp_path / "chain", 3), algorithm=algorithm).summary
    assert (summary["supersteps"], summary["messages_sent"]) == (supersteps, sent)


@pytest.mark.parametrize("layout", [{}, SPREAD])
def test_iccma_frameworks(layout):
    files = sorted(shared("argumentation/iccma2019").glob("*.apx"))
    verdicts = verdicts_of(defeaters(files, **layout))
    assert files
    for file in files:
        lines = file.with_suffix(".grounded.txt").read_text().splitlines()
        extension = {name for line in lines if not line.startswith("#") for name in line.split()}
        statuses = {name: v[0] for (where, name), v in verdicts.items() if where == file.stem}
        assert len(statuses) == file.read_text().count("arg(")
        assert {name for name, status in statuses.items() if status == "accepted"} == extension


@given(seeds, layouts, st.booleans())
def test_algorithms_agree_with_the_definition(tmp_path_factory, seed, layout, strict):
    messages = random_arguments(seed, cyclic=False)
    path = write_lines(tmp_path_factory.mktemp("acyclic") / "messages", messages)
    for algorithm in ALGORITHMS:
        result = defeaters(path, algorithm=algorithm, strict=strict, **layout)
        assert verdicts_of(result) == grounded(messages, strict)
        if algorithm == "grounded":
            assert result.summary["messages_sent"] == len(defeats_among(messages, strict))


@given(seeds, layouts, st.sampled_from(ALGORITHMS[1:]))
def test_cycles_are_left_open_or_named(tmp_path_factory, seed, layout, algorithm):
    messages = random_arguments(seed, cyclic=True)
    path = write_lines(tmp_path_factory.mktemp("cyclic") / "messages", messages)
    assert verdicts_of(defeaters(path, **layout)) == grounded(messages)
    attacks = nx.DiGraph(
        ((m["discussion"], m["id"]), (m["discussion"], link["to"]))
        for m in messages
        for link in m["links"]
        if link["intention"] == "attack"
    )
    if on_cycles := {node for cycle in nx.simple_cycles(attacks) for node in cycle}:
        with pytest.raises(InputError, match="--algorithm grounded") as refusal:
            defeaters(path, algorithm=algorithm, **layout)
        name, discussion = re.findall("'(.+?)'", str(refusal.value))
        assert (discussion, name) in on_cycles


@pytest.mark.parametrize("layout", [{"partitions": 3, "runner": "inline"}, SPREAD])
def test_counts_per_discussion(tmp_path, layout):
    messages = random_arguments(5, cyclic=True)
    result = defeaters(write_lines(tmp_path / "m", messages), per_discussion=True, **layout)
    wanted = []
    for name in "ab":
        own = [m for m in messages if m["discussion"] == name]
        links = [link["intention"] for m in own for link in m["links"]]
        statuses = [status for status, _ in grounded(own).values()]
        counts = map(statuses.count, ("accepted", "defeated", "undecided"))
        wanted.append((name, len(own), len(links), links.count("attack"), *counts))
    assert sorted(result.rows()) == wanted
    assert (result.summary["discussions"], result.summary["nodes"]) == (2, len(messages))


@pytest.mark.parametrize("layout", [{}, SPREAD])
def test_explanation_follows_the_defeaters(layout):
    assert defeaters(SAMPLE, explain="1", **layout).summary["explanation"] == [
        "1 (weight 2) is defeated: 3, which is accepted, defeats it.",
        "3 (weight 4) is accepted: 4 would defeat it, but is defeated. "
        "1 attack on it is too light, or by its own author.",
        "4 (weight 5) is defeated: 7, which is accepted, defeats it.",
        "7 (weight 7) is accepted: nothing attacks it.",
    ]


def test_explanation_of_a_cycle_and_of_a_long_chain(tmp_path):
    (tmp_path / "pair.tgf").write_text("a\nb\n#\na b\nb a\n")
    lines = defeaters(tmp_path / "pair.tgf", explain="a").summary["explanation"]
    assert [line.split(": ")[1][0] for line in lines] == ["b", "a"]
    assert all("undecided" in line for line in lines)
    lines = defeaters(attack_chain(tmp_path / "chain", 50), explain="1").summary["explanation"]
    assert len(lines) == 21 and "goes on" in lines[-1]


def test_explanation_needs_one_message(tmp_path):
    path = write_lines(tmp_path / "m", random_arguments(1, cyclic=False))
    with pytest.raises(InputError, match="no message 'x'"):
        defeaters(path, explain="x")
    with pytest.raises(InputError, match="'a/0' or 'b/0'"):
        defeaters(path, explain="0")
    assert defeaters(path, explain="b/0").summary["explanation"][0].startswith("0 ")


def test_command_line():
    done = socialmr("defeaters", SAMPLE, "--explain", "4", "--intentions", "attack")
    assert done.returncode == 0
    assert "7, which is accepted" in done.stdout and re.search(r"nodes +7\n", done.stdout)


def test_small_discussions_settle_in_one_superstep(tmp_path):
    messages = (
        reply(n, n - 1 or None, "attack" if n > 1 else None, discussion=number)
        for number in range(500)
        for n in (1, 2, 3)
    )
    summary = defeaters(write_lines(tmp_path / "m", messages), partitions=4).summary
    assert [summary[key] for key in ("supersteps", "jobs", "accepted")] == [1, 3, 1000]


def test_a_large_discussion_is_spread(tmp_path):
    replies = (reply(n, n // 10, "attack", discussion="big") for n in range(1, 2000))
    path = write_lines(tmp_path / "m", [reply(0, discussion="big"), *replies])
    result = defeaters(path, partitions=4, spread_above=500, runner="inline")
    assert len(result.summary["parts"]) == 4
    assert max(result.summary["parts"].values()) < 1.5 * min(result.summary["parts"].values())
    assert verdicts_of(result) == verdicts_of(defeaters(path, partitions=1))


def test_a_spread_chain_takes_a_superstep_a_partition(tmp_path):
    result = defeaters(attack_chain(tmp_path / "chain", 1000, discussion="d"), **SPREAD)
    assert accepted(result) == set(map(str, range(2, 1001, 2)))
    assert result.summary["supersteps"] == SPREAD["partitions"]


@pytest.mark.slow
def test_a_chain_100000_deep(tmp_path):
    result = defeaters(attack_chain(tmp_path / "chain", 100_000), partitions=2)
    assert accepted(result) == set(map(str, range(2, 100_001, 2)))
    assert result.summary["supersteps"] == 1 and result.summary["jobs"] < 25

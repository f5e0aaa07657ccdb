"""The chance of each verdict, and the links that matter to it, against every possible world."""

import csv
import itertools
import json
import math
import random
from collections import Counter

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chains
from chains.commands.cli.main import run
from mr_jobs.discussion.defeaters import worlds
from mr_jobs.stance.classifier import Classifier
from tests.discussion.reference import (
    SPREAD,
    grounded,
    layouts,
    messages_of,
    random_arguments,
    reply,
    seeds,
    write_lines,
)
from tests.support import ROOT, shared

THREADS = ROOT / "data" / "threads.csv"


def with_doubts(messages, seed, count):
    draw, links = random.Random(seed), [link for each in messages for link in each["links"]]
    for link in draw.sample(links, min(count, len(links))):
        link |= {"source": "model", "attack_probability": draw.choice([0.1, 0.5, 0.75, 0.999])}
    return messages


def enumerated(messages):
    messages, chances = json.loads(json.dumps(messages)), Counter()
    links = [link for each in messages for link in each["links"] if "attack_probability" in link]
    for world in itertools.product([True, False], repeat=len(links)):
        weight = 1
        for link, is_attack in zip(links, world, strict=True):
            link["intention"] = "attack" if is_attack else "none"
            weight *= link["attack_probability"] if is_attack else 1 - link["attack_probability"]
        chances.update({k: weight * (v[0] == "accepted") for k, v in grounded(messages).items()})
    return dict(chances)


def probabilities(path, **options):
    return {row[:2]: row[5] for row in chains.defeaters(path, probabilities=True, **options).rows()}


def tree(seed, size, name="d"):
    draw = random.Random(seed)
    parents = [None, *(str(draw.randrange(number)) for number in range(1, size))]
    return [
        reply(str(n), parent, parent and "none", discussion=name, author=None, text=f"Text {n}")
        | {"weight": draw.choice([1, 1, 1, 2])}
        for n, parent in enumerate(parents)
    ]


@given(seeds, st.booleans(), layouts)
def test_small_frameworks_are_exact(tmp_path, seed, cyclic, layout):
    messages = with_doubts(random_arguments(seed, cyclic), seed, 7)
    found = probabilities(write_lines(tmp_path / "talk.jsonl", messages), **layout)
    assert found == pytest.approx(enumerated(messages), abs=1e-12)


@pytest.mark.parametrize("threshold", [0, math.inf], ids=["compiled", "interpreted"])
def test_trials_are_near_and_the_same_everywhere(tmp_path, monkeypatch, threshold):
    monkeypatch.setattr("mr_jobs.engine.kernel.WORTH_COMPILING", threshold)
    size, arcs = 7, [(n, (n + step) % 7) for n in range(7) for step in (1, 2, 3)]
    links = [{"to": str(b), "intention": "attack", "attack_probability": 0.3} for _, b in arcs]
    messages = [
        {"discussion": "d", "id": str(n), "links": links[3 * n : 3 * n + 3]} for n in range(size)
    ]
    path = write_lines(tmp_path / "ring.jsonl", messages)
    found = probabilities(path)
    assert chains.defeaters(path, probabilities=True).summary["estimated_chances"] == size
    assert probabilities(write_lines(path, messages[::-1]), **SPREAD) == found
    assert probabilities(path, random_seed=1) != found
    assert all(chance * worlds.TRIALS % 1 == 0 for chance in found.values())
    draw, wins = random.Random(0), 0
    for _ in range(1500):
        for link in links:
            link["intention"] = "attack" if draw.random() < 0.3 else "none"
        judged = grounded([each | {"weight": 0, "author": None} for each in messages])
        wins += sum(status == "accepted" for status, _ in judged.values())
    assert list(found.values()) == pytest.approx([wins / 1500 / size] * size, abs=0.02)


def test_a_deep_tree_is_exact(tmp_path):
    chain = [reply(n, n - 1 or None, "none", discussion="d") for n in range(1, 3001)]
    for message in chain:
        message["links"] = [k | {"attack_probability": 0.25} for k in message["links"] if k["to"]]
    assert probabilities(write_lines(tmp_path / "a.jsonl", chain))["d", "1"] == pytest.approx(0.8)


def test_predictions_store_their_chance_and_keep_it(tmp_path):
    stored = chains.discussions(THREADS, tmp_path / "stored")
    links = [link for message in messages_of(stored).values() for link in message["links"]]
    assert {link["intention"] for link in links} > {"attack"}
    assert all(0 < link["attack_probability"] < 1 for link in links)
    saved = [t.save(tmp_path / f"{n}.jsonl") for n, t in chains.Discussion.load_all(stored).items()]
    assert probabilities(stored) == probabilities(saved) == probabilities(THREADS, **SPREAD)


def test_a_table_may_give_the_chances(tmp_path):
    rows = "id,parent,intention,attack_probability\n1,,,\n2,1,attack,0.75\n3,2,none,\n"
    (tmp_path / "talk.csv").write_text(rows)
    assert probabilities(tmp_path / "talk.csv")["1", "1"] == 0.25


def test_predictions_of_an_earlier_release_count_as_certain(tmp_path):
    link = {"to": "1", "intention": "attack", "source": "built-in", "confidence": 0.4}
    path = write_lines(tmp_path / "old.jsonl", [reply("1"), reply("2", "1") | {"links": [link]}])
    assert probabilities(path) == {("1", "1"): 0, ("1", "2"): 1}
    assert "counted as certain" in chains.defeaters(path).summary["notes"][-1]


@pytest.mark.parametrize("chance", [-0.1, 1.5, "high"])
def test_a_chance_that_is_none_is_a_bad_row(tmp_path, chance):
    line = reply("2", "1", discussion="d") | {"links": [{"to": "1", "attack_probability": chance}]}
    with pytest.raises(chains.InputError, match=r"row 2: .*attack_probability"):
        chains.defeaters(write_lines(tmp_path / "a.jsonl", [reply("1", discussion="d"), line]))


@pytest.mark.parametrize("flags", [[], ["--roots"], ["--per-author"], ["--per-discussion"]])
def test_predicted_verdicts_are_always_shown_with_their_chance(tmp_path, capsys, flags):
    folder, options = str(tmp_path / "out"), {flag[2:].replace("-", "_"): True for flag in flags}
    asked = chains.defeaters(THREADS, probabilities=True, **options)
    for words in (
        ["defeaters", str(THREADS), *flags, "-o", folder],
        ["show", folder, "--top", "11"],
    ):
        assert run(words) == 0
        shown = capsys.readouterr().out
        assert asked.columns[-1] in shown and all(
            f"{r[-1]:.6g}" in shown for r in asked.summary["top"]
        )
    assert chains.open_result(folder).columns == asked.columns[:-1]


def test_authors_get_what_is_unchallenged_and_expected():
    rows = chains.defeaters(THREADS, probabilities=True).frame()
    messages = chains.discussions(THREADS).frame().merge(rows, on=["discussion", "id"])
    messages["alone"] = ~messages.id.isin(messages.parent[messages.intention == "attack"])
    wanted = messages.groupby("author")[["alone", "probability"]].sum()
    result = chains.defeaters(THREADS, per_author=True, probabilities=True, partitions=3)
    found = result.frame().set_index("author").sort_index()
    assert found[["unchallenged", "expected_accepted"]].to_numpy() == pytest.approx(
        wanted.to_numpy()
    )
    assert 0 < result.summary["unchallenged"] == messages.alone.sum() < result.summary["accepted"]


@settings(max_examples=10)
@given(seeds, layouts)
def test_a_review_lists_links_by_how_far_they_move_the_claim(tmp_path, seed, layout):
    messages = with_doubts(tree(seed, 7), seed, 9)
    before, wanted = enumerated(messages)["d", "0"], {}
    for message in messages[1:]:
        (link,) = message["links"]
        chance, sway = link["attack_probability"], 0
        for link["attack_probability"], weight in ((1, chance), (0, 1 - chance)):
            sway += weight * abs(enumerated(messages)["d", "0"] - before)
        link["attack_probability"] = chance
        wanted |= {message["id"]: sway} if sway > 1e-6 else {}
    rows = list(
        chains.stance_review(write_lines(tmp_path / "a.jsonl", messages), top=4, **layout).rows()
    )
    assert [row[6] for row in rows] == pytest.approx(sorted(wanted.values())[::-1][:4], abs=1e-6)
    for _, source, target, intention, _, _, sway, parent, said in rows:
        assert sway == pytest.approx(wanted[source], abs=1e-6) and intention == ""
        assert (parent, said) == (f"Text {target}", f"Text {source}")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_review_comes_back_as_labels(tmp_path, ending):
    said = [("=1", None, "Tea."), ("-2", "=1", "=No, never."), ("007", "=1", 'Wrong,\n"sorry".')]
    talk = write_lines(tmp_path / "talk.jsonl", [reply(n, p, text=text) for n, p, text in said])
    review = tmp_path / f"review.{ending}"
    assert run(["stance", "review", str(talk), "-o", str(review)]) == 0
    with pytest.raises(chains.InputError, match=r"and its intention\. Fill one in"):
        chains.defeaters(talk, labels=review)
    for filled, ends in ((1, [0, 0.5]), (2, [1, 1])):
        fill_in(review, filled)
        result = chains.defeaters(talk, labels=review, probabilities=True, roots=True)
        assert result.summary["label_sources"]["labels"] == filled
        assert ends[0] <= result.summary["top"][0][5] <= ends[1]


def fill_in(path, row):
    if path.suffix == ".xlsx":
        (book := openpyxl.load_workbook(path)).active.cell(row + 1, 4, "support")
        book.save(path)
        return
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    rows[row][3] = "Support"
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def test_there_is_nothing_to_review_without_predictions():
    with pytest.raises(chains.InputError, match="none needs a review"):
        chains.stance_review(ROOT / "data" / "discussion.jsonl")


def test_real_threads_with_mentions_have_the_same_chances_everywhere():
    path = shared("discussions/rumoureval/twitter-threads.jsonl")
    stored = chains.discussions(path)
    found = probabilities(stored)
    assert probabilities(stored, **SPREAD) == pytest.approx(found, abs=1e-12)
    assert sum(0 < chance < 1 for chance in found.values()) > 50


def test_every_partition_classifies_a_share_of_one_discussion(tmp_path, monkeypatch):
    shares, label = [], Classifier.label

    def noting(classifier, parents, replies):
        shares.append(len(replies))
        return label(classifier, parents, replies)

    monkeypatch.setattr(Classifier, "label", noting)
    messages = [each | {"links": []} for each in tree(0, 31)]
    chains.defeaters(write_lines(tmp_path / "a.jsonl", messages), runner="inline", partitions=3)
    assert shares == [10, 10, 10]

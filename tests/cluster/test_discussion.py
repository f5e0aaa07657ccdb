"""The discussion commands on YARN."""

import json

import pytest

from chains import defeaters, discussions, distances, pagerank, replies, stance_review
from tests.cluster.support import assert_same, same_on_yarn
from tests.discussion.models import attacking_model
from tests.discussion.reference import reply, write_lines
from tests.formats.discussions.shapes import as_csv
from tests.support import ROOT, shared

pytestmark = pytest.mark.cluster


def test_defeaters_on_a_raw_listing():
    result = same_on_yarn(defeaters, shared("discussions/rumoureval/reddit-8n9173.json"))
    assert result.summary["label_sources"]["built-in"] > 0
    assert 0 < min(result.summary["top_probabilities"]) < 1


@pytest.mark.slow
def test_cards_and_a_review():
    assert same_on_yarn(defeaters, ROOT / "data" / "threads.csv", explain="").summary["cards"]
    assert same_on_yarn(stance_review, ROOT / "data" / "threads.csv", top=3).summary["listed"] == 3


def test_discussions_with_a_model_and_labels(tmp_path):
    messages = [reply(n, n - 1 or None, text="Tea\tor café?", discussion="d") for n in (1, 2, 3)]
    path = write_lines(tmp_path / "talk.jsonl", messages)
    (tmp_path / "labels.csv").write_text("2,1,support\n")
    options = {"stance_model": attacking_model(tmp_path), "labels": tmp_path / "labels.csv"}
    result = same_on_yarn(discussions, path, **options)
    assert result.summary["label_sources"] == {"labels": 1, "model": 1}


@pytest.mark.slow
def test_distances_without_named_discussions(tmp_path):
    path = write_lines(tmp_path / "talk.jsonl", [reply(1), reply(2, 1), reply(3, 2), reply(4, 1)])
    assert list(same_on_yarn(distances, path).rows()) == [("1", 1, 2, 1.5, 2)]


@pytest.mark.slow
def test_defeaters_on_a_spread_discussion(tmp_path):
    replies = (reply(n, 1, "attack", discussion="d") for n in range(2, 8))
    path = write_lines(tmp_path / "talk.jsonl", [reply(1, discussion="d"), *replies])
    options = {"partitions": 2, "spread_above": 2}  # on which the supersteps depend
    there = defeaters(path, runner="hadoop", **options)
    assert_same(there, defeaters(path, runner="inline", **options))
    assert there.summary["supersteps"] == 2


@pytest.mark.slow
def test_ideal_semantics_on_a_table(tmp_path):
    links = {1: [2], 2: [1, 2, 3], 3: []}
    rows = [
        {
            "comment_id": n,
            "thread_id": "d",
            "body": "Two\nlines",
            "links": json.dumps([{"to": t, "intention": "attack"} for t in to]),
        }
        for n, to in links.items()
    ]
    (path := tmp_path / "talk.csv").write_text(as_csv(rows))
    assert same_on_yarn(defeaters, path, semantics="ideal").summary["accepted"] == 2


@pytest.mark.slow
def test_replies_go_on_to_pagerank():
    result = same_on_yarn(replies, ROOT / "data" / "discussion.jsonl")
    assert same_on_yarn(pagerank, result.folder, weighted=True, iterations=2).summary["nodes"] == 7

"""Roots, mention links, duplicates and distances."""

import itertools
import json

import pytest
from hypothesis import given

from chains import InputError, discussions, distances
from tests.discussion.reference import (
    SPREAD,
    by_name,
    layouts,
    leaf_distances,
    linked_tweets,
    links_of,
    messages_of,
    random_tweets,
    reply,
    seeds,
    tweet,
    write_lines,
)
from tests.support import ROOT, shared

SAMPLE = ROOT / "data" / "discussion.jsonl"
LAYOUTS = pytest.mark.parametrize("layout", [{}, SPREAD])


def check_tweets(path, tweets, **layout):
    parents = {t["id_str"]: t["in_reply_to_status_id_str"] for t in tweets}
    result = discussions(path, no_stance=True, **layout)
    assert links_of(result) == linked_tweets(tweets)
    assert result.summary["missing_parents"] == sum(
        parent is not None and parent not in parents for parent in parents.values()
    )
    assert sorted(distances(path, **layout).rows()) == leaf_distances(parents)
    return result


@given(seeds, layouts)
def test_random_threads(tmp_path_factory, seed, layout):
    tweets = random_tweets(seed)
    path = write_lines(tmp_path_factory.mktemp("threads") / "tweets", tweets + tweets[:2])
    assert check_tweets(path, tweets, **layout).summary["duplicates"] == 2


@pytest.mark.parametrize("layout", [{"partitions": 1}, SPREAD | {"spread_above": 20}])
def test_real_threads(layout):
    path = shared("discussions/rumoureval/twitter-threads.jsonl")
    tweets = [json.loads(line) for line in path.read_bytes().splitlines()]
    result = check_tweets(path, tweets, **layout)
    assert result.summary["links"] > result.summary["nodes"]  # so some are mentions


def deep_thread(path, depth):
    """Each tweet has an author of its own, and mentions the one halfway to the root."""
    return write_lines(path, (tweet(n, n - 1 or None, n, [n // 2]) for n in range(1, depth + 1)))


@pytest.mark.parametrize(
    ("depth", "spread_above", "most_jobs"),
    [(500, 100, 50), pytest.param(100_000, 250_000, 25, marks=pytest.mark.slow)],
)
def test_jobs_do_not_follow_the_depth(tmp_path, depth, spread_above, most_jobs):
    path = deep_thread(tmp_path / "deep", depth)
    layout = {"partitions": 2, "spread_above": spread_above, "runner": "inline"}
    result = discussions(path, no_stance=True, **layout)
    assert result.summary["jobs"] <= most_jobs
    for name, (discussion, targets, _) in links_of(result).items():
        assert (discussion, targets) == ("1", {str(int(name) - 1), str(int(name) // 2)} - {"0"})


@pytest.mark.parametrize("depth", [300, pytest.param(100_000, marks=pytest.mark.slow)])
def test_distance_of_a_chain(tmp_path, depth):
    chain = (reply(n, n - 1 if n else None, discussion="d") for n in range(depth + 1))
    result = distances(write_lines(tmp_path / "chain", chain), partitions=3)
    assert list(result.rows()) == [("d", depth, depth, depth, 1)]
    assert result.summary["jobs"] == 3


@LAYOUTS
@pytest.mark.parametrize("discussion", [None, "d"])
@pytest.mark.parametrize("cycle", ["xy", "xyz"])
def test_a_parent_cycle_is_refused(tmp_path, layout, discussion, cycle):
    pairs = [*itertools.pairwise(cycle + "x"), ("a", "x"), ("root", None)]
    path = write_lines(tmp_path / "m", (reply(*pair, discussion=discussion) for pair in pairs))
    with pytest.raises(InputError, match=f"cycle: message '[{cycle}]'"):
        distances(path, **layout)


@LAYOUTS
def test_the_same_copy_wins_in_any_order(tmp_path, layout):
    copies = [
        reply("1", text="[deleted]", weight=9, discussion="d"),
        reply("1", text="one", weight=2, discussion="d"),
        reply("1", text="two", weight=2, discussion="d"),
        reply("1", text="zero", weight=1, discussion="d"),
    ]
    for order in (copies, copies[::-1], copies[2:] + copies[:2]):
        result = discussions(write_lines(tmp_path / "m", order), **layout)
        assert (by_name(result)["1"]["text"], result.summary["duplicates"]) == ("two", 3)


@LAYOUTS
def test_replies_join_the_discussion_that_an_ancestor_names(tmp_path, layout):
    messages = [reply("1", discussion="d"), reply("2", "1"), reply("3", "2"), reply("9", "8")]
    result = discussions(write_lines(tmp_path / "m", messages), **layout)
    assert set(messages_of(result)) == {("d", "1"), ("d", "2"), ("d", "3"), ("9", "9")}
    orphan = by_name(result)["9"]
    assert (orphan["parent"], orphan["properties"]) == (None, {"former_parent": "8"})
    with pytest.raises(InputError, match="several discussions"):
        discussions(write_lines(tmp_path / "m", [*messages, reply("1", discussion="e")]), **layout)


@LAYOUTS
def test_intentions_keep_links_and_their_messages(layout):
    kept = by_name(discussions(SAMPLE, intentions=["support", "none"], **layout))
    assert {name: m["parent"] for name, m in kept.items()} == {
        "6": None, "8": "6", "7": None, "9": "7",
    }  # fmt: skip
    rows = distances(SAMPLE, intentions=["attack"], **layout).rows()
    assert list(rows) == [("mill-street", 2, 3, 7 / 3, 3)]


def test_unknown_intentions_are_refused():
    with pytest.raises(InputError, match="--intentions takes"):
        discussions(SAMPLE, intentions=["atack"])


@LAYOUTS
def test_partial_downloads_are_counted(tmp_path, layout):
    messages = [reply("1", discussion=d, properties={"partial": d != "c"}) for d in "abc"]
    messages += [reply("2", "1", discussion=d) for d in "abc"]
    summary = distances(write_lines(tmp_path / "m", messages), **layout).summary
    assert summary["partial_discussions"] == 2 and "cut short" in summary["notes"][0]

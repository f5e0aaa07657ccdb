"""Who answers whom, whose messages stand, and whom a mention reaches."""

import json
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given, settings

import chains
from chains import InputError, defeaters, discussions, replies
from tests.discussion.reference import (
    by_name,
    grounded,
    layouts,
    linked_tweets,
    links_of,
    random_arguments,
    random_tweets,
    reply,
    seeds,
    write_lines,
)
from tests.support import by_id, shared

FEW = settings(max_examples=8)


def answers_among(tweets):
    authors = {t["id_str"]: t["user"]["id_str"] for t in tweets}
    pairs = ((t["user"]["id_str"], authors.get(t["in_reply_to_status_id_str"])) for t in tweets)
    return Counter((source, target) for source, target in pairs if target not in (None, source))


@FEW
@given(seeds, layouts)
def test_replies_count_the_links_that_the_input_gives(tmp_path_factory, seed, layout):
    messages = random_arguments(seed, cyclic=True)
    messages[0]["author"] = "p"
    authors = {(m["discussion"], m["id"]): m["author"] for m in messages}
    links = Counter(
        (m["author"], authors[m["discussion"], link["to"]], link["intention"])
        for m in messages
        for link in m["links"]
    )
    result = replies(write_lines(tmp_path_factory.mktemp("replies") / "m", messages), **layout)
    counts = {
        (a, b): [links[a, b, intention] for intention in ("attack", "support", "none")]
        for a, b, _ in links
        if a and b and a != b
    }
    assert sorted(result.rows()) == sorted((*pair, sum(c), *c[:2]) for pair, c in counts.items())
    counted = (result.summary[key] for key in ("replies", "self_replies", "anonymous_replies"))
    assert sum(counted) == links.total()


def test_real_replies_are_a_weighted_graph():
    (path,) = shared("discussions/rumoureval").glob("twitter*")
    expected = answers_among([json.loads(line) for line in path.read_bytes().splitlines()])
    result = replies(path, no_stance=True, partitions=3)
    assert {row[:2]: row[2] for row in result.rows()} == expected
    assert replies(path, no_stance=True, mentions="latest").summary["replies"] > expected.total()
    graph = nx.DiGraph((a, b, {"weight": count}) for (a, b), count in expected.items())
    ranks = by_id(chains.pagerank(result.folder, weighted=True, tolerance=1e-12))
    assert ranks == pytest.approx(nx.pagerank(graph, tol=1e-14, max_iter=1000), abs=1e-9)
    assert by_id(chains.communities(result.folder)).keys() == set(graph)


@pytest.mark.parametrize("odd", ["#a", "a\tb\\n", ' "a', "a ", "source", "NULL", "\\N"])
def test_authors_stay_as_they_are_in_the_graph(tmp_path, odd):
    messages = [reply(1, author="z"), reply(2, 1, "attack", author=odd), reply(3, 2, author="z")]
    result = replies(write_lines(tmp_path / "m", messages))
    stored = chains.load(result.folder, tmp_path / "graph", directed=True)
    assert by_id(chains.degree(stored.folder, directed=True)) == {odd: (1, 1), "z": (1, 1)}
    attacks = {"columns": ["source", "target", "attacks"], "min_weight": 1, "directed": True}
    assert by_id(chains.degree(result.folder, **attacks)) == {odd: (0, 1), "z": (1, 0)}


@FEW
@given(seeds, layouts)
def test_per_author(tmp_path_factory, seed, layout):
    messages = random_arguments(seed, cyclic=True)
    messages[0]["author"] = "p"
    verdicts = grounded(messages)
    seen = Counter((m["author"], verdicts[m["discussion"], m["id"]][0]) for m in messages)
    path = write_lines(tmp_path_factory.mktemp("authors") / "m", messages)
    result = defeaters(path, per_author=True, **layout)
    counts = {a: [seen[a, s] for s in ("accepted", "defeated", "undecided")] for a, _ in seen if a}
    attacks = ((m, k) for m in messages for k in m["links"] if k["intention"] == "attack")
    attacked = {(m["discussion"], link["to"]) for m, link in attacks}
    alone = Counter(m["author"] for m in messages if (m["discussion"], m["id"]) not in attacked)
    assert by_id(result) == {author: (sum(c), *c, alone[author]) for author, c in counts.items()}
    assert result.summary["unchallenged"] == alone.total()
    assert result.summary["anonymous"] == sum(not m["author"] for m in messages)


@pytest.mark.parametrize(
    "options", [{}, {"intentions": ["attack"]}, {"partitions": 3, "spread_above": 1}]
)
def test_roots(tmp_path, options):
    messages = [reply(1, author="a"), reply(2, 1, "attack"), reply(3, 1, "support")]
    messages += [
        reply(4, 3, "attack"),
        reply(5, author="a"),
        reply(6, 5, "attack"),
        reply(7, 6, "attack"),
    ]
    path = write_lines(tmp_path / "m", messages)
    result = defeaters(path, roots=True, runner="inline", **options)
    assert {row[1]: row[2] for row in result.rows()} == {"1": "defeated", "5": "accepted"}
    assert [result.summary[key] for key in ("nodes", "roots", "accepted_roots")] == [7, 2, 1]
    by_author = defeaters(path, roots=True, per_author=True, runner="inline", **options)
    assert by_id(by_author) == {"a": (2, 1, 1, 0, 0)}


def test_refusals(tmp_path):
    path = write_lines(tmp_path / "m", [reply(1), reply(2, 1, "attack")])
    for call in (lambda: replies(path), lambda: defeaters(path, per_author=True)):
        with pytest.raises(InputError, match="--fields author=NAME"):
            call()
    with pytest.raises(InputError, match="Pass one"):
        defeaters(path, per_discussion=True, roots=True)
    messages = discussions(path)
    with pytest.raises(InputError, match="socialmr replies"):
        chains.pagerank(messages.folder)


@FEW
@given(seeds, layouts)
def test_all_mentions_reach_every_earlier_message(tmp_path_factory, seed, layout):
    tweets = random_tweets(seed)
    expected = linked_tweets(tweets)
    for tweet in tweets:
        discussion, targets, _ = expected[tweet["id_str"]]
        mentioned = [user["id_str"] for user in tweet["entities"]["user_mentions"]]
        earlier = (t for t in tweets if int(t["id_str"]) < int(tweet["id_str"]))
        by_them = (t["id_str"] for t in earlier if t["user"]["id_str"] in mentioned)
        targets.update(name for name in by_them if expected[name][0] == discussion)
    path = write_lines(tmp_path_factory.mktemp("mentions") / "m", tweets)
    assert links_of(discussions(path, mentions="all", no_stance=True, **layout)) == expected


def test_all_mentions_in_stored_lines_and_their_limit(tmp_path, monkeypatch):
    messages = [reply(8, author="7", properties={"handle": "Ann"}), reply(9, 8, author="ann")]
    path = write_lines(tmp_path / "m", [*messages, reply(10, 8, text="@ANN, no")])
    links = by_name(discussions(path, mentions="all", no_stance=True))["10"]["links"]
    assert [link["to"] for link in links] == ["8", "9"]
    monkeypatch.setattr("mr_jobs.discussion.threads.earlier.MAX_LINKS", 1)
    with pytest.raises(InputError, match="2 links to '@ann'"):
        discussions(path, mentions="all", runner="inline")

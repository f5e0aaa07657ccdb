import json
import math

import pytest

from chains import InputError, defeaters, discussions, distances
from tests.discussion.reference import (
    by_name,
    leaf_distances,
    messages_of,
    reply,
    tweet,
    verdicts_of,
    write_lines,
)
from tests.support import ROOT, shared

SAMPLE = ROOT / "data" / "discussion.jsonl"


def read(path, **options):
    return discussions(path, no_stance=True, **options)


def reddit_things(listing):
    for thing in listing["data"]["children"]:
        yield thing
        if thing["data"].get("replies"):
            yield from reddit_things(thing["data"]["replies"])


def test_real_reddit_listings():
    files = sorted(shared("discussions/rumoureval").glob("reddit-*.json"))
    listings = (listing for file in files for listing in json.loads(file.read_bytes()))
    things = [thing for listing in listings for thing in reddit_things(listing)]
    posts = {t["data"]["name"]: t["data"] for t in things if t["kind"] != "more"}
    result = read(files)
    assert {n: (m["parent"], m["author"], m["weight"]) for n, m in by_name(result).items()} == {
        name: (
            post.get("parent_id"),
            None if post["author"] == "[deleted]" else post["author"],
            math.floor(math.log2(max(post["score"], 0) + 1)),
        )
        for name, post in posts.items()
    }
    assert result.summary["more_stubs"] == len(things) - len(posts) > 0
    parents = {name: post.get("parent_id") for name, post in posts.items()}
    assert sorted(distances(files).rows()) == leaf_distances(parents)


def test_real_x_tweets_flattened_or_not():
    path = shared("discussions/twarc2-noflat.jsonl")
    page = json.loads(path.read_bytes())
    followers = {u["id"]: u["public_metrics"]["followers_count"] for u in page["includes"]["users"]}
    result = read(path, no_floor=True)
    messages, retweets = by_name(result), 0
    for given in page["data"]:
        references = {r["type"]: r["id"] for r in given.get("referenced_tweets", ())}
        if "retweeted" in references:
            retweets += 1
            assert given["id"] not in messages
            continue
        message, counts = messages[given["id"]], given["public_metrics"]
        reach = followers[given["author_id"]] + 20 * counts["retweet_count"]
        assert message["weight"] == math.log2(reach + 40 * counts["like_count"] + 1)
        assert message["discussion"] == given["conversation_id"]
        parent = message["parent"] or message["properties"].get("former_parent")
        assert parent == references.get("replied_to")
    assert result.summary["retweets"] == retweets > 0

    path = shared("discussions/twarc2-flat.jsonl")
    messages = by_name(read(path))
    for given in map(json.loads, path.read_bytes().splitlines()):
        kinds = {reference["type"] for reference in given.get("referenced_tweets", ())}
        assert (given["id"] in messages) == ("retweeted" not in kinds)
        if given["id"] in messages:
            reach = given["author"]["public_metrics"]["followers_count"]
            assert messages[given["id"]]["properties"]["followers"] == reach


def test_every_real_file_is_read_and_a_result_reads_as_itself(tmp_path):
    with pytest.raises(InputError, match=r"with_error\.jsonl, row 8: .*--skip-bad-rows"):
        read(shared("discussions"))
    first = read(shared("discussions"), output=tmp_path / "first", skip_bad_rows=True)
    files = list(shared("discussions").rglob("*.json*"))
    assert (first.summary["bad_rows"], first.summary["input_files"]) == (1, len(files))
    assert messages_of(read(tmp_path / "first", partitions=3)) == messages_of(first)


def test_tweets_of_a_stream(tmp_path):
    long = {"full_text": "all &amp; /a?b&region=c", "entities": {"user_mentions": [{"id": 5}]}}
    lines = [
        tweet(1, None, 5, text="half an emoji \ud83d", retweet_count="100+"),
        tweet(2, 1, 6),
        tweet(3, 2, 7, text="all…", extended_tweet=long),
        tweet(4, None, 7, retweeted_status=tweet(1, None, 5)),
        {"_id": {"$oid": "5f"}, "delete": {"status": {"id": 9}}},
        {"errors": [{}], "title": "Invalid Request"},
    ]
    result = read(write_lines(tmp_path / "stream", lines))
    last = by_name(result)["3"]
    assert (last["text"], [link["to"] for link in last["links"]]) == (
        "all & /a?b&region=c",
        ["2", "1"],
    )
    assert [result.summary[key] for key in ("nodes", "retweets", "notices")] == [3, 1, 2]


def test_an_archive_tells_retweets_by_their_text(tmp_path):
    posts = [
        {"id_str": "1", "full_text": "Tea"},
        {"id_str": "2", "full_text": "RT @ann: Coffee"},
        {"id_str": "3", "full_text": "RT @ann: Milk", "in_reply_to_status_id_str": "1"},
    ]
    archive = json.dumps([{"tweet": post} for post in posts])
    (tmp_path / "tweets.js").write_text(f"window.YTD.tweets.part0 = {archive}")
    result = read(tmp_path / "tweets.js")
    assert {name: m["parent"] for name, m in by_name(result).items()} == {"1": None, "3": "1"}
    assert result.summary["retweets"] == 1


def test_a_page_supplies_parents_and_mentions_by_handle(tmp_path):
    def post(name, author, **fields):
        above = [{"type": "replied_to", "id": str(name - 1)}] * (name > 1)
        given = {"id": str(name), "author_id": author, "conversation_id": "1", "text": "words"}
        return given | {"referenced_tweets": above} | fields

    page = {
        "data": [post(3, "30", entities={"mentions": [{"username": "FIRST"}]}), post(2, "20")],
        "includes": {"tweets": [post(1, "10")], "users": [{"id": "10", "username": "First"}]},
    }
    messages = by_name(read(write_lines(tmp_path / "pages", [page, {"errors": [{}]}])))
    assert [link["to"] for link in messages["3"]["links"]] == ["2", "1"]


def test_reddit_dumps_with_a_long_window(tmp_path):
    zstd = pytest.importorskip("backports.zstd")
    dumps = {
        "RS": [{"id": "a", "title": "Title", "selftext": "Body", "score": "7"}],
        "RC": [
            {"id": "c", "link_id": "t3_a", "parent_id": "t3_a", "body": "&gt; x", "score": None},
            {"id": "b", "link_id": "t3_a", "parent_id": 12, "body": "y", "score": -3},
        ],
    }
    for name, rows in dumps.items():
        options = {zstd.CompressionParameter.window_log: 28}
        with zstd.open(tmp_path / f"{name}.zst", "wt", options=options) as dump:
            dump.writelines(json.dumps(row) + "\n" for row in rows)
    assert {
        n: (m["parent"], m["text"], m["weight"]) for n, m in by_name(read(tmp_path)).items()
    } == {
        "t3_a": (None, "Title\n\nBody", 3),
        "t1_c": ("t3_a", "> x", 0),
        "t1_b": ("t1_c", "y", 0),
    }


def test_plain_reddit_lines(tmp_path):
    lines = [{"id": n, "author_name": "[deleted]", "text": "t", "parent": n - 1} for n in (1, 2)]
    result = read(write_lines(tmp_path / "lines", lines))
    found = {key: (m["parent"], m["author"]) for key, m in messages_of(result).items()}
    assert found == {("1", "1"): (None, None), ("1", "2"): ("1", None)}
    assert result.summary["missing_parents"] == 0


def test_a_bluesky_thread(tmp_path):
    def view(name, parent=None, **fields):
        above = {"reply": {"root": {"uri": "at://1"}, "parent": {"uri": parent}}} if parent else {}
        author = {"did": "did:x", "followersCount": 3}
        record = {"text": "words", **above}
        return {"post": {"uri": name, "author": author, "record": record, "likeCount": 1}, **fields}

    blocked = {"$type": "app.bsky.feed.defs#blockedPost", "uri": "at://4"}
    thread = view("at://2", "at://1", replies=[view("at://3", "at://2"), blocked])
    path = tmp_path / "thread.json"
    path.write_text(json.dumps({"thread": thread | {"parent": view("at://1")}}, indent=2))
    assert list(distances(path).rows()) == [("at://1", 2, 2, 2, 1)]
    assert {message["weight"] for message in by_name(read(path)).values()} == {5}


@pytest.mark.parametrize(("indent", "encoding"), [(None, "utf-8-sig"), (2, "utf-16")])
def test_an_array_reads_as_lines_do(tmp_path, indent, encoding):
    messages = [json.loads(line) for line in SAMPLE.read_text().splitlines()]
    (tmp_path / "array").write_text(json.dumps(messages[::-1], indent=indent), encoding)
    assert messages_of(read(tmp_path / "array")) == messages_of(read(SAMPLE))


def test_frameworks_are_a_discussion_a_file(tmp_path):
    for folder in "xy":
        (tmp_path / folder).mkdir()
    (tmp_path / "x/same.apx").write_text('% note\natt( a , "b c" ).\narg(a). arg("b c"). % more\n')
    (tmp_path / "y/same.tgf").write_text("a first\nb\n#\nb a label\nb a\n")
    assert {key: status for key, (status, _) in verdicts_of(defeaters(tmp_path)).items()} == {
        (f"{tmp_path}/x/same.apx", "a"): "accepted",
        (f"{tmp_path}/x/same.apx", "b c"): "defeated",
        (f"{tmp_path}/y/same.tgf", "a"): "defeated",
        (f"{tmp_path}/y/same.tgf", "b"): "accepted",
    }


@pytest.mark.parametrize(
    ("bad", "problem"),
    [
        ({"text": "no id"}, 'no "id"'),
        ({"id": 1.5}, "text or a whole number"),
        ({"id": "2", "weight": "heavy"}, '"weight" must be a number'),
        ({"id": "2", "weight": math.inf}, '"weight" must be a number'),
        ({"id": "2", "links": ["1"]}, "list of objects"),
        ({"format_version": 1, "id": "2", "reply_to": "1"}, 'Use "parent"'),
        ({"format_version": 1, "id": "2", "score": 30}, 'Use "weight"'),
        ({"user_id": "a", "friends": "b, c"}, "Yelp user"),
        ({"id": "2", "parent": "1", "intention": "atack"}, "attack, support or none"),
        (reply("2", "1", "atack"), "attack, support or none"),
        (tweet(2, 1, 5, retweet_count="many"), "must be a whole number"),
        ({"kind": "t5", "data": {}}, "neither a post nor a comment"),
        (7, "JSON object"),
    ],
)
def test_bad_rows_are_named_or_skipped(tmp_path, bad, problem):
    path = write_lines(tmp_path / "talk.jsonl", [reply("1"), bad])
    with pytest.raises(InputError, match=rf"talk\.jsonl, row 2: .*{problem}"):
        read(path)
    summary = read(path, skip_bad_rows=True).summary
    assert (summary["nodes"], summary["bad_rows"]) == (1, 1)


@pytest.mark.parametrize(
    ("name", "content", "problem"),
    [
        ("a.apx", "arg(a).\natt(a,b).\narg(c).\n", "row 2: the attack names 'b'"),
        ("a.apx", "arg(a).\nattack(a,a).\n", "row 2: expected"),
        ("a.tgf", "a\nb\na b\n", "no line holds only #"),
        ("a.af", "p af 2\n1 3\n", "row 2: the attack names '3'"),
        ("a.af", "p af 2\n1 2 1\n", "row 2: expected"),
        ("a.txt", "Dear reader\n", "row 1: .* is not JSON"),
        ("a.xml", "<?xml version='1.0'?>\n<a>1, 2</a>\n", "is XML"),
        ("a.json", "[]\n", "holds no messages"),
        ("a.json", " \n", "holds no messages"),
    ],
)
def test_bad_files(tmp_path, name, content, problem):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=problem):
        read(tmp_path / name)


def test_a_later_format_is_never_skipped(tmp_path):
    path = write_lines(tmp_path / "m", [reply("1", format_version=1), reply("2", format_version=2)])
    with pytest.raises(InputError, match=r"row 2: format version 2 .* Upgrade"):
        read(path, skip_bad_rows=True)


def test_another_result_is_not_a_discussion(tmp_path):
    distances(SAMPLE, tmp_path / "out")
    with pytest.raises(InputError, match="result of `distances`"):
        read(tmp_path / "out")

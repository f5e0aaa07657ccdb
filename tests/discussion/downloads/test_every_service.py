import sys
import time

import pytest

from chains import InputError, SocialmrError, defeaters, fetch
from chains.commands.cli.main import run
from chains.discussion.downloads.addresses import parse_address
from tests.discussion.downloads.services import SECRET, Bluesky, HackerNews, Mastodon, Reddit, X
from tests.discussion.downloads.support import LARGE, SMALL, download, parents_of, unlabelled

every_service = pytest.mark.parametrize("kind", [Reddit, X, Bluesky, Mastodon, HackerNews])


@every_service
def test_the_whole_conversation_comes_from_any_of_its_posts(kind, serve, tmp_path):
    service = serve(kind(LARGE))
    summary, messages = download(service, tmp_path, 240)
    assert parents_of(messages) == service.tree()
    assert (summary["partial"], summary["notes"]) == (False, [])
    assert next(iter(messages)) == summary["discussion"] == service.id(0)
    for message in messages.values():
        assert (message["format_version"], message["discussion"]) == (1, service.id(0))
        assert message["links"] == [unlabelled(to) for to in [message["parent"]] if to]


@every_service
def test_defeaters_reads_a_download(kind, serve, tmp_path):
    service = serve(kind(SMALL))
    download(service, tmp_path)
    result = defeaters(tmp_path / "thread.jsonl")
    statuses = {row[1]: row[2] for row in result.rows()}
    # Every reply attacks, and 3 defeats 1. On Reddit, 2 is too light to defeat the root.
    root = "accepted" if kind is Reddit else "defeated"
    assert [statuses[service.id(n)] for n in range(4)] == [root, "defeated", "accepted", "accepted"]


@every_service
@pytest.mark.parametrize("limit", [1, 3, 4])
def test_only_a_download_that_is_cut_short_is_partial(kind, limit, serve, tmp_path):
    summary, messages = download(serve(kind(SMALL)), tmp_path, max_messages=limit)
    assert (len(messages), summary["partial"]) == (limit, limit < 4)


@every_service
def test_outages_are_waited_out(kind, serve, tmp_path, waits):
    service = serve(kind(SMALL))
    service.faults = {1: (503, {}), 3: "hang up", 4: (500, b"<html>"), 5: (502, {})}
    summary, messages = download(service, tmp_path)
    assert parents_of(messages) == service.tree() and not summary["partial"] and waits


@every_service
def test_a_rate_limit_is_waited_out(kind, serve, tmp_path, waits, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: 1_800_000_000)
    header = {
        Reddit: ("X-Ratelimit-Reset", 300),
        X: ("x-rate-limit-reset", 1_800_000_300),
        Bluesky: ("RateLimit-Reset", 1_800_000_300),
        Mastodon: ("X-RateLimit-Reset", "2027-01-15T08:05:00.000000Z"),
        HackerNews: ("Retry-After", 300),
    }[kind]
    service = serve(kind(SMALL))
    service.faults = {2: (429, {}, header)}
    assert parents_of(download(service, tmp_path)[1]) == service.tree()
    assert waits == [301]


@pytest.mark.slow
@every_service
@pytest.mark.parametrize(
    "fault", [(503, {}), (429, {}, ("Retry-After", 86400)), (200, b"<html>"), (200, [1])]
)
def test_a_lasting_failure_keeps_what_arrived(kind, fault, serve, tmp_path, waits):
    service = serve(kind(LARGE))
    download(service, tmp_path / "whole")
    last = len(service.requests)
    serve(kind(LARGE)).fail_from(1, fault)
    with pytest.raises(SocialmrError):
        download(service, tmp_path / "none")
    assert not list((tmp_path / "none").iterdir())
    service = serve(kind(LARGE))
    service.fail_from(last, fault)
    summary, messages = download(service, tmp_path)
    assert summary["partial"] and parents_of(messages).items() < service.tree().items()
    assert max(waits, default=0) < 60


@every_service
def test_a_deleted_post_is_refused(kind, serve, tmp_path):
    with pytest.raises(InputError, match="Check the address"):
        download(serve(kind(SMALL, gone=[0])), tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("kind", "name"),
    [(Reddit, "REDDIT_CLIENT_SECRET"), (X, "X_BEARER_TOKEN"), (Mastodon, "MASTODON_ACCESS_TOKEN")],
)
@pytest.mark.parametrize("value", ["", f"{SECRET}-wrong", f"{SECRET}\nmore"])
def test_bad_credentials_are_named_and_not_printed(
    kind, name, value, serve, tmp_path, monkeypatch, capsys, caplog
):
    monkeypatch.setenv(name, value)
    assert run(["fetch", serve(kind(SMALL)).url(), "-o", str(tmp_path / "out")]) == 2
    printed = "".join(capsys.readouterr()) + caplog.text
    assert name in printed and SECRET not in printed


def test_files_are_protected_before_anything_is_paid_for(serve, tmp_path):
    service = serve(X(LARGE))
    download(service, tmp_path, max_messages=2)
    saved, other = tmp_path / "thread.jsonl", tmp_path / "notes.txt"
    other.write_text("mine")
    before, charged = saved.read_bytes(), service.charged
    for output in (saved, other, tmp_path, other / "below", "s3://bucket/thread.jsonl"):
        with pytest.raises(InputError):
            fetch(service.url(), output=output, overwrite=output != saved)
    assert service.charged == charged
    service.fail_from(len(service.requests) + 3, (503, {}))
    with pytest.raises(SocialmrError, match="503"):
        download(service, tmp_path, overwrite=True)
    assert (saved.read_bytes(), other.read_text()) == (before, "mine")
    assert len(download(serve(X(SMALL)), tmp_path, overwrite=True)[1]) == 4
    assert set(tmp_path.iterdir()) == {saved, other}


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "chains.discussion.downloads.x", raising=False)
    monkeypatch.setitem(sys.modules, "tweepy", None)
    with pytest.raises(InputError, match=r"tweepy.*\.\[fetch\]"):
        download(X(SMALL), tmp_path)


@pytest.mark.parametrize(
    ("url", "address"),
    [
        ("redd.it/1abc", ("reddit", "1abc")),
        ("https://www.reddit.com/comments/1abc.json", ("reddit", "1abc")),
        ("https://mobile.twitter.com/a_b/status/12/photo/1", ("x", "12")),
        (" https://x.com/i/web/status/12\n", ("x", "12")),
        ("https://bsky.app/profile/did%3Aplc%3Aab/post/3k?ref=a", ("bluesky", "did:plc:ab/3k")),
        ("at://did:plc:ab/app.bsky.feed.post/3k", ("bluesky", "did:plc:ab/3k")),
        ("https://example.org/deck/@ann@example.net/12", ("mastodon", "example.org/12")),
        ("a.example.org/users/ann/statuses/12/embed", ("mastodon", "a.example.org/12")),
        ("news.ycombinator.com/item?id=12&p=2#34", ("hackernews", "12")),
    ],
)
def test_addresses(url, address):
    assert parse_address(url) == address


@pytest.mark.parametrize(
    "url",
    ["", "reddit.com/r/tea", "reddit.com/r/tea/s/Ab1", "box.com/a/status/1", "x.com/a/status/1z"],
)
def test_other_addresses_are_refused(url):
    with pytest.raises(InputError, match="address"):
        parse_address(url)

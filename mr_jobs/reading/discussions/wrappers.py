"""Objects that hold messages, and are none themselves: APIs' pages, and whatever scripts make."""

from typing import Any

from mr_jobs.reading import BadRow
from mr_jobs.reading.discussions.fields import Fields, Nested
from mr_jobs.reading.discussions.layout import layout_of, plain
from mr_jobs.reading.discussions.names import COLLECTIONS, PAGES
from mr_jobs.reading.discussions.nesting import holds_objects, is_message, messages_in
from mr_jobs.reading.discussions.record import Record

_NOTICES = {"delete", "limit", "scrub_geo", "status_withheld", "user_withheld", "warning"}
_REDDIT = {"t1": {"link_id": "", "parent_id": "", "body": ""}, "t3": {"selftext": ""}}


def page_of_api(page: Fields) -> list[Nested | str] | None:
    """What a page holds, if it is one of Reddit, Bluesky, X or pandas."""
    data = page.get("data")
    if isinstance(kind := page.get("kind"), str) and isinstance(data, dict):
        if kind not in ("Listing", "more"):
            return [Nested(reddit_message(kind, data)), Nested(data.get("replies") or [])]
        things = [thing for thing in data.get("children") or () if isinstance(thing, dict)]
        return ["more_stubs"] if kind == "more" else [Nested(things)]
    if isinstance(post := page.get("post"), dict) and "uri" in post:
        return [Nested(page[key]) for key in ("post", "parent", "replies") if page.get(key)]
    is_notice = any(isinstance(page.get(key), dict) for key in _NOTICES)
    if is_notice or "app.bsky.feed.defs#" in str(page.get("$type")):
        return ["notices"]
    if (
        "includes" in page
        or (not data and "errors" in page)
        or (not data and "meta" in page and len(page) < 3)
    ):
        return [*map(Nested, tweets_of(page)), *["notices"] * len(page.objects("errors"))]
    return [Nested(rows)] if (rows := _rows_of_frame(page)) else None


def reddit_message(kind: str, data: dict[str, Any]) -> dict[str, Any]:
    if kind not in _REDDIT:
        raise BadRow(f"a Reddit object of kind {kind!r} is neither a post nor a comment")
    return _REDDIT[kind] | data | {"replies": ""}


def tweets_of(page: Fields) -> list[Fields]:
    """Those of a page of X's API, with their authors and what they refer to put in."""
    includes = page.object("includes")
    users = {user.id("id"): user for user in includes.objects("users")}
    others = {t.id("id"): t for key in ("tweets", "posts") for t in includes.objects(key)}

    def with_author(tweet: Fields) -> Fields:
        return Fields(author=dict(users.get(tweet.optional_id("author_id"), {}))) | tweet

    def whole(tweet: Fields) -> Fields:
        references = tweet.objects("referenced_tweets") or tweet.objects("referenced_posts")
        found = [with_author(others.get(each.id("id"), Fields()) | each) for each in references]
        return with_author(tweet) | {"referenced_tweets": found, "referenced_posts": []}

    is_stream = isinstance(page.get("data"), dict)
    return list(map(whole, [page.object("data")] if is_stream else page.objects("data")))


def unwrapped(record: Record) -> list[Nested]:
    """What it holds, or nothing if it is to be read as a message."""
    fields, layout, named, above = (
        record.fields,
        record.layout,
        record.conventions.named,
        record.above,
    )
    head = layout.first("id").partition(".")[0]
    has_id = bool(head) and (layout.first("id") in fields or "id" in dict(named))
    if record.gets_an_id or all(layout.first(part) in fields for part in ("text", "author")):
        return []
    if has_id and (layout.fields["text"] or not COLLECTIONS & set(map(plain, fields))):
        return []
    if {"user_id", "friends"} <= fields.keys() or (
        "nodes" in fields and fields.keys() & {"edges", "links"}
    ):
        raise BadRow("this is a graph or a Yelp user, not a message", "Use a graph command for it")
    held = [key for key, value in fields.items() if any(messages_in(value, named))]
    single = [key for key in held if is_message(fields[key], named) and not has_id]
    if head in single or (len(single) == 1 and record.replies):
        head = head if head in single else single[0]  # as in {"post": {...}, "comments": [...]}
        return [above._replace(value={k: v for k, v in fields.items() if k != head} | fields[head])]
    objects = ((key, value) for key, value in fields.items() if isinstance(value, dict))
    keyed = [v if layout_of((*v,), named).fields["id"] else {"id": key} | v for key, v in objects]
    if len(keyed) == len(fields) > 1 and all(is_message(each, named) for each in keyed):
        return [above._replace(value=keyed)]
    # A page may be empty, or hold messages whose fields are all unknown.
    lists = [key for key, value in fields.items() if value == [] or holds_objects(value)]
    likely = [key for key in lists if plain(key) in COLLECTIONS | PAGES or len(fields) == 1]
    discussion = record.id("discussion") or (record.id("id") if has_id else above.discussion)
    keys = held or likely * (not has_id)
    return [Nested(fields[key], above.parent, discussion, f"{above.place}.{key}") for key in keys]


def _rows_of_frame(fields: dict[str, Any]) -> list[dict[str, Any]]:
    """If this is a table as pandas writes one to JSON, by columns or split."""
    names, rows = fields.get("columns"), fields.get("data")
    if (
        isinstance(names, list)
        and isinstance(rows, list)
        and all(type(row) is list for row in rows)
    ):
        return [dict(zip(map(str, names), row, strict=False)) for row in rows]
    first, *others = [*fields.values()] or [None]
    labels = [*first] if isinstance(first, dict) and all(map(str.isdecimal, first)) else []
    is_frame = others and all(isinstance(column, dict) and [*column] == labels for column in others)
    return [{name: column[row] for name, column in fields.items()} for row in labels if is_frame]

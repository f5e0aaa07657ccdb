"""Objects that hold messages, and are none themselves: APIs' pages, and whatever scripts make."""

from typing import Any

from mr_jobs.formats import BadRow
from mr_jobs.formats.discussions.fields import Fields
from mr_jobs.formats.discussions.layout import layout_of, plain
from mr_jobs.formats.discussions.names import COLLECTIONS, PAGES
from mr_jobs.formats.discussions.nesting import Nested, holds_objects, is_message, messages_in
from mr_jobs.formats.discussions.record import Record

_NOTICES = {"delete", "limit", "scrub_geo", "status_withheld", "user_withheld", "warning"}
_REDDIT = {"t1": {"link_id": "", "parent_id": "", "body": ""}, "t3": {"selftext": ""}}
_GRAPHS = ({"user_id", "friends"}, {"nodes", "edges"}, {"nodes", "links"})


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
    is_empty_page = not data and ("errors" in page or ("meta" in page and len(page) < 3))
    if "includes" in page or is_empty_page:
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
    fields, layout, above = record.fields, record.layout, record.above
    named, id_field = record.conventions.named, layout.first("id")
    has_id = bool(id_field) and (id_field in fields or "id" in dict(named))
    if has_id and (layout.fields["text"] or COLLECTIONS.isdisjoint(map(plain, fields))):
        return []
    if record.gets_an_id or {layout.first("text"), layout.first("author")} <= fields.keys():
        return []
    if any(keys <= fields.keys() for keys in _GRAPHS):
        raise BadRow("this is a graph or a Yelp user, not a message", "Use a graph command for it")
    held = [key for key, value in fields.items() if any(messages_in(value, named))]

    # One message with the rest of its fields beside it, as in {"post": {...}, "comments": [...]}.
    single = [key for key in held if is_message(fields[key], named) and not has_id]
    head = single[0] if len(single) == 1 and record.replies else id_field.partition(".")[0]
    if head in single:
        return [above._replace(value={k: v for k, v in fields.items() if k != head} | fields[head])]

    # Messages under their ids.
    objects = ((key, value) for key, value in fields.items() if isinstance(value, dict))
    keyed = [v if layout_of((*v,), named).fields["id"] else {"id": key} | v for key, v in objects]
    if len(keyed) == len(fields) > 1 and all(is_message(each, named) for each in keyed):
        return [above._replace(value=keyed)]

    if not held and not has_id:  # a page that is empty, or whose messages' fields are all unknown
        lists = [key for key, value in fields.items() if value == [] or holds_objects(value)]
        held = [key for key in lists if plain(key) in COLLECTIONS | PAGES or len(fields) == 1]
    discussion = record.id("discussion") or (record.id("id") if has_id else above.discussion)
    return [Nested(fields[key], above.parent, discussion, f"{above.place}.{key}") for key in held]


def _rows_of_frame(fields: dict[str, Any]) -> list[dict[str, Any]]:
    """If this is a table as pandas writes one to JSON, split or by columns."""
    match fields:
        case {"columns": list(names), "data": list(rows)} if all(type(r) is list for r in rows):
            return [dict(zip(map(str, names), row, strict=False)) for row in rows]
    labels = [[*column] if isinstance(column, dict) else [] for column in fields.values()]
    is_frame = len(labels) > 1 and all(each == labels[0] for each in labels)
    if not is_frame or not all(map(str.isdecimal, labels[0])):
        return []
    return [{name: column[label] for name, column in fields.items()} for label in labels[0]]

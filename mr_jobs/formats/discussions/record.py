"""A row of named fields, whatever held it, and the message that it is."""

import hashlib
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import ujson

from mr_jobs.formats import BadRow, shown
from mr_jobs.formats.discussions import cells, own
from mr_jobs.formats.discussions.cells import PREFIXES, bare, is_nothing, prefixed, read_id
from mr_jobs.formats.discussions.fields import Fields
from mr_jobs.formats.discussions.layout import Conventions, Named, layout_of
from mr_jobs.formats.discussions.markup import html_to_text, unescape
from mr_jobs.formats.discussions.message import INPUT, UNSTATED, LinkRow, MessageRow, known_author
from mr_jobs.formats.discussions.names import REDDIT_API
from mr_jobs.formats.discussions.nesting import Nested, leaves, messages_in, replies_in
from mr_jobs.formats.tables.printed import as_object

NO_PARENT = {"", "0", "-1", "root", "False", "FALSE", "false"}
HANDLE = re.compile(r"(?<![\w@])@\w+", re.ASCII)

_NO_MESSAGE = re.compile(r"(?i)[-=_\u2013\u2014]+|(grand )?(total|sum|summe|gesamt)s?:?")
_LIKE = 2  # among Discourse's actions
_REACH = {"followers": 1, "reposts": 20, "likes": 40}
_CHANCE = "attack_probability"
_BRACKETS = ("]", "}", ")")
_IN_NO_API = ("parent", "discussion", "weight")
_NOT_PROPERTIES = ("id", "parent", "discussion", "author", "text", "weight", "intention")


class Record:
    def __init__(self, fields: Fields, conventions: Conventions, above: Nested, is_json: bool):
        self.fields, self.conventions, self.above = fields, conventions, above
        self.is_own = False  # of the project's own form, so that nothing in it is interpreted
        self.message: MessageRow | None = None  # once it is read
        named = conventions.named
        self.objects = _with_objects(fields, named)
        self.cells = leaves(self.objects)  # by dotted key, without the replies
        self.replies = replies_in(self.objects, self.cells, named)
        if self.replies:
            self.cells = leaves({k: v for k, v in self.objects.items() if k not in self.replies})
        is_nested = self.replies or above.parent
        may_be_api = is_json and not is_nested and fields.keys().isdisjoint(_IN_NO_API)
        self.layout = layout_of((*self.cells,), named, "", may_be_api)
        if (id_field := self.field("id")) != "id":
            self.layout = layout_of((*self.cells,), named, id_field, may_be_api)

    def field(self, part: str) -> str:
        """The name of the best field that holds anything."""
        for name in self.layout.fields[part]:
            if not is_nothing(self.cells[name]):
                return name
        return ""

    def id(self, part: str) -> str:
        return (name := self.field(part)) and read_id(self.cells[name], name)

    @property
    def is_post(self) -> bool:
        """Whether nothing could say what it answers."""
        return not (self.layout.fields["parent"] or self.layout.fields["post"] or self.above.parent)

    @property
    def gets_an_id(self) -> bool:
        """Nested messages need none of their own to form a tree."""
        if (parts := self.layout.fields)["id"]:
            return False
        if self.above.parent or ("id", "") in self.conventions.named:
            return bool(parts["text"])
        return bool(self.replies and (parts["title"] or (parts["text"] and parts["author"])))

    def read(self) -> Iterator[MessageRow | Nested | str]:
        """Its message, or the summary key that counts it, and the values that lie in it."""
        if self.is_own:
            self.message = own.read_own(self.fields)
            yield self.message
            return
        name, parent, discussion = self._place()
        for key, replies in self.replies.items():  # first, since the message may be a bad row
            yield Nested(replies, name, discussion, key)
        platform, text = self.layout.platform, self._text("text")
        is_tweet, author = "mentions" in platform.names, known_author(self.id("author"))
        says_retweet = is_tweet and text.startswith("RT @") and not parent
        is_marked = platform.kept and author  # the API marks each retweet, an archive none
        if (says_retweet and not is_marked) or self.field("repost_of") or self._tweet("retweeted"):
            yield "retweets"
            return
        if title := "" if parent else self._text("title"):
            text = title if is_nothing(text) else f"{title}\n\n{text}"
        links = own.read_links(self.objects) if own.has_own_links(self.objects) else []
        if parent and (field := self.field("intention")):
            stated = Fields(
                (k, v) for k, v in self.cells.items() if k == _CHANCE and not is_nothing(v)
            )
            chance = own.read_share(stated, _CHANCE, UNSTATED)
            links.append(LinkRow(parent, own.intention_code(self.cells[field]), INPUT, 1.0, chance))
        properties = self._kept() if platform.kept else self._unread(has_title=bool(title))
        self.message = MessageRow(
            *(discussion, name, parent, author, text, self._weight()),
            properties=ujson.dumps(properties, default=str) if properties else "",
            links=links or None,
            mentions=self._mentions(text) if is_tweet else None,
            handle=f"@{handle.lower()}" if is_tweet and (handle := self.id("handle")) else "",
            partial=properties.get("partial") is True,
            may_clash=not platform.kept,
        )
        yield self.message
        if "text" in (answered := self._tweet("replied_to")):  # supplied with the reply
            yield Nested({"conversation_id": discussion, "referenced_tweets": [], **answered})

    def stated_parent(self) -> str:
        """What the row's own fields say. Only those named in --fields fall back on each other."""
        if self.is_own:
            return self.fields.optional_id("parent")
        names, separator = self.layout.fields["parent"], self.layout.platform.path_separator
        if separator and not names:
            stated = [self.id("id").rpartition(separator)[0]]
        else:
            is_named = "parent" in dict(self.conventions.named)
            stated = [self._parent_in(name) for name in (names if is_named else names[:1])]
        for parent in stated:
            if parent not in NO_PARENT or parent in self.conventions.odd_ids:
                return parent
        return ""

    def _parent_in(self, name: str) -> str:
        cell = self.cells[name]
        if isinstance(cell, list) and name.startswith("referenced_"):
            return Fields(self._tweet("replied_to")).optional_id("id")
        if type(cell) is int and self.layout.platform is REDDIT_API:  # as some dumps have it
            return np.base_repr(cell, 36).lower()
        return "" if is_nothing(cell := cells.last(cell)) else read_id(cell, name)

    def _place(self) -> tuple[str, str, str]:
        """Its id, its parent and its discussion."""
        conventions, above, platform = self.conventions, self.above, self.layout.platform
        name, post = self._made_id() if self.gets_an_id else self._given_id(), self.id("post")
        opening = "" if above.parent or conventions.posts_are_replies else post
        discussion = self.id("discussion") or opening or above.discussion
        if conventions.posts_apart and self.is_post:
            return f"post:{name}", "", discussion or name
        post = f"post:{post}" if post and conventions.posts_apart else post
        answered = post if platform.kept or bare(post) != bare(name) else ""
        parent = self.stated_parent() or above.parent or answered or platform.first_id
        if name == parent or (not platform.kept and name == bare(parent)):
            parent = ""
        is_reddit = platform is REDDIT_API or conventions.prefixes == "add"
        if not (is_reddit or name.startswith(PREFIXES) or parent.startswith(PREFIXES)):
            return name, parent, discussion or (name if self.replies and not parent else "")
        if parent == bare(post):
            parent = prefixed("t3_", parent)
        parent = prefixed("t1_", parent) if is_reddit else parent
        return prefixed("t1_" if parent else "t3_", name), parent, prefixed("t3_", discussion)

    def _given_id(self) -> str:
        if not (field := self.field("id") or self.layout.first("id")):
            problem = f'the object has no "id" (its fields: {shown(", ".join(self.cells))})'
            raise BadRow(problem, "Name the field that is one with --fields id=NAME")
        name = read_id(self.cells[field], field)
        if name == "0" and name not in self.conventions.odd_ids:
            raise BadRow("the id 0 was taken to mean no parent", "Move the row to the very top")
        if _NO_MESSAGE.fullmatch(name):
            raise BadRow("this is a total or a row of dashes, not a message", "Remove the row")
        return name

    def _made_id(self) -> str:
        """A reply is named by its place. A post is named by its comments, or by its content."""
        if self.above.parent:
            return f"{bare(self.above.parent)}/{self.above.place}"
        first = Fields(next(messages_in(self.replies, self.conventions.named), {}))
        stated = Record(first, self.conventions, self.above, False).id("post")
        return stated or hashlib.sha256(ascii(self.fields).encode()).hexdigest()[:12]

    def _tweet(self, relation: str) -> dict[str, Any]:
        """The one to which it refers in that way."""
        tweets = self.objects.get("referenced_tweets") or self.objects.get("referenced_posts")
        for tweet in _objects_in(tweets):
            if tweet.get("type") == relation:
                return tweet
        return {}

    def _text(self, part: str) -> str:
        name, platform = self.field(part) or self.layout.first(part), self.layout.platform
        text = cells.read_text(self.cells.get(name))
        text = text if platform.kept else text.strip()
        is_html = platform.markup == "html" if platform.markup else name in self.conventions.html
        if part == "text" and is_html:
            return html_to_text(text)
        return unescape(text) if platform.markup in ("html", "entities") else text

    def _count(self, part: str) -> int:
        if (name := self.field(part)) == "actions_summary":
            likes = [action for action in self.objects.objects(name) if action.get("id") == _LIKE]
            return int(sum(action.number("count") for action in likes))
        return cells.read_count(self.cells[name], name, part) if name else 0

    def _weight(self) -> float:
        """As given, or from the reach on Twitter and its kin, or from the score."""
        platform, parts = self.layout
        if name := self.field("weight"):
            return cells.read_number(self.cells[name], name)
        is_of_their_kin = platform.names.get("reposts") and not parts["score"]
        if parts["reposts"] or parts["followers"] or is_of_their_kin:
            count = 1 + sum(factor * max(0, self._count(part)) for part, factor in _REACH.items())
        else:
            count = 1 + max(0, self._count("score" if self.field("score") else "likes"))
        return float(count.bit_length() - 1) if self.conventions.floor else math.log2(count)

    def _mentions(self, text: str) -> list[str] | None:
        names = set(HANDLE.findall(text.lower()))
        for field in self.layout.fields["mentions"]:
            for user in map(Fields, _objects_in(self.cells[field])):
                id = user.optional_id("id_str", "id")
                names.add(id or "@" + user.optional_id("screen_name", "username").lower())
        return sorted(names) or None

    def _kept(self) -> dict[str, Any]:
        """The properties of an API's object. Counts are among them, as the weight rounds them."""
        kept: dict[str, Any] = {}
        for key in self.layout.platform.kept.split():
            part = "reposts" if key == "retweets" else key
            if part == "score" or part in _REACH:
                kept[key] = self._count(part)
            else:
                name = self.field(part) if self.layout.fields.get(part) else ""
                kept[key] = self.cells.get(name or key)
        return {key: value for key, value in kept.items() if value is not None}

    def _unread(self, has_title: bool) -> dict[str, Any]:
        """The properties of any other row: its counts, and the fields that are no part of it."""
        read = {*map(self.field, _NOT_PROPERTIES), *map(self.layout.first, ("parent", "text"))}
        read.update(self.replies)
        if has_title:
            read.add(self.field("title"))
        if own.has_own_links(self.objects):
            read.add("links")
        filled = ((k, v) for k, v in self.objects.items() if v == v and v not in ("", None))
        others = {key: value for key, value in filled if key not in read}
        stated = others.pop("properties") if isinstance(others.get("properties"), dict) else {}
        return others | stated


def _with_objects(fields: Fields, named: Named) -> Fields:
    """With the objects that are printed in cells. A text that looks like one stays a text."""
    closed = [k for k, cell in fields.items() if type(cell) is str and cell.endswith(_BRACKETS)]
    if not closed:
        return fields
    parts = layout_of((*fields,), named).fields
    texts = (*parts["text"], *parts["title"], *parts["id"])
    return fields | {key: as_object(fields[key]) for key in closed if key not in texts}


def _objects_in(cell: Any) -> list[dict[str, Any]]:
    return [each for each in cell if isinstance(each, dict)] if isinstance(cell, list) else []

"""A row of named fields, whatever held it, and the message that it is."""

import hashlib
import math
import re
from typing import Any

import numpy as np
import ujson

from mr_jobs.reading import BadRow, shown
from mr_jobs.reading.discussions import own
from mr_jobs.reading.discussions.cells import (
    PREFIXES,
    bare,
    is_nothing,
    prefixed,
    read_id,
    read_number,
    read_text,
)
from mr_jobs.reading.discussions.fields import Fields, Found, Nested
from mr_jobs.reading.discussions.layout import Conventions, layout_of
from mr_jobs.reading.discussions.markup import html_to_text, unescape
from mr_jobs.reading.discussions.message import INPUT, LinkRow, MessageRow, known_author
from mr_jobs.reading.discussions.nesting import leaves, messages_in, replies_in
from mr_jobs.reading.tables.printed import as_object

NO_PARENT = {"", "0", "-1", "root", "False", "FALSE", "false"}
HANDLE = re.compile(r"(?<![\w@])@\w+", re.ASCII)

_NO_MESSAGE = re.compile(r"(?i)[-=_\u2013\u2014]+|(grand )?(total|sum|summe|gesamt)s?:?")
_LIKE = 2  # among Discourse's actions
_BRACKETS = ("]", "}", ")")
_COUNTS = ("followers", "reposts", "likes", "score")
_NOT_PROPERTIES = ("id", "parent", "discussion", "author", "text", "weight", "intention")


class Record:
    def __init__(self, fields: Fields, conventions: Conventions, above: Nested, is_json: bool):
        self.fields, self.conventions, self.above = fields, conventions, above
        self.is_own, named = False, conventions.named
        self.message: MessageRow | None = None  # once it is read
        closed = [k for k, cell in fields.items() if type(cell) is str and cell.endswith(_BRACKETS)]
        for key in closed:
            # A text that looks like an object stays a text.
            parts = layout_of((*fields,), named).fields
            if key not in (*parts["text"], *parts["title"], *parts["id"]):
                fields = fields | {key: as_object(fields[key])}
        self.objects, self.cells = fields, leaves(fields)
        if replies := replies_in(fields, self.cells, named):
            self.cells = leaves({key: value for key, value in fields.items() if key not in replies})
        self.replies, keys = replies, (*self.cells,)
        may_be_api = is_json and not (replies or above.parent or fields.keys() & own.MARKS)
        self.layout = layout_of(keys, named, "", may_be_api)
        self.layout = layout_of(keys, named, self.field("id"), may_be_api)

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
        parts = self.layout.fields
        is_opening = self.replies and (parts["title"] or (parts["text"] and parts["author"]))
        is_told = ("id", "") in self.conventions.named
        return not parts["id"] and bool(
            parts["text"] if self.above.parent or is_told else is_opening
        )

    def read(self) -> Found:
        name, parent, discussion = self._place()
        # First, so that a skipped message does not take its replies along.
        yield from (Nested(replies, name, discussion, key) for key, replies in self.replies.items())
        platform, text = self.layout.platform, self._text("text")
        is_tweet, handle = "mentions" in platform.names, self.id("handle")
        author = known_author(self.id("author"))
        by_text = (
            is_tweet and text.startswith("RT @") and not (parent or (platform.kept and author))
        )
        if by_text or self.field("repost_of") or self._referenced("retweeted"):
            yield "retweets"
            return
        if title := "" if parent else self._text("title"):
            text = title if is_nothing(text) else f"{title}\n\n{text}"
        links = own.read_links(self.objects) if own.has_own_links(self.objects) else []
        if parent and (field := self.field("intention")):
            links.append(LinkRow(parent, own.intention_code(self.cells[field]), INPUT, 1.0))
        properties = self._properties(has_title=bool(title))
        yield MessageRow(
            *(discussion, name, parent, author, text, self._weight()),
            ujson.dumps(properties, default=str) if properties else "",
            links or None,
            self._mentions(text) if is_tweet else None,
            f"@{handle.lower()}" if is_tweet and handle else "",
            properties.get("partial") is True,
            not platform.kept,
        )
        if "text" in (above := self._referenced("replied_to")):  # supplied with the reply
            yield Nested({"conversation_id": discussion, "referenced_tweets": [], **above})

    def stated_parent(self) -> str:
        """What the row's own fields say. Of a list of ancestors, the last."""
        names, separator = self.layout.fields["parent"], self.layout.platform.path_separator
        stated = [self.id("id").rpartition(separator)[0]] if separator and not names else []
        for name in names if "parent" in dict(self.conventions.named) else names[:1]:
            if name.startswith("referenced_") and isinstance(self.cells[name], list):
                stated.append(self._referenced("replied_to").optional_id("id"))
            elif (
                type(cell := self.cells[name]) is int and "created_utc" in self.layout.platform.kept
            ):
                stated.append(np.base_repr(cell, 36).lower())  # as some of Reddit's dumps have it
            elif not is_nothing(cell := [None, *cell][-1] if isinstance(cell, list) else cell):
                stated.append(read_id(cell, name))
        none = NO_PARENT - {"0"} if self.conventions.zero_is_id else NO_PARENT
        return next((parent for parent in stated if parent not in none), "")

    def _place(self) -> tuple[str, str, str]:
        """Its id, its parent and its discussion."""
        conventions, above, platform = self.conventions, self.above, self.layout.platform
        name, post = self._made_id() if self.gets_an_id else self._given_id(), self.id("post")
        post_opens = not above.parent and not conventions.posts_are_replies
        discussion = self.id("discussion") or post * post_opens or above.discussion
        if conventions.posts_apart and self.is_post:
            return f"post:{name}", "", discussion or name
        post = f"post:{post}" if post and conventions.posts_apart else post
        answered = post if platform.kept or bare(post) != bare(name) else ""
        parent = self.stated_parent() or above.parent or answered or platform.first_id
        parent = "" if name == parent or (not platform.kept and name == bare(parent)) else parent
        is_reddit = "created_utc" in platform.kept or conventions.prefixes == "add"
        if is_reddit or name.startswith(PREFIXES) or parent.startswith(PREFIXES):
            if not parent.startswith(PREFIXES):
                parent = prefixed("t3_" if parent == bare(post) else "t1_" * is_reddit, parent)
            return prefixed("t1_" if parent else "t3_", name), parent, prefixed("t3_", discussion)
        return name, parent, discussion or (name if self.replies and not parent else "")

    def _given_id(self) -> str:
        if not (field := self.field("id") or self.layout.first("id")):
            problem = f'the object has no "id" (its fields: {shown(", ".join(self.cells))})'
            raise BadRow(problem, "Name the field that is one with --fields id=NAME")
        if (name := read_id(self.cells[field], field)) == "0" and not self.conventions.zero_is_id:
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

    def _referenced(self, kind: str) -> Fields:
        tweets = self.objects.get("referenced_tweets") or self.objects.get("referenced_posts")
        for tweet in tweets if isinstance(tweets, list) else ():
            if isinstance(tweet, dict) and tweet.get("type") == kind:
                return Fields(tweet)
        return Fields()

    def _text(self, part: str) -> str:
        name, platform = self.field(part) or self.layout.first(part), self.layout.platform
        text = read_text(self.cells.get(name), name)
        text = text if platform.kept else text.strip()
        is_html = platform.markup == "html" if platform.markup else name in self.conventions.html
        if part == "text" and is_html:
            return html_to_text(text)
        return unescape(text) if platform.markup in ("html", "entities") else text

    def _count(self, part: str) -> int:
        if (name := self.field(part)) == "actions_summary":
            return sum(a.count("count") for a in self.objects.objects(name) if a.get("id") == _LIKE)
        return int(read_number(self.cells[name], name, part)) if name else 0

    def _weight(self) -> float:
        """As given, or from the reach on Twitter and its kin, or from the score."""
        platform, parts = self.layout
        if name := self.field("weight"):
            return read_number(self.cells[name], name, "weight")
        if (
            parts["reposts"]
            or parts["followers"]
            or (platform.names.get("reposts") and not parts["score"])
        ):
            followers, reposts, likes = (max(0, self._count(part)) for part in _COUNTS[:3])
            count = followers + 20 * reposts + 40 * likes + 1
        else:
            count = max(0, self._count("score" if self.field("score") else "likes")) + 1
        return float(count.bit_length() - 1) if self.conventions.floor else math.log2(count)

    def _mentions(self, text: str) -> list[str] | None:
        lists = (self.cells[name] for name in self.layout.fields["mentions"])
        users = [
            Fields(u)
            for each in lists
            if isinstance(each, list)
            for u in each
            if isinstance(u, dict)
        ]
        names = {
            u.optional_id("id_str", "id") or f"@{u.optional_id('screen_name', 'username').lower()}"
            for u in users
        }
        return sorted(names | {*HANDLE.findall(text.lower())}) or None

    def _properties(self, has_title: bool) -> dict[str, Any]:
        """Counts stay too, since the weight rounds them."""
        if kept := [(each.split("=") * 2)[:2] for each in self.layout.platform.kept.split()]:
            fields = {key: self.layout.fields.get(part) and self.field(part) for key, part in kept}
            values = {
                k: self._count(p) if p in _COUNTS else self.cells.get(fields[k] or k)
                for k, p in kept
            }
            return {key: value for key, value in values.items() if value is not None}
        used = {self.field(part) for part in _NOT_PROPERTIES + ("title",) * has_title}
        used |= {self.layout.first("parent"), self.layout.first("text"), *self.replies}
        used |= {"links"} if own.has_own_links(self.objects) else set()
        others = {
            k: v
            for k, v in self.objects.items()
            if k not in used and v == v and v not in ("", None)
        }
        stated = others.pop("properties") if isinstance(others.get("properties"), dict) else {}
        return others | stated

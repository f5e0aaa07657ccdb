"""Which of a row's fields holds which part of its message."""

import functools
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from mr_jobs.engine.rows import list_items
from mr_jobs.errors import InputError
from mr_jobs.formats.discussions.names import PLATFORMS, UNKNOWN, UNUSUAL, USUAL, Platform

Named = tuple[tuple[str, str], ...]  # parts of a message, each with a field's name


@dataclass
class Conventions:
    """What the user said of the input, and what the driver saw in its samples."""

    floor: bool = True  # whether computed weights are whole numbers
    named: Named = ()  # --fields, and what the samples add
    has_tables: bool = False  # so a row that might be of the project's own form is one of them
    html: list[str] = field(default_factory=list)  # the fields whose texts are HTML
    prefixes: str = ""  # "add" or "drop" Reddit's, where only some ids have them
    odd_ids: list[str] = field(default_factory=list)  # as 0 and root, which otherwise mean none
    posts_are_replies: bool = False  # as answers are, so a post does not name the discussion
    posts_apart: bool = False  # posts and comments are numbered each on their own
    files_apart: bool = False  # and so are the messages of each file

    def __post_init__(self) -> None:
        self.named = tuple((part, name) for part, name in self.named)  # JSON made lists of them


class Layout(NamedTuple):
    platform: Platform
    fields: dict[str, list[str]]  # for each part, those that a row has, best first

    def first(self, part: str) -> str:
        return self.fields[part][0] if self.fields[part] else ""


def parse_fields(given: Iterable[str] | Mapping[str, str]) -> Named:
    named = []
    for item in map("=".join, given.items()) if isinstance(given, Mapping) else given:
        part, sign, name = map(str.strip, item.partition("="))
        if not sign or part not in USUAL:
            remedy = f"Write PART=NAME, as in id=Nr, where PART is one of {', '.join(USUAL)}"
            raise InputError(f"--fields cannot use {item!r}. {remedy}.")
        named.append((part, name))
    return tuple(named)


def fields_flag(given: Named, **more: str) -> str:
    """
    >>> fields_flag((("id", "Nr"),), parent="Antwort auf")
    "--fields 'id=Nr,parent=Antwort auf'"
    """
    pairs = [*(pair for pair in given if pair[0] not in more), *more.items()]
    return f"--fields {shlex.quote(','.join(list_items(map('='.join, pairs))))}"


@functools.lru_cache(1 << 16)
def plain(name: str) -> str:
    """Without case and punctuation. MongoDB's own `_id` stays apart from an `id`."""
    return name if name == "_id" else re.sub(r"[\W_]", "", name.casefold()) or name


@functools.lru_cache(1024)
def layout_of(
    keys: tuple[str, ...], named: Named = (), id_field: str = "", may_be_api: bool = False
) -> Layout:
    """A *named* field replaces the usual ones, and an empty name leaves its part without.
    In a table that joins comments to their posts, *id_field* tells whose fields are whose.

    >>> layout_of(("author", "comment_id", "comment_author"), (), "comment_id").fields["author"]
    ['comment_author']
    """
    spelled = {plain(key): key for key in reversed(keys)}
    kind = plain(id_field).removeprefix("id").removesuffix("id") if "id" in plain(id_field) else ""

    def present(names: Iterable[str], kind: str = "") -> list[str]:
        every = (each for name in names for each in (kind + name, name + kind))
        found = (name if name in keys else spelled.get(plain(name)) for name in every)
        return list(dict.fromkeys(filter(None, found)))

    def is_marked(platform: Platform) -> bool:
        marks = (mark.split("+") for mark in platform.marks.split())
        return (may_be_api or not platform.kept) and any(len(present(m)) == len(m) for m in marks)

    platform = next(filter(is_marked, PLATFORMS.values()), UNKNOWN)
    taken, fields = present(name for _, name in named), {}
    for part, usual in (USUAL | UNUSUAL | platform.names).items():
        names, given = usual.split(), [name for each, name in named if each == part]
        if "" in given or (part == "title" and kind in ("comment", "c", "reply")):
            names = []  # a title in a comment's row is its post's
        found = present(names, "" if part == "id" else kind) or present(names)
        found = found or present(names, "comment")
        fields[part] = present(given) or [name for name in found if name not in taken]
    if "post" in dict(named) and fields["post"] and "discussion" not in dict(named):
        fields["discussion"] = []
    fields["post"] = [name for name in fields["post"] if [name] != fields["id"][:1]]
    return Layout(platform, fields)

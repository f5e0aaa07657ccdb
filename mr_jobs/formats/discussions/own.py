"""The project's own lines."""

import re
from collections.abc import Collection

import ujson

from mr_jobs.formats import BadRow
from mr_jobs.formats.discussions import message
from mr_jobs.formats.discussions.cells import wrong
from mr_jobs.formats.discussions.fields import Fields
from mr_jobs.formats.discussions.layout import plain
from mr_jobs.formats.discussions.message import INTENTIONS, SOURCES, LinkRow, MessageRow
from mr_jobs.formats.json_values import parse_line
from mr_jobs.formats.tables.dialect import FORMULA

FIELDS = {"format_version", "discussion", "id", "parent", "author", "text", "weight", "links"}
FIELDS.add("properties")
# As mere properties, these would leave a discussion without its structure or weights, unnoticed.
_STAND_INS = {
    **{plain(name): name for name in FIELDS},
    **dict.fromkeys(("parentid", "replyto", "replytoid", "inreplyto", "inreplytoid"), "parent"),
    **dict.fromkeys(("discussionid", "threadid"), "discussion"),
    **dict.fromkeys(("link", "intention"), "links"),
    **dict.fromkeys(("score", "likes", "upvotes"), "weight"),
}


class LaterFormat(BadRow):
    """Not a row to be skipped: the whole file is beyond this version."""


def read_own(fields: Fields) -> MessageRow:
    version = fields.get("format_version", message.FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise wrong("format_version", "a whole number from 1", version)
    if version > message.FORMAT_VERSION:
        problem = f"format version {version} is from a later socialmr"
        raise LaterFormat(problem, "Upgrade to read it")
    if mistaken := stand_ins(fields):
        name, meant = mistaken[0]
        remedy = f'Use "{meant}", or put it in "properties"'
        raise BadRow(f'"{name}" is no field of a message', remedy)
    properties = {k: v for k, v in fields.items() if k not in FIELDS} | fields.object("properties")
    return MessageRow(
        fields.optional_id("discussion"),
        fields.id("id"),
        fields.optional_id("parent"),
        message.known_author(fields.optional_id("author")),
        fields.text("text"),
        fields.number("weight"),
        ujson.dumps(properties) if properties else "",
        read_links(fields) or None,
        partial=properties.get("partial") is True,
        may_clash="format_version" not in fields and bool(fields.optional_id("author")),
    )


def stand_ins(fields: Fields) -> list[tuple[str, str]]:
    """Each field that seems to stand in for an absent one, and that one."""
    meanings = ((name, _STAND_INS.get(plain(name))) for name in fields.keys() - FIELDS)
    return sorted((name, meant) for name, meant in meanings if meant and meant not in fields)


def has_own_links(fields: Fields) -> bool:
    links = fields.get("links")
    return isinstance(links, list) and any(isinstance(k, dict) and "to" in k for k in links)


def is_export(columns: Collection[str]) -> bool:
    """Whether a table is as `export` writes messages."""
    return {"discussion", "id", "weight", "links", "properties"}.issubset(columns)


def from_export(row: Fields, delimiter: str) -> Fields:
    line = Fields(row, format_version=message.FORMAT_VERSION)
    for name, cell in row.items():
        if delimiter in ",;" and isinstance(cell, str):
            line[name] = cell = re.sub(f"^'(?={FORMULA})", "", cell)
        if name in ("links", "properties", "weight") and isinstance(cell, str):
            line[name] = parse_line(cell or "null")
    return line


def read_links(fields: Fields) -> list[LinkRow]:
    links: dict[str, LinkRow] = {}
    for link in map(_link, fields.objects("links")):
        if links.setdefault(link.to, link) != link:
            raise BadRow(f"two different links go to {link.to!r}", "Keep one")
    return list(links.values())


def intention_code(name: object) -> int:
    spelled = name.strip().lower() if isinstance(name, str) else name
    if spelled not in INTENTIONS:
        raise wrong("intention", "attack, support or none", name)
    return INTENTIONS.index(spelled)


def _link(fields: Fields) -> LinkRow:
    to, chance = fields.id("to"), read_share(fields, "attack_probability", message.UNSTATED)
    is_stated = fields.get("intention") is not None
    intention = intention_code(fields["intention"]) if is_stated else int(chance > 0.5)
    source = SOURCES.index(fields["source"]) if fields.get("source") in SOURCES else message.INPUT
    if source == message.UNLABELLED or not is_stated:  # unless someone has filled something in
        return (
            LinkRow(to, intention, message.INPUT, 1.0, chance)
            if intention or chance >= 0
            else LinkRow(to)
        )
    confidence = read_share(fields, "confidence", float(source < message.BUILT_IN))
    return LinkRow(to, intention, source, confidence, chance)


def read_share(fields: Fields, name: str, default: float) -> float:
    if fields.get(name) is None:
        return default
    if not 0 <= (share := fields.number(name)) <= 1:
        raise wrong(name, "from 0 to 1", share)
    return share

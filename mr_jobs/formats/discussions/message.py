"""A message as the readers give it, and as a line of the project's own form."""

import math
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np
import ujson

FORMAT_VERSION = 1

Intention = Literal["none", "attack", "support"]
INTENTIONS: tuple[Intention, ...] = ("none", "attack", "support")
NONE, ATTACK, SUPPORT = range(3)

# Where a link's intention came from. The last two are predictions.
SOURCES = ("unlabelled", "input", "labels", "built-in", "model")
UNLABELLED, INPUT, LABELS, BUILT_IN, MODEL = range(5)
UNSTATED = -1.0  # an attack probability that is 1 for an attack, and 0 otherwise


class LinkRow(NamedTuple):
    to: str
    intention: int = NONE
    source: int = UNLABELLED
    confidence: float = 0.0
    attack_probability: float = UNSTATED


class MessageRow(NamedTuple):
    """What is absent or unknown is empty."""

    discussion: str
    id: str
    parent: str = ""
    author: str = ""
    text: str = ""
    weight: float = 0.0
    properties: str = ""  # as JSON, which is far smaller in memory than a dictionary
    links: list[LinkRow] | None = None
    mentions: list[str] | None = None  # authors or handles
    handle: str = ""  # a second name by which the author can be mentioned
    partial: bool = False
    may_clash: bool = False  # its id is not known to be unique, so a copy must be the same message


def has_words(text: str) -> bool:
    return text.strip() not in ("", "[deleted]", "[removed]")


def plain_number(number: float) -> int | float:
    """Spell a whole weight without a fraction.

    >>> plain_number(5.0), plain_number(0.5)
    (5, 0.5)
    """
    return int(number) if number == math.floor(number) and abs(number) < 2**53 else number


def attack_chance(intention: Any, stated: Any) -> Any:
    """Of one link, or of columns."""
    return np.where(stated == UNSTATED, intention == ATTACK, stated)


def outweighs(weight: Any, target_weight: Any, strict: bool) -> Any:
    return weight > target_weight if strict else weight >= target_weight


def own_line(
    discussion: str,
    id: str,
    parent: str | None,
    author: str | None,
    text: str,
    weight: float,
    links: Iterable[LinkRow],
    properties: dict[str, Any],
) -> str:
    record = {
        "format_version": FORMAT_VERSION,
        "discussion": discussion,
        "id": id,
        "parent": parent or None,
        "author": author or None,
        "text": text,
        "weight": plain_number(weight),
        "links": [
            {
                "to": link.to,
                "intention": INTENTIONS[link.intention],
                "source": SOURCES[link.source],
                "confidence": link.confidence,
            }
            | (
                {}
                if link.attack_probability < 0
                else {"attack_probability": link.attack_probability}
            )
            for link in links
        ],
        "properties": properties,
    }
    line = ujson.dumps(record, ensure_ascii=False, escape_forward_slashes=False)
    return line.encode("utf-8", "backslashreplace").decode()  # half an emoji stays an escape


def known_author(name: str) -> str:
    """Deleted accounts are not one person."""
    return "" if name == "[deleted]" else name


def are_different(one: MessageRow, other: MessageRow) -> bool:
    """Of two with one id. Taken for a copy, one of them would be lost."""
    if not (one.may_clash and other.may_clash) or (one.author and one.author == other.author):
        return False
    if has_words(one.text) and has_words(other.text):
        return one.text != other.text
    differ = one.parent != other.parent and bool(one.parent and other.parent)
    return differ or (one.text == other.text == "" and one.properties != other.properties)

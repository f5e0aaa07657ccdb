"""A card: a message with its verdict, and the replies that decided it. Tasks make those of
`--explain`, and a report makes its own."""

import heapq
from collections.abc import Mapping, Sequence
from typing import Any

from mr_jobs.engine.ids import id_order

Card = dict[str, Any]

NAMED_REPLIES = 3
TEXT_LENGTH = 280
_DECIDED_BY = {"accepted": "defeated", "defeated": "accepted", "undecided": "undecided"}


def quote(author: str, text: str, properties: Mapping[str, Any]) -> Card:
    """Who said what. An author on X is a number, with a handle beside it."""
    words = " ".join(text.split()).encode(errors="replace").decode()
    name = properties.get("handle") or properties.get("author_name") or author
    return {
        "author": str(name)[:80],
        "text": words[:TEXT_LENGTH] + "…" * (len(words) > TEXT_LENGTH),
    }


def card_of(message: Card, replies: Sequence[Card]) -> Card:
    """All have an id, a quote, a weight, a status and a probability. A reply also has its link's
    intention, labelled_by, attack_probability and can_defeat."""
    attacks = [reply for reply in replies if reply["intention"] == "attack"]

    def decides(reply: Card) -> bool:
        defeats = reply["can_defeat"] and reply["intention"] == "attack"
        return bool(defeats and reply["status"] == _DECIDED_BY[message["status"]])

    def standing(reply: Card) -> tuple[Any, ...]:
        chance = reply["can_defeat"] * reply["attack_probability"]
        threat = round(chance * (1 if reply["probability"] is None else reply["probability"]), 6)
        return not decides(reply), -threat, -chance, id_order(reply["id"])

    doubted = [
        r
        for r in replies
        if r["intention"] != "attack" and r["can_defeat"] * r["attack_probability"]
    ]
    return message | {
        "attacks": len(attacks),
        "supports": sum(reply["intention"] == "support" for reply in replies),
        "failed_attacks": sum(not reply["can_defeat"] for reply in attacks),
        "deciding": sum(map(decides, attacks)),
        "replies": heapq.nsmallest(NAMED_REPLIES, attacks + doubted, key=standing),
    }

"""The cards of the largest threads, from the streamed rows of their messages and verdicts."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from chains.engine.output.result import Result
from chains.results.table import records
from mr_jobs.discussion.cards import Card, card_of, quote
from mr_jobs.engine.ids import id_order
from mr_jobs.formats.discussions import message as lines

MOST_CARDS = 50

Key = tuple[str, str]  # a discussion and an id


def cards_of(
    verdicts: Result, messages: Result, threads: Sequence[str], strict: bool
) -> list[Card]:
    """A thread's claim is its first opening message. One whose parent is missing comes last."""
    openings: dict[str, list[dict[str, Any]]] = {name: [] for name in threads}
    for row in records(messages):
        if not row["parent"] and (found := openings.get(row["discussion"])) is not None:
            found[:] = [min([*found, row], key=_standing)]
    claims = {_key(row): row for found in openings.values() for row in found}
    shown, replies = {key: [_message(row)] for key, row in claims.items()}, defaultdict(list)
    for row in records(messages):
        for link in row["links"]:
            if claim := claims.get((row["discussion"], link["to"])):
                reply = _message(row) | _label(row, link, claim, strict)
                replies[_key(claim)].append(reply)
                shown.setdefault(_key(row), []).append(reply)
    for row in records(verdicts):
        for message in shown.get(_key(row), ()):
            message.update(status=row["status"], probability=row.get("probability"))
    return [card_of(shown[key][0], replies[key]) for key in claims if shown[key][0]["status"]]


def _key(row: dict[str, Any]) -> Key:
    return row["discussion"], row["id"]


def _standing(row: dict[str, Any]) -> tuple[Any, ...]:
    return "former_parent" in row["properties"], id_order(row["id"])


def _message(row: dict[str, Any]) -> Card:
    facts = {name: row[name] for name in ("discussion", "id", "weight")}
    said = quote(row["author"] or "", row["text"], row["properties"])
    return facts | said | {"status": "", "probability": None}


def _label(row: dict[str, Any], link: dict[str, Any], claim: dict[str, Any], strict: bool) -> Card:
    is_other = not row["author"] or row["author"] != claim["author"]
    return {
        "intention": link["intention"],
        "labelled_by": link["source"],
        "attack_probability": link.get("attack_probability", float(link["intention"] == "attack")),
        "can_defeat": is_other and lines.outweighs(row["weight"], claim["weight"], strict),
    }

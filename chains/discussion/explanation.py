"""Puts into words why a message has its status."""

from typing import Any

from chains.discussion.wording import percent
from chains.engine import Loaded
from mr_jobs.discussion.cards import Card
from mr_jobs.discussion.defeaters.explain import (
    MAX_CASES,
    MAX_THREADS,
    Describe,
    LookUp,
    TellTargets,
)
from mr_jobs.errors import InputError


def explain_status(judged: Loaded, name: str, with_chances: bool) -> dict[str, Any]:
    """The message's card, and a line for it and for each defeater that decides it, nearest first.
    Without a *name*, the cards of the most answered threads."""
    found = sorted(judged.run(LookUp, name=name).aggregates.joined("found"))[:MAX_THREADS]
    found = [row[1:] for row in found]
    starts = (
        [_only_match(name, sorted(found), judged.settings["linked_only"])]
        if name
        else [node for *_, node in found]
    )
    told = judged.with_tables(judged.run(TellTargets, discussions=[row[0] for row in found]))
    cards: dict[int, Card] = {}
    while True:
        reached = _reached(starts[0], cards) if name else starts
        if not (unknown := [node for node in reached[:MAX_CASES] if node not in cards]):
            break
        described = told.run(Describe, nodes=unknown).aggregates.joined("cards")
        cards |= {card["node"]: card for card in described}
    lines = [_sentence(cards[node], with_chances) for node in reached[:MAX_CASES] if name]
    if len(reached) > MAX_CASES:
        lines.append("The chain goes on. Pass --explain one of the last ids to follow it.")
    for message in (each for node in starts for each in (cards[node], *cards[node]["replies"])):
        message.pop("node", None)  # which depends on the partitions
    return {"explanation": lines, "cards": [cards[node] for node in starts]}


def _only_match(name: str, found: list[tuple[str, str, int]], is_filtered: bool) -> int:
    if not found:
        raise InputError(
            f"--explain: there is no message {name!r}. Give its id as the result has it; "
            "Reddit's start with t1_ or t3_." + " --intentions may have dropped it." * is_filtered
        )
    if len(found) > 1:
        choices = " or ".join(repr(f"{discussion}/{id_}") for discussion, id_, _ in found[:2])
        raise InputError(f"--explain: several discussions have {name!r}. Name one, as {choices}.")
    return found[0][2]


def _reached(start: int, cards: dict[int, Card]) -> list[int]:
    """Breadth first, as far as the cards are known."""
    reached = [start]
    for node in reached:
        if node in cards:
            reached += [each["node"] for each in _named(cards[node]) if each["node"] not in reached]
    return reached


def _named(card: Card) -> list[Card]:
    return list(card["replies"][: card["deciding"]])


def _sentence(card: Card, with_chance: bool) -> str:
    names, one, status = _defeater_names(card), card["deciding"] == 1, card["status"]
    if status == "defeated":
        reason = f"{names}, {'which is' if one else 'which are'} accepted, defeat{'s' * one} it"
    elif status != "accepted":
        reason = f"{names} would defeat it, and a cycle leaves {'that' if one else 'those'} open"
    elif card["deciding"]:
        reason = f"{names} would defeat it, but {'is' if one else 'are'} defeated"
    else:
        reason = "nothing defeats it" if card["attacks"] else "nothing attacks it"
    chance = f" ({percent(card['probability'])} to be accepted)" * with_chance
    sentence = f"{card['id']} (weight {card['weight']:g}) is {status}{chance}: {reason}."
    if status == "accepted" and (failed := card["failed_attacks"]):
        attacks = "1 attack on it is" if failed == 1 else f"{failed:,} attacks on it are"
        sentence += f" {attacks} too light, or by its own author."
    return sentence


def _defeater_names(card: Card) -> str:
    names = [reply["id"] for reply in _named(card)]
    if unnamed := card["deciding"] - len(names):
        names.append(f"{unnamed:,} more")
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

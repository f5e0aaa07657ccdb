"""A card in words, for the terminal and the report."""

from typing import NamedTuple

from chains.commands import plural
from mr_jobs.discussion.cards import Card

_LABELLERS = {
    "input": "in the input",
    "labels": "in --labels",
    "built-in": "by the built-in classifier",
    "model": "by the stance model",
}
_ATTACKS = {
    "accepted": "defeats it",
    "defeated": "attacks it, but is defeated",
    "undecided": "attacks it, and a cycle leaves that open",
}


class Quote(NamedTuple):
    status: str
    heading: str
    text: str
    remark: str


def percent(chance: float) -> str:
    """Only what is certain is 0% or 100%.

    >>> [percent(chance) for chance in (0, 0.001, 0.654, 0.999, 1)]
    ['0%', 'under 1%', '65%', 'over 99%', '100%']
    """
    shown, is_certain = f"{chance:.0%}", min(chance, 1 - chance) < 1e-12
    return shown if is_certain else {"0%": "under 1%", "100%": "over 99%"}.get(shown, shown)


def quotes_of(card: Card) -> list[Quote]:
    """The message, then the replies."""
    verdict = card["status"].capitalize()
    if card["status"] == "accepted":
        verdict += ", and defended" if card["attacks"] else ", unchallenged"
    counts = f"{plural(card['attacks'], 'attack')}, {plural(card['supports'], 'support')}"
    remark = f"{verdict}.{_chance(card)} Its replies: {counts}."
    claim = Quote(card["status"], _speaker(card), card["text"], remark)
    return [claim, *map(_reply, card["replies"])]


def _reply(reply: Card) -> Quote:
    if reply["intention"] != "attack":
        role = "would threaten it, if it is an attack"
    elif not reply["can_defeat"]:
        role = "attacks it, but is too light or by the same author"
    else:
        role = _ATTACKS.get(reply["status"], "attacks it")
    label = f"Labelled {reply['intention']} {_LABELLERS.get(reply['labelled_by'], '')}"
    if 0 < (chance := reply["attack_probability"]) < 1:
        label += f"; {percent(chance)} to be an attack"
    return Quote(
        reply["status"], f"{_speaker(reply)} {role}", reply["text"], f"{label}.{_chance(reply)}"
    )


def _speaker(message: Card) -> str:
    author, name = message["author"] or "Someone", message["id"][:40]
    return f"{author} (message {name}, weight {message['weight']:,.6g})"


def _chance(message: Card) -> str:
    chance = message["probability"]
    return "" if chance is None else f" Chance of being accepted: {percent(chance)}."

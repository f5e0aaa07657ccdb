"""Discussions in memory, to build or adjust one by hand. The commands never need these."""

import copy
import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import Any

from chains.commands import Files, InputError
from chains.commands.values import plain
from chains.discussion.discussions import discussions
from mr_jobs.formats.discussions.message import (
    INTENTIONS,
    SOURCES,
    UNSTATED,
    Intention,
    LinkRow,
    own_line,
)
from mr_jobs.storage.local import drafted


@dataclass(frozen=True)
class Link:
    to: str
    intention: Intention = "none"
    source: str = "unlabelled"  # or input, labels, built-in, model
    confidence: float = 0.0
    attack_probability: float | None = None  # without one, 1 for an attack and 0 otherwise


@dataclass
class Message:
    id: str
    parent: str | None = None
    author: str | None = None
    text: str = ""
    weight: float = 0
    properties: dict[str, Any] = field(default_factory=dict)
    links: dict[str, Link] = field(default_factory=dict)  # by target


class Discussion:
    """Messages and the links between them. Save it to run a command on it.

    >>> talk = Discussion("lunch")
    >>> _ = talk.add_message("1", text="Pizza.", weight=2)
    >>> _ = talk.add_message("2", text="Not again.", parent="1", intention="attack")
    >>> _ = talk.add_message("3", text="Yes!", parent="1", intention="support")
    >>> list(talk.subgraph("attack").messages)
    ['1', '2']
    """

    def __init__(self, name: str = "discussion") -> None:
        self.name = _checked_id(name)
        self._messages: dict[str, Message] = {}

    @property
    def messages(self) -> Mapping[str, Message]:
        return MappingProxyType(self._messages)

    def links(self) -> Iterator[tuple[str, Link]]:
        """Each link, with the id of the message that it starts from."""
        return ((m.id, link) for m in self._messages.values() for link in m.links.values())

    def add_message(
        self,
        id: str,
        *,
        parent: str | None = None,
        intention: Intention | None = None,
        author: str | None = None,
        text: str = "",
        weight: float = 0,
        properties: Mapping[str, Any] | None = None,
    ) -> Message:
        """Add a root, or a reply with its *intention* toward a *parent* that is already there."""
        if _checked_id(id) in self._messages:
            raise InputError(f"There is already a message {id!r}. Choose another id.")
        if intention is not None and parent is None:
            raise InputError(f"Message {id!r} has an intention, but toward nothing. Give a parent.")
        message = Message(id, parent, author, text, _checked_weight(weight), dict(properties or {}))
        if parent is not None:
            message.links[parent] = self._link(parent, intention)
        self._messages[id] = message
        return message

    def add_link(self, source: str, target: str, intention: Intention | None = None) -> None:
        """Link two messages, or relabel their link. The classifier fills in a missing intention."""
        self._message(source).links[target] = self._link(target, intention)

    def set_weight(self, id: str, weight: float) -> None:
        self._message(id).weight = _checked_weight(weight)

    def subgraph(self, *intentions: Intention) -> "Discussion":
        """A copy with only the links of these intentions, and the messages on them."""
        wanted = set(map(_checked_intention, intentions))
        kept = [(source, link) for source, link in self.links() if link.intention in wanted]
        on_links = {name for source, link in kept for name in (source, link.to)}
        part = Discussion(self.name)
        for message in copy.deepcopy([m for m in self._messages.values() if m.id in on_links]):
            message.links = {to: k for to, k in message.links.items() if k.intention in wanted}
            if message.parent and message.parent not in message.links:
                message.properties["former_parent"], message.parent = message.parent, None
            part._messages[message.id] = message
        return part

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write JSON Lines of the project's own form. The file appears whole or not at all."""
        with drafted(os.fspath(path)) as draft, open(draft, "wb") as lines:
            lines.writelines(f"{self._line(each)}\n".encode() for each in self._messages.values())
        return Path(path)

    @classmethod
    def load(cls, inputs: Files, *, fields: Mapping[str, str] | None = None) -> "Discussion":
        """Read one discussion, in any form that the commands read. No intention is predicted."""
        found = cls.load_all(inputs, fields=fields)
        if len(found) != 1:
            raise InputError(f"The input holds {len(found):,} discussions. Use load_all.")
        return next(iter(found.values()))

    @classmethod
    def load_all(
        cls, inputs: Files, *, fields: Mapping[str, str] | None = None
    ) -> dict[str, "Discussion"]:
        """Read every discussion into memory, by name."""
        found: dict[str, Discussion] = {}
        for (row,) in discussions(inputs, fields=fields, no_stance=True).rows():
            name = row.pop("discussion")
            del row["format_version"]
            row["links"] = {link["to"]: Link(**link) for link in row["links"]}
            found.setdefault(name, cls(name))._messages[row["id"]] = Message(**row)
        return found

    def __repr__(self) -> str:
        return f"<Discussion {self.name!r} of {len(self._messages):,} messages>"

    def _message(self, id: str) -> Message:
        if id not in self._messages:
            raise InputError(f"There is no message {id!r}. Add it first.")
        return self._messages[id]

    def _link(self, target: str, intention: Intention | None) -> Link:
        to = self._message(target).id
        if intention is None:
            return Link(to)
        return Link(to, _checked_intention(intention), "input", 1)

    def _line(self, message: Message) -> str:
        links = (
            LinkRow(
                k.to, INTENTIONS.index(k.intention), SOURCES.index(k.source), k.confidence, chance
            )
            for k in message.links.values()
            for chance in [UNSTATED if k.attack_probability is None else k.attack_probability]
        )
        return own_line(
            *(self.name, message.id, message.parent, message.author, message.text),
            *(message.weight, links, message.properties),
        )


def _checked_id(name: str) -> str:
    if not isinstance(name, str) or not name:
        raise InputError(f"An id must be text, not {name!r}.")
    return name


def _checked_weight(weight: float) -> float:
    if not math.isfinite(weight):
        raise InputError(f"A weight must be a finite number, not {weight!r}.")
    number: float = plain(weight)
    return number


def _checked_intention(intention: Intention) -> Intention:
    if intention not in INTENTIONS:
        raise InputError(f"An intention is attack, support or none, not {intention!r}.")
    return intention

"""The tables of the discussion jobs. A linked message is a node, at its row of `Posts`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mr_jobs.discussion.threads.keys import ABSENT, keys_of, rows_among
from mr_jobs.engine import Strings
from mr_jobs.engine.table import Bytes, Counts, Reals, Table, Texts, Words, rows_of
from mr_jobs.errors import InputError
from mr_jobs.formats import shown
from mr_jobs.formats.discussions.batch import MessageBatch, listed
from mr_jobs.formats.discussions.message import ATTACK, MessageRow, are_different, has_words


class MessageRows(MessageBatch):
    def keys(self) -> Strings:
        return keys_of(self.discussion, self.id)

    def parent_keys(self) -> Strings:
        return keys_of(self.discussion, self.parent).only(self.parent.sizes > 0)

    def namings(self) -> Iterator[tuple[list[str], set[str]]]:
        """Whom each mentions, and by which names it can be mentioned."""
        for mentions, *names in rows_of(self.mentions, self.author, self.handle):
            yield listed(mentions), {*names} - {""}


class Strays(MessageRows):
    """Messages that do not name their discussion, each with the owner of its key."""


class Scattered(MessageRows):
    """Messages of discussions too large for a partition, each with the owner of its key."""


class Posts(Table):
    """A partition's linked messages: whole discussions first, then the scattered."""

    discussion: Words
    id: Words
    weight: Reals
    is_scattered: Bytes

    def keys(self) -> Strings:
        return keys_of(self.discussion, self.id)


class Contents(Table):
    """The rest of each of `Posts`. Columns that the command has no use for are empty."""

    parent: Words
    author: Words
    text: Texts
    properties: Words


class Links(Table):
    """Kept with their source."""

    source: Counts
    target: Counts
    intention: Bytes
    is_reply: Bytes
    defeats: Bytes
    can_defeat: Bytes  # it would, if it were an attack
    chance: Reals  # that it is an attack

    def attacks(self) -> "Links":
        return self.take(self.intention == ATTACK)


class Incoming(Links):
    """The same links, kept with their target."""


class LinkDetails(Table):
    """The rest of each of `Links`."""

    target_id: Words
    labelled_by: Bytes
    confidence: Reals
    attack_probability: Reals  # as it was stated
    target_author: Words  # where `Contents` has the authors


LINKED = (Posts, Contents, Links, LinkDetails, Incoming)


def without_duplicates(messages: MessageRows) -> MessageRows:
    """Of several copies keep the best labelled, then one with its text, then the heaviest."""
    keys = messages.keys()
    first_copy = rows_among(keys, keys)
    best: dict[int, int] = {}
    for row in np.flatnonzero(first_copy != np.arange(len(keys))).tolist():
        first = int(first_copy[row])
        kept = best.get(first, first)
        copy, other = messages.message(row), messages.message(kept)
        if are_different(copy, other):
            texts = " and ".join(
                sorted(shown(m.text or m.properties or m.parent) for m in (copy, other))
            )
            raise InputError(
                f"Different messages have the id {shown(copy.id)}: {texts}. Name the field that "
                "tells them apart with --fields discussion=NAME or id=NAME. If they are versions "
                "of one message, pass --fields discussion=."
            )
        best[first] = row if _merit(copy) >= _merit(other) else kept
    if not best:
        return messages
    first_copy[list(best)] = ABSENT
    unique = np.flatnonzero(first_copy == np.arange(len(keys)))
    return messages.take(np.concatenate([unique, list(best.values())]))


def _merit(message: MessageRow) -> tuple[Any, ...]:
    labelled = sum(link.source > 0 for link in message.links or ())
    # The last item settles what the others leave open, whatever the order of the input.
    return labelled, has_words(message.text), bool(message.parent), message.weight, repr(message)

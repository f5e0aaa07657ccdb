"""The tables of the discussion jobs. A linked message is a node, at its row of `Posts`."""

from typing import Any

import numpy as np

from mr_jobs.discussion.threads.keys import ABSENT, Index, keys_of
from mr_jobs.engine.table import Array, Bytes, Counts, Reals, Table, Texts
from mr_jobs.errors import InputError
from mr_jobs.formats import shown
from mr_jobs.formats.discussions.message import ATTACK, MessageRow, are_different, has_words


class MessageRows(Table):
    """The fields of `MessageRow`."""

    discussion: Texts
    id: Texts
    parent: Texts
    author: Texts
    text: Texts
    weight: Reals
    properties: Texts
    links: Texts
    mentions: Texts
    handle: Texts
    partial: Bytes
    may_clash: Bytes

    def keys(self) -> Array:
        return keys_of(self.discussion, self.id)

    def parent_keys(self) -> Array:
        return np.where(self.parent == "", "", keys_of(self.discussion, self.parent))

    def message(self, row: int) -> MessageRow:
        return MessageRow(*(column[row] for column in self.columns()))


class Strays(MessageRows):
    """Messages that do not name their discussion, each with the owner of its key."""


class Scattered(MessageRows):
    """Messages of discussions too large for a partition, each with the owner of its key."""


class Posts(Table):
    """A partition's linked messages: whole discussions first, then the scattered."""

    discussion: Texts
    id: Texts
    weight: Reals
    is_scattered: Bytes

    def keys(self) -> Array:
        return keys_of(self.discussion, self.id)


class Contents(Table):
    """The rest of each of `Posts`. Columns that the command has no use for are empty."""

    parent: Texts
    author: Texts
    text: Texts
    properties: Texts


class Links(Table):
    """Kept with their source."""

    source: Counts
    target: Counts
    intention: Bytes
    is_reply: Bytes
    defeats: Bytes

    def attacks(self) -> "Links":
        return self.take(self.intention == ATTACK)


class Incoming(Links):
    """The same links, kept with their target."""


class LinkDetails(Table):
    """The rest of each of `Links`."""

    target_id: Texts
    labelled_by: Bytes
    confidence: Reals
    target_author: Texts  # where `Contents` has the authors


LINKED = (Posts, Contents, Links, LinkDetails, Incoming)


def without_duplicates(messages: MessageRows) -> MessageRows:
    """Of several copies keep the best labelled, then one with its text, then the heaviest."""
    keys = messages.keys()
    last_copy = Index(keys).rows(keys)
    best: dict[int, int] = {}
    for row in np.flatnonzero(last_copy != np.arange(len(keys))).tolist():
        last = int(last_copy[row])
        kept = best.get(last, last)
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
        best[last] = row if _merit(copy) >= _merit(other) else kept
    if not best:
        return messages
    last_copy[list(best)] = ABSENT
    unique = np.flatnonzero(last_copy == np.arange(len(keys)))
    return messages.take(np.concatenate([unique, list(best.values())]))


def _merit(message: MessageRow) -> tuple[Any, ...]:
    labelled = sum(source > 0 for _, _, source, _ in message.links or ())
    # The last item settles what the others leave open, whatever the order of the input.
    return labelled, has_words(message.text), bool(message.parent), message.weight, repr(message)

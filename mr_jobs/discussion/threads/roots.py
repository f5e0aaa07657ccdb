"""Gives each message without a discussion the one that its parents lead to.

That is the root's id, or the discussion of the first ancestor that names one.
"""

import numpy as np

from mr_jobs.discussion.threads.keys import ABSENT, SEPARATOR, owners, rows_among
from mr_jobs.discussion.threads.linking import GivenLabels
from mr_jobs.discussion.threads.pointer_jumping import (
    CLIMBED,
    Climbers,
    PointerJumping,
    Pointers,
    climbed,
)
from mr_jobs.discussion.threads.tables import MessageRows, Strays
from mr_jobs.discussion.threads.whole import LinkWhole
from mr_jobs.engine import InputError, Outgoing, Partition, Step, Strings
from mr_jobs.engine.table import Table, Texts, texts


class Anchors(Table):
    """Messages that name their discussion, under the key by which a stray would look for them."""

    key: Texts
    discussion: Texts

    def unique(self) -> "Anchors":
        """One row a key, with no discussion if several have that id."""
        found: dict[str, str] = {}
        for key, discussion in self.rows():
            found[key] = discussion if found.get(key, discussion) == discussion else ""
        return Anchors(texts(found), texts(found.values()))


class FindRoots(PointerJumping):
    start_tables = (Pointers, Anchors)

    def first_climbers(self, here: Partition) -> Climbers:
        pointers, anchors = here.read(Pointers), here.read(Anchors).unique()
        anchors = anchors.take(rows_among(pointers.key, anchors.key) == ABSENT)
        keys = np.concatenate([pointers.key, anchors.key])
        ends = np.full(len(anchors.key), "", object)
        climbers = self.follow(here, Pointers(keys, np.concatenate([pointers.above, ends])))
        # A path that ends at an anchor ends at its full key, or at a marked one if it is unclear.
        full_keys = {key: name + key if name else key + SEPARATOR for key, name in anchors.rows()}
        climbers.top = texts(full_keys.get(top, top) for top in climbers.top.tolist())
        return climbers


class Regroup(LinkWhole):
    def steps(self) -> list[Step]:
        reads, placed = [Strays, *CLIMBED], [MessageRows, GivenLabels]
        return [Step(self.regroup, reads, sends=[MessageRows], carries=placed), self.link_step()]

    def regroup(self, here: Partition) -> Outgoing:
        strays, climbers = here.read(Strays), climbed(here)
        tops = climbers.top[rows_among(climbers.key, strays.keys())]
        strays.discussion = Strings.of(map(_discussion_of, tops.tolist()))
        yield here.send(MessageRows(*strays.columns()), owners(here, strays.discussion))


def _discussion_of(top: str) -> str:
    discussion, name, *unclear = top.split(SEPARATOR)
    if unclear:
        raise InputError(
            f"A message without a discussion replies to {name!r}, an id that several discussions "
            'have. Give every message its "discussion".'
        )
    return discussion or name

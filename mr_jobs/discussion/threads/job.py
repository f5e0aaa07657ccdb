"""What the jobs on linked discussions share."""

from typing import Any

import numpy as np

from mr_jobs.discussion.threads.tables import Incoming, Links, Posts
from mr_jobs.engine import Aggregates, Array, BlockJob, Partition
from mr_jobs.formats.discussions.message import ATTACK, SUPPORT


class DiscussionJob(BlockJob):
    holds_gil = True

    linked_only: bool = False  # leave out messages that are on no link

    def kept_places(self, here: Partition, posts: Posts) -> Array:
        kept = np.full(len(posts.id), not self.linked_only)
        if self.linked_only:
            kept[here.place(here.read(Links).source)] = True
            kept[here.place(here.read(Incoming).target)] = True
        return np.flatnonzero(kept)

    def take_census(self, here: Partition, posts: Posts) -> None:
        """Scattered discussions are few, and reported by name so as to be counted once."""
        intention = here.read(Links).intention
        here.report(
            whole=len(set(posts.discussion[posts.is_scattered == 0])),
            scattered=list(set(posts.discussion[posts.is_scattered == 1])),
            nodes=len(posts.id),
            links=len(intention),
            attacks=np.count_nonzero(intention == ATTACK),
            supports=np.count_nonzero(intention == SUPPORT),
        )

    @classmethod
    def census(cls, aggregates: Aggregates) -> dict[str, Any]:
        return {
            "discussions": aggregates.count("whole") + len(set(aggregates.joined("scattered"))),
            **{name: aggregates.count(name) for name in ("nodes", "links", "attacks", "supports")},
        }


def group_numbers(names: Array) -> tuple[Array, Array]:
    """The distinct names, and each name's position among them.

    >>> [part.tolist() for part in group_numbers(np.array(["b", "a", "b"], object))]
    [['b', 'a'], [0, 1, 0]]
    """
    numbers: dict[str, int] = {}
    found = (numbers.setdefault(name, len(numbers)) for name in names.tolist())
    groups = np.fromiter(found, np.int64, len(names))
    return np.fromiter(numbers, object), groups

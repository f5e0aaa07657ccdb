"""What the jobs on linked discussions share."""

from typing import Any

import numpy as np

from mr_jobs.discussion.threads.keys import group_numbers
from mr_jobs.discussion.threads.tables import Contents, Incoming, Links, Posts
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

    def opens(self, here: Partition, places: Array) -> Array:
        """A mask. A reply whose link --intentions dropped is no opening message for that."""
        if self.linked_only:
            return np.asarray(here.read(Contents).parent.sizes[places] == 0)
        links = here.read(Links)
        return ~np.isin(places, here.place(links.source[links.is_reply == 1]))

    def take_census(self, here: Partition, posts: Posts) -> None:
        """Scattered discussions are few, and reported by name so as to be counted once."""
        intention = here.read(Links).intention
        here.report(
            whole=len(group_numbers(posts.discussion[posts.is_scattered == 0])[0]),
            scattered=group_numbers(posts.discussion[posts.is_scattered == 1])[0],
            nodes=len(posts.id),
            weight=np.arcsinh(posts.weight).sum(),
            links=len(intention),
            attacks=np.count_nonzero(intention == ATTACK),
            supports=np.count_nonzero(intention == SUPPORT),
        )

    @classmethod
    def census(cls, aggregates: Aggregates) -> dict[str, Any]:
        return {
            "discussions": aggregates.count("whole") + len(set(aggregates.joined("scattered"))),
            **{name: aggregates.count(name) for name in ("nodes", "links", "attacks", "supports")},
            "checksum": round(aggregates.total("weight"), 3),  # of the weights
        }

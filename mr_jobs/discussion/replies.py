"""Who answers whom: for each pair of authors the replies, and how many attack or support.

A reply is a link to a parent, or one that the input gives an intention. Answers to oneself, and
those from or to an unknown author, are only counted.
"""

from typing import Any

import numpy as np

from mr_jobs.discussion.threads import Contents, DiscussionJob, LinkDetails, Links, Posts
from mr_jobs.discussion.threads.job import group_numbers
from mr_jobs.discussion.threads.keys import keys_of, owners
from mr_jobs.engine import Aggregates, Outgoing, Partition, ResultSchema, Step
from mr_jobs.engine.arrays import add_up
from mr_jobs.engine.table import Counts, Table, Texts
from mr_jobs.formats.discussions.message import ATTACK, INPUT, SUPPORT

_COUNTED = ("replies", "attacks", "supports")


class Pairs(Table):
    source: Texts
    target: Texts
    replies: Counts
    attacks: Counts
    supports: Counts

    def combined(self) -> "Pairs":
        _, group = group_numbers(keys_of(self.source, self.target))
        _, first = np.unique(group, return_index=True)
        sums = (add_up(group, counts, len(first)) for counts in self.columns()[2:])
        return Pairs(self.source[first], self.target[first], *sums)


class Replies(DiscussionJob):
    every_link: bool = False  # also those of mentions

    def result_schema(self) -> ResultSchema:
        columns = {"source": str, "target": str, **dict.fromkeys(_COUNTED, int)}
        return ResultSchema(columns, ["source", "target"], ["-replies", "source", "target"])

    def steps(self) -> list[Step]:
        return [
            Step(self.count, reads=[Posts, Contents, Links, LinkDetails], sends=[Pairs]),
            Step(self.write, reads=[Pairs]),
        ]

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        counted, written = steps
        return {
            "discussions": self.census(counted)["discussions"],
            "messages": counted.count("nodes"),
            **{name: written.count(name) for name in ("pairs", *_COUNTED)},
            **{name: counted.count(name) for name in ("self_replies", "anonymous_replies")},
        }

    def count(self, here: Partition) -> Outgoing:
        self.take_census(here, here.read(Posts))
        links, details = here.read(Links), here.read(LinkDetails)
        source = here.read(Contents).author[here.place(links.source)]
        counts = np.ones(len(source)), links.intention == ATTACK, links.intention == SUPPORT
        pairs = Pairs(source, details.target_author, *(each.astype(np.int64) for each in counts))
        pairs = pairs.take((links.is_reply == 1) | (details.labelled_by == INPUT) | self.every_link)
        is_known, is_other = (
            (pairs.source != "") & (pairs.target != ""),
            pairs.source != pairs.target,
        )
        here.report(anonymous_replies=(~is_known).sum(), self_replies=(is_known & ~is_other).sum())
        pairs = pairs.take(is_known & is_other).combined()
        yield here.send(pairs, owners(here, keys_of(pairs.source, pairs.target)))

    def write(self, here: Partition) -> Outgoing:
        pairs = here.read(Pairs).combined()
        here.report(pairs=len(pairs.source), **{n: getattr(pairs, n).sum() for n in _COUNTED})
        yield here.write(*pairs.columns())

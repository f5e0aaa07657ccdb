"""The grounded extension, in which a message speaks once: when its status is final.

A message is defeated by its first accepted defeater, and accepted when all its defeaters are
defeated. What is left when no more can be settled is undecided.

A partition settles all that it can, so whole discussions take one superstep. At most one message
goes along each defeat, and the work is linear.
"""

import numpy as np

from mr_jobs.discussion.defeaters.verdicts import (
    ACCEPTED,
    DEFEATED,
    UNDECIDED,
    SettlingJob,
    Verdicts,
)
from mr_jobs.discussion.threads import Incoming, Links, Posts
from mr_jobs.discussion.threads.keys import ABSENT
from mr_jobs.engine import Kernel, Outgoing, Partition, Step
from mr_jobs.engine.arrays import offsets_of, ranges
from mr_jobs.engine.table import Array, Bytes, Counts, Table


class Waiting(Table):
    open_defeaters: Counts  # by place: those not yet heard from


class News(Table):
    target: Counts
    defeats: Bytes  # whether the sender was accepted


class GroundedStep(SettlingJob):
    accepted_defeat = True

    def steps(self) -> list[Step]:
        sent = [Verdicts, Waiting, News]
        return [
            Step(self.start, reads=[Posts, Links, Incoming], sends=sent),
            Step(self.receive, reads=[Links, *sent], sends=sent),
        ]

    def edges(self, here: Partition, kind: type[Links]) -> Links:
        links = here.read(kind)
        return links.take(links.defeats == 1)

    def start(self, here: Partition) -> Outgoing:
        count = len(here.read(Posts).id)
        verdicts = Verdicts(np.full(count, UNDECIDED, np.uint8), np.zeros(count, np.int64))
        waiting = np.bincount(here.place(self.edges(here, Incoming).target), minlength=count)
        return self.settle(here, verdicts, waiting)

    def receive(self, here: Partition) -> Outgoing:
        verdicts, news = here.read_copy(Verdicts), here.read(News)
        waiting = here.read_copy(Waiting).open_defeaters
        np.subtract.at(waiting, here.place(news.target), 1)
        np.add.at(verdicts.defeaters, here.place(news.target[news.defeats == 1]), 1)
        return self.settle(here, verdicts, waiting)

    def settle(self, here: Partition, verdicts: Verdicts, waiting: Array) -> Outgoing:
        edges = self.edges(here, Links)
        degree = np.bincount(here.place(edges.source), minlength=len(waiting))
        offsets, targets = offsets_of(degree), edges.target[np.argsort(edges.source, kind="stable")]
        local = np.where(here.owner(targets) == here.number, here.place(targets), ABSENT)
        was_open = verdicts.status == UNDECIDED
        ready = np.flatnonzero(was_open & ((waiting == 0) | (verdicts.defeaters > 0)))
        verdicts.status[ready] = np.where(verdicts.defeaters[ready] > 0, DEFEATED, ACCEPTED)
        speaking = ready[degree[ready] > 0]
        stack = np.resize(speaking, len(waiting))  # room for every place
        _spread.for_work(len(targets))(
            *(stack, len(speaking), offsets, local),
            *(verdicts.status, verdicts.defeaters, waiting, self.accepted_defeat),
        )

        settled = np.flatnonzero(was_open & (verdicts.status != UNDECIDED))
        spoken = ranges(offsets[settled], degree[settled])
        defeating = (verdicts.status[settled] == ACCEPTED) & self.accepted_defeat
        news = News(targets[spoken], defeating.repeat(degree[settled]))
        news = news.take(local[spoken] == ABSENT)
        undecided = np.count_nonzero(verdicts.status == UNDECIDED)
        here.report(sent=len(spoken), pending=len(news.target), undecided=undecided)
        yield here.send_to_owners(news)
        yield here.keep(verdicts)
        yield here.keep(Waiting(waiting))


@Kernel
def _spread(
    stack: Array,
    height: int,
    offsets: Array,
    targets: Array,
    status: Array,
    defeaters: Array,
    waiting: Array,
    accepted_defeat: bool,
) -> None:
    """Pass on the status of the stacked places, and of each place that this settles."""
    while height:
        height -= 1
        place = stack[height]
        for edge in range(offsets[place], offsets[place + 1]):
            target = targets[edge]
            if target == ABSENT:
                continue
            waiting[target] -= 1
            if accepted_defeat and status[place] == ACCEPTED:
                defeaters[target] += 1
            if status[target] == UNDECIDED and (defeaters[target] or not waiting[target]):
                status[target] = DEFEATED if defeaters[target] else ACCEPTED
                stack[height] = target
                height += 1

"""Acceptance on acyclic attacks, in which a message speaks whenever its status changes.

Every message starts as not accepted, and is accepted while it counts no defeater. On becoming
accepted it sends +1 along each of its attacks, and on ceasing to be, -1. Only an attack that
defeats moves the count.

The supersteps follow the longest path of defeats, and an attack can carry a message in each.
"""

import numpy as np

from mr_jobs.discussion.defeaters.verdicts import ACCEPTED, DEFEATED, SettlingJob, Verdicts
from mr_jobs.discussion.threads import Links, Posts
from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.arrays import add_up
from mr_jobs.engine.table import Array, Counts, Table


class Changes(Table):
    target: Counts
    change: Counts


class OptimizedStep(SettlingJob):
    def steps(self) -> list[Step]:
        sent = [Verdicts, Changes]
        return [
            Step(self.start, reads=[Posts, Links], sends=sent),
            Step(self.receive, reads=[Links, *sent], sends=sent),
        ]

    def start(self, here: Partition) -> Outgoing:
        count = len(here.read(Posts).id)
        return self.update(here, np.full(count, DEFEATED), np.zeros(count, np.int64))

    def receive(self, here: Partition) -> Outgoing:
        before, changes = here.read(Verdicts), here.read(Changes)
        received = add_up(here.place(changes.target), changes.change, len(before.status))
        return self.update(here, before.status, before.defeaters + received)

    def update(self, here: Partition, before: Array, defeaters: Array) -> Outgoing:
        status = np.where(defeaters > 0, DEFEATED, ACCEPTED)
        attacks = here.read(Links).attacks()
        attacks = attacks.take((status != before)[here.place(attacks.source)])
        sign = np.where(status[here.place(attacks.source)] == ACCEPTED, 1, -1)
        here.report(sent=len(sign), pending=len(sign))
        yield here.send_to_owners(Changes(attacks.target, sign * attacks.defeats))
        yield here.keep(Verdicts(status, defeaters))

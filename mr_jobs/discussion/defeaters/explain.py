"""Looks up the facts behind a message's status, and behind that of its defeaters in turn.

After the first superstep a partition describes the nodes that the driver asks for, and those of
its own that they lead to, so a whole discussion is explained in two jobs.
"""

import heapq
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mr_jobs.discussion.defeaters.verdicts import ACCEPTED, DEFEATED, UNDECIDED, Verdicts
from mr_jobs.discussion.threads import DiscussionJob, Incoming, Links, Posts
from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.table import Bytes, Counts, Table, Texts, rows_of

MAX_CASES = 20
_NAMED_DEFEATERS = 3
_MAX_MATCHES = 3
_DECIDED_BY = {ACCEPTED: DEFEATED, DEFEATED: ACCEPTED, UNDECIDED: UNDECIDED}


class Case(NamedTuple):
    node: int
    id: str
    status: int
    weight: float
    failed_attacks: int  # too light, or by the same author
    deciding: int  # how many defeaters have the status that accounts for this one
    named: list[tuple[str, int]]  # the first of those: id and node


class Defeaters(Table):
    target: Counts
    node: Counts
    id: Texts
    status: Bytes


class LookUp(DiscussionJob):
    name: str = ""  # an id, or a discussion and an id joined by a slash

    def steps(self) -> list[Step]:
        return [Step(self.look_up, reads=[Posts, Incoming, Verdicts, Links], sends=[Defeaters])]

    def look_up(self, here: Partition) -> Outgoing:
        posts, verdicts = here.read(Posts), here.read(Verdicts)
        kept = self.kept_places(here, posts)
        rows = rows_of(posts.discussion[kept], posts.id[kept], here.node_at(kept))
        found = (row for row in rows if self.name in (row[1], "/".join(row[:2])))
        here.report(found=heapq.nsmallest(_MAX_MATCHES, found))
        links = here.read(Links)
        defeats = links.take(links.defeats == 1)
        places = here.place(defeats.source)
        yield here.send_to_owners(
            Defeaters(defeats.target, defeats.source, posts.id[places], verdicts.status[places])
        )


class Describe(DiscussionJob):
    nodes: Sequence[int] = ()

    def steps(self) -> list[Step]:
        return [Step(self.describe, reads=[Posts, Incoming, Verdicts, Defeaters])]

    def describe(self, here: Partition) -> None:
        posts, verdicts = here.read(Posts), here.read(Verdicts)
        defeaters, attacks = here.read(Defeaters), here.read(Incoming).attacks()
        cases: dict[int, Case] = {}
        waiting = deque(self.nodes)
        while waiting and len(cases) < MAX_CASES:
            node = waiting.popleft()
            place, owner = divmod(node, self.partitions)
            if owner != here.number or node in cases:
                continue
            status = int(verdicts.status[place])
            deciding = defeaters.take(
                (defeaters.target == node) & (defeaters.status == _DECIDED_BY[status])
            )
            named = heapq.nsmallest(_NAMED_DEFEATERS, rows_of(deciding.id, deciding.node))
            failed = int(np.count_nonzero((attacks.target == node) & (attacks.defeats == 0)))
            name, weight = posts.id[place], float(posts.weight[place])
            cases[node] = Case(node, name, status, weight, failed, len(deciding.id), named)
            waiting.extend(node for _, node in named)
        here.report(cases=list(cases.values()))

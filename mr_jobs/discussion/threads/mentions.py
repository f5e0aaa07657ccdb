"""A mention links to the latest message of that author among the message's ancestors.

On a depth-first tour of the replies, those ancestors are the author's messages that have been
entered and not yet left. A whole discussion is toured in place. For a scattered one,
`PointerJumping` numbers the stops of the tour, and each author's visits then meet in one partition.

The work is linear in messages and mentions, whatever the depth.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from mr_jobs.discussion.threads.keys import ABSENT, SEPARATOR, is_among, owners
from mr_jobs.discussion.threads.pointer_jumping import CLIMBED, Pointers, climbed
from mr_jobs.discussion.threads.tables import MessageRows, Scattered
from mr_jobs.engine import BlockJob, Outgoing, Partition, Step, Strings
from mr_jobs.engine.table import Array, Bytes, Counts, Table, Texts, rows_of

_ASK, _ENTER, _LEAVE = range(3)

Visit = tuple[int, str, str]  # what happens, the author's name, the message's key


class Children(Table):
    parent: Texts
    key: Texts


class Visits(Table):
    root: Texts
    stop: Counts
    kind: Bytes
    name: Texts
    key: Texts


class Mentioned(Table):
    key: Texts
    target: Texts


class PlanTour(BlockJob):
    def steps(self) -> list[Step]:
        return [Step(self.plan, reads=[Scattered, Children], sends=[Pointers])]

    def plan(self, here: Partition) -> Outgoing:
        """Each stop of the tour points to the one before."""
        latest_stop = {key: key for key in here.read(Scattered).keys().tolist()}
        for children in here.read_each(Children):
            entries = []
            for parent, key in children.rows():
                entries.append((key, latest_stop.get(parent, "")))
                if parent in latest_stop:
                    latest_stop[parent] = _exit(key)
            pointers = Pointers.of_rows(entries)
            yield here.send(pointers, owners(here, pointers.key))
        yield here.keep(Pointers.of_rows([(_exit(key), s) for key, s in latest_stop.items()]))


class FindMentions(BlockJob):
    def steps(self) -> list[Step]:
        return [
            Step(self.visit, reads=[Scattered, *CLIMBED], sends=[Visits]),
            Step(self.sweep, reads=[Visits], sends=[Mentioned]),
        ]

    def visit(self, here: Partition) -> Outgoing:
        messages, tour = here.read(Scattered), climbed(here)
        stops = {key: (root, stop) for key, root, stop in rows_of(tour.key, tour.top, tour.steps)}
        rows = [
            (*stops[_exit(key) if leaving else key], *visit)
            for key, naming in zip(messages.keys(), messages.namings(), strict=True)
            for leaving in (False, True)
            for visit in _visits(key, naming, leaving)
        ]
        visits = Visits.of_rows(rows)
        yield here.send(visits, owners(here, visits.root + visits.name))

    def sweep(self, here: Partition) -> Outgoing:
        in_order = sorted(here.read(Visits).rows())
        mentioned = _latest_ancestors(visit[2:] for visit in in_order)
        yield here.send(mentioned, owners(here, mentioned.key))


def mentioned_locally(messages: MessageRows, keys: Strings, parent_rows: Array) -> Mentioned:
    """For whole discussions. Those without mentions are not toured."""
    mentioning = messages.discussion[messages.mentions.sizes > 0]
    toured = np.flatnonzero(is_among(messages.discussion, mentioning))
    children, namings = defaultdict(list), messages.take(toured).namings()
    known = dict(zip(toured.tolist(), zip(keys[toured], namings, strict=True), strict=True))
    for row, parent in rows_of(toured, parent_rows[toured]):
        children[parent].append(row)

    def tour() -> Iterator[Visit]:
        ahead = [(row, False) for row in children[ABSENT]]
        while ahead:
            row, leaving = ahead.pop()
            yield from _visits(*known[row], leaving)
            if not leaving:
                ahead += [(row, True), *((child, False) for child in children.get(row, ()))]

    return _latest_ancestors(tour())


def _exit(key: str) -> str:
    """The stop at which the tour leaves a message. It enters at the key itself."""
    return key + SEPARATOR


def _visits(key: str, naming: tuple[list[str], set[str]], leaving: bool) -> Iterator[Visit]:
    mentions, signatures = naming
    if not leaving:
        yield from ((_ASK, name, key) for name in mentions)
    for name in signatures:
        yield _LEAVE if leaving else _ENTER, name, key


def _latest_ancestors(visits: Iterable[Visit]) -> Mentioned:
    entered: dict[str, list[str]] = defaultdict(list)
    found = []
    for kind, name, key in visits:
        if kind == _ENTER:
            entered[name].append(key)
        elif kind == _LEAVE:
            entered[name].pop()
        elif entered[name]:
            found.append((key, entered[name][-1]))
    return Mentioned.of_rows(found)

"""Follows pointers to their end by doubling: roots, depths and positions in a list.

The first superstep follows every pointer as far as its partition reaches. After that a question
is answered and sent on at once, so each job doubles the distance covered: a path of length n
takes about log2(n) jobs.
"""

from typing import ClassVar

import numpy as np

from mr_jobs.discussion.threads.keys import ABSENT, owners, rows_among, spell_key
from mr_jobs.engine import BlockJob, InputError, Kinds, Outgoing, Partition, Step
from mr_jobs.engine.table import Array, Column, Counts, Table, Texts

PARENT_CYCLE = 'The replies form a cycle: {} is its own ancestor. Correct a "parent" on the cycle.'


class Pointers(Table):
    """Kept with the owner of the key."""

    key: Texts
    above: Texts  # the next key; one that is empty or nowhere ends the path


class Climbers(Table):
    key: Texts
    top: Texts  # the farthest key reached
    steps: Counts  # from the key to there
    above: Texts  # where `top` points


class Questions(Climbers):
    pass


class Answers(Climbers):
    pass


CLIMBED = (Climbers, Answers)  # what `climbed` reads


class PointerJumping(BlockJob):
    start_tables: ClassVar[Kinds] = (Pointers,)  # what `first_climbers` reads
    until_none = "climbing"

    longest: int = 0  # a path of more steps has gone round
    cycle: str = PARENT_CYCLE  # what to say then

    def steps(self) -> list[Step]:
        sent, talk = [Climbers], [Questions, Answers]
        return [
            Step(self.start, reads=self.start_tables, sends=sent, may_send=talk),
            Step(self.climb, reads=[*sent, *talk], sends=sent, may_send=talk),
        ]

    def start(self, here: Partition) -> Outgoing:
        climbers = self.first_climbers(here)
        here.report(climbing=np.count_nonzero(climbers.above != ""))
        yield from _ask(here, climbers)
        yield here.keep(climbers)

    def climb(self, here: Partition) -> Outgoing:
        climbers, climbing = climbed(here), 0
        for asked in map(Questions.copy, here.read_each(Questions)):  # all may ask one root
            self._jump(asked, climbers, rows_among(climbers.key, asked.above))
            climbing += int(np.count_nonzero(asked.above != ""))
            yield here.send(Answers(*asked.columns()), owners(here, asked.key))
            yield from _ask(here, asked)
        here.report(climbing=climbing)
        yield here.keep(climbers)

    def first_climbers(self, here: Partition) -> Climbers:
        return self.follow(here, here.read(Pointers))

    def follow(self, here: Partition, pointers: Pointers) -> Climbers:
        rows_above = rows_among(pointers.key, pointers.above)
        top, steps = climb_locally(rows_above, pointers.key, self.cycle)
        above = pointers.above[top]
        above[owners(here, above) == here.number] = ""  # it would have been found here
        return Climbers(pointers.key, pointers.key[top], steps, above)

    def _jump(self, asked: Climbers, climbers: Climbers, rows: Array) -> None:
        found = rows != ABSENT
        ahead = climbers.take(rows[found])
        asked.top[found] = ahead.top
        asked.steps[found] += ahead.steps + 1
        asked.above[found] = ahead.above
        asked.above[~found] = ""
        if len(round_trips := asked.top[asked.steps > self.longest]):
            raise InputError(self.cycle.format(spell_key(min(round_trips))))


def climbed(here: Partition) -> Climbers:
    """The partition's climbers, as far as they have come."""
    climbers, answers = here.read_copy(Climbers), here.read(Answers)
    rows = rows_among(climbers.key, answers.key)
    for column, news in zip(climbers.columns(), answers.columns(), strict=True):
        column[rows] = news
    return climbers


def climb_locally(above: Array, keys: Column, cycle: str = PARENT_CYCLE) -> tuple[Array, Array]:
    """The row at which each row's path ends, and its distance.

    >>> [part.tolist() for part in climb_locally(np.array([ABSENT, 2, 0]), np.array([]))]
    [[0, 0, 0], [0, 2, 1]]
    """
    goes_on = above != ABSENT
    top, steps = np.where(goes_on, above, np.arange(len(above))), goes_on.astype(np.int64)
    for _ in range(len(above).bit_length() + 1):
        if not goes_on[top].any():
            return top, steps
        top, steps = top[top], steps + steps[top]
    raise InputError(cycle.format(spell_key(min(keys[top[goes_on[top]]]))))


def _ask(here: Partition, climbers: Climbers) -> Outgoing:
    unfinished = Questions(*climbers.take(climbers.above != "").columns())
    yield here.send(unfinished, owners(here, unfinished.above))

"""Writes the verdicts, a row for each message, discussion or author."""

from typing import Any, ClassVar

import numpy as np

from mr_jobs.discussion.defeaters.probabilities import Acceptance, probabilities_of
from mr_jobs.discussion.defeaters.verdicts import ACCEPTED, STATUSES, Verdicts
from mr_jobs.discussion.threads import Contents, DiscussionJob, Incoming, Links, Posts
from mr_jobs.discussion.threads.keys import group_numbers, owners
from mr_jobs.engine import Aggregates, Kinds, Outgoing, Partition, ResultSchema, Step, Strings
from mr_jobs.engine.table import Array, Bytes, Column, Counts, Reals, Table, Words, texts
from mr_jobs.formats.discussions.message import plain_number


class Totals(Table):
    name: Words  # a discussion's, or an author's
    counts: Reals  # a row of them

    @classmethod
    def of(cls, names: Strings, *counted: Array) -> "Totals":
        distinct, group = group_numbers(names)
        sums = [np.bincount(group, column, len(distinct)) for column in counted]
        return cls(distinct, np.stack(sums, axis=1))


class Judged(Verdicts):
    place: Counts
    is_unchallenged: Bytes
    probability: Reals  # empty unless it is asked for


class VerdictJob(DiscussionJob):
    roots: bool = False  # only the opening messages get rows
    probabilities: bool = False

    @property
    def given(self) -> Kinds:
        return [Posts, Contents, Links, Incoming, Verdicts, *[Acceptance] * self.probabilities]

    def judged(self, here: Partition) -> tuple[Posts, Judged]:
        """Those that get rows. All that are kept are counted."""
        posts, verdicts = here.read(Posts), here.read(Verdicts)
        attacks = np.bincount(
            here.place(here.read(Incoming).attacks().target), minlength=len(posts.id)
        )
        chances = probabilities_of(here, len(posts.id)) if self.probabilities else np.empty(0)
        judged = Judged(
            verdicts.status, verdicts.defeaters, np.arange(len(attacks)), attacks == 0, chances
        )
        if self.linked_only:
            posts, judged = posts.take(kept := self.kept_places(here, posts)), judged.take(kept)
        self.take_census(here, posts)
        by_status = np.bincount(judged.status, minlength=len(STATUSES))
        here.report(**dict(zip(STATUSES, by_status, strict=True)))
        here.report(unchallenged=judged.is_unchallenged.sum())
        if not self.roots:
            return posts, judged
        opens = self.opens(here, judged.place)
        here.report(roots=opens.sum(), accepted_roots=(opens & (judged.status == ACCEPTED)).sum())
        return posts.take(opens), judged.take(opens)

    @classmethod
    def census(cls, aggregates: Aggregates) -> dict[str, Any]:
        names = (*STATUSES, "unchallenged", "roots", "accepted_roots", "anonymous")
        reported = filter(aggregates.each, names)
        return super().census(aggregates) | {name: aggregates.count(name) for name in reported}


class WriteVerdicts(VerdictJob):
    def result_schema(self) -> ResultSchema:
        columns = {"discussion": str, "id": str, "status": str, "weight": float, "defeaters": int}
        columns |= {"probability": float} if self.probabilities else {}
        ranking = ["plain(status)", "-plain(weight)", "plain(discussion)", "plain(id)"]
        return ResultSchema(columns, ["discussion", "id"], ranking)

    def steps(self) -> list[Step]:
        return [Step(self.write, reads=self.given)]

    def write(self, here: Partition) -> Outgoing:
        posts, judged = self.judged(here)
        status, weight = Strings.of(STATUSES).take(judged.status), _plain(posts.weight)
        columns: list[Column] = [posts.discussion, posts.id, status, weight, judged.defeaters]
        columns += [judged.probability] * self.probabilities
        yield here.write(*columns, score=judged.status, order=-posts.weight)


class WriteTotals(VerdictJob):
    counted: ClassVar[tuple[str, ...]] = ("nodes", "links", "attacks", *STATUSES)

    @property
    def figures(self) -> dict[str, type]:
        return dict.fromkeys(self.counted, int) | (
            {"expected_accepted": float} if self.probabilities else {}
        )

    def result_schema(self) -> ResultSchema:
        columns = {"discussion": str, **self.figures}
        return ResultSchema(columns, ["discussion"], ["-nodes", "plain(discussion)"])

    def steps(self) -> list[Step]:
        return [Step(self.count, self.given, sends=[Totals]), Step(self.write, reads=[Totals])]

    def count(self, here: Partition) -> Outgoing:
        (posts, judged), links = self.judged(here), here.read(Links)
        outgoing = (
            np.bincount(np.searchsorted(judged.place, here.place(sources)), minlength=len(posts.id))
            for sources in (links.source, links.attacks().source)
        )
        statuses = (judged.status == status for status in range(len(STATUSES)))
        chances = [judged.probability] * self.probabilities
        totals = Totals.of(posts.discussion, np.ones(len(posts.id)), *outgoing, *statuses, *chances)
        yield here.send(totals, owners(here, totals.name))

    def write(self, here: Partition) -> Outgoing:
        parts = here.read(Totals)
        totals = Totals.of(parts.name, *parts.counts.reshape(-1, len(self.figures)).T)
        here.report(groups=len(totals.name))
        yield here.write(totals.name, *map(np.asarray, totals.counts.T, self.figures.values()))


class WriteAuthors(WriteTotals):
    """Messages by nobody known are only counted."""

    counted = ("messages", *STATUSES, "unchallenged")

    def result_schema(self) -> ResultSchema:
        columns = {"author": str, **self.figures}
        return ResultSchema(columns, ["author"], ["-accepted", "defeated", "author"])

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        return {"authors": aggregates.count("groups")}

    def count(self, here: Partition) -> Outgoing:
        _, judged = self.judged(here)
        authors = here.read(Contents).author[judged.place]
        statuses = (judged.status == status for status in range(len(STATUSES)))
        others = judged.is_unchallenged, *[judged.probability] * self.probabilities
        totals = Totals.of(authors, np.ones(len(authors)), *statuses, *others)
        here.report(anonymous=np.count_nonzero(authors.sizes == 0))
        totals = totals.take(totals.name.sizes > 0)
        yield here.send(totals, owners(here, totals.name))


def _plain(weights: Array) -> Array:
    """Whole ones are spelled without a fraction."""
    if ((weights % 1 == 0) & (np.abs(weights) < 2**53)).all():
        return weights.astype(np.int64)
    return texts(map(plain_number, weights.tolist()))

"""Writes the verdicts, a row for each message, discussion or author."""

from typing import Any

import numpy as np

from mr_jobs.discussion.defeaters.verdicts import ACCEPTED, STATUSES, Verdicts
from mr_jobs.discussion.threads import Contents, DiscussionJob, Incoming, Links, Posts
from mr_jobs.discussion.threads.job import group_numbers
from mr_jobs.discussion.threads.keys import owners
from mr_jobs.engine import Aggregates, Outgoing, Partition, ResultSchema, Step
from mr_jobs.engine.arrays import add_up
from mr_jobs.engine.table import Array, Counts, Table, Texts, texts
from mr_jobs.formats.discussions.message import plain_number

_JUDGED = (Posts, Contents, Links, Incoming, Verdicts)


class Totals(Table):
    name: Texts  # a discussion's, or an author's
    counts: Counts  # a row of them

    @classmethod
    def of(cls, names: Array, *counted: Array) -> "Totals":
        distinct, group = group_numbers(names)
        sums = [add_up(group, column.astype(np.int64), len(distinct)) for column in counted]
        return cls(distinct, np.stack(sums, axis=1))


class VerdictJob(DiscussionJob):
    roots: bool = False  # only the opening messages get rows

    def judged(self, here: Partition) -> tuple[Array, Posts, Verdicts]:
        """The places that are kept, with their posts and verdicts, which are also counted."""
        posts = here.read(Posts)
        places = self.kept_places(here, posts)
        posts, verdicts = posts.take(places), here.read(Verdicts).take(places)
        self.take_census(here, posts)
        by_status = np.bincount(verdicts.status, minlength=len(STATUSES))
        here.report(**dict(zip(STATUSES, by_status, strict=True)))
        if not self.roots:
            return places, posts, verdicts
        opens = self._opens(here, places)
        accepted = opens & (verdicts.status == ACCEPTED)
        here.report(roots=opens.sum(), accepted_roots=accepted.sum())
        return places[opens], posts.take(opens), verdicts.take(opens)

    def _opens(self, here: Partition, places: Array) -> Array:
        """A reply whose link --intentions dropped is no opening message for that."""
        if self.linked_only:
            return np.asarray(here.read(Contents).parent[places] == "")
        links = here.read(Links)
        return ~np.isin(places, here.place(links.source[links.is_reply == 1]))

    @classmethod
    def census(cls, aggregates: Aggregates) -> dict[str, Any]:
        reported = filter(aggregates.each, (*STATUSES, "roots", "accepted_roots", "anonymous"))
        return super().census(aggregates) | {name: aggregates.count(name) for name in reported}


class WriteVerdicts(VerdictJob):
    def result_schema(self) -> ResultSchema:
        columns = {"discussion": str, "id": str, "status": str, "weight": float, "defeaters": int}
        ranking = ["plain(status)", "-plain(weight)", "plain(discussion)", "plain(id)"]
        return ResultSchema(columns, ["discussion", "id"], ranking)

    def steps(self) -> list[Step]:
        return [Step(self.write, reads=_JUDGED)]

    def write(self, here: Partition) -> Outgoing:
        _, posts, verdicts = self.judged(here)
        status = texts(STATUSES)[verdicts.status]
        weight = texts(map(plain_number, posts.weight.tolist()))
        columns = posts.discussion, posts.id, status, weight, verdicts.defeaters
        yield here.write(*columns)


class WriteTotals(VerdictJob):
    def result_schema(self) -> ResultSchema:
        counts = dict.fromkeys(("nodes", "links", "attacks", *STATUSES), int)
        return ResultSchema(
            {"discussion": str, **counts}, ["discussion"], ["-nodes", "plain(discussion)"]
        )

    def steps(self) -> list[Step]:
        return [Step(self.count, reads=_JUDGED, sends=[Totals]), Step(self.write, reads=[Totals])]

    def count(self, here: Partition) -> Outgoing:
        places, posts, verdicts = self.judged(here)
        links = here.read(Links)
        outgoing = (
            np.bincount(np.searchsorted(places, here.place(sources)), minlength=len(places))
            for sources in (links.source, links.attacks().source)
        )
        statuses = (verdicts.status == status for status in range(len(STATUSES)))
        totals = Totals.of(posts.discussion, np.ones_like(places), *outgoing, *statuses)
        yield here.send(totals, owners(here, totals.name))

    def write(self, here: Partition) -> Outgoing:
        parts = here.read(Totals)
        counts = parts.counts.reshape(-1, len(self.result_schema().columns) - 1)
        totals = Totals.of(parts.name, *counts.T)
        here.report(groups=len(totals.name))
        yield here.write(totals.name, *totals.counts.T)


class WriteAuthors(WriteTotals):
    """Messages by nobody known are only counted."""

    def result_schema(self) -> ResultSchema:
        counts = dict.fromkeys(("messages", *STATUSES), int)
        return ResultSchema(
            {"author": str, **counts}, ["author"], ["-accepted", "defeated", "author"]
        )

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        return {"authors": aggregates.count("groups")}

    def count(self, here: Partition) -> Outgoing:
        places, _, verdicts = self.judged(here)
        authors = here.read(Contents).author[places]
        statuses = (verdicts.status == status for status in range(len(STATUSES)))
        totals = Totals.of(authors, np.ones_like(places), *statuses)
        here.report(anonymous=np.count_nonzero(authors == ""))
        totals = totals.take(totals.name != "")
        yield here.send(totals, owners(here, totals.name))

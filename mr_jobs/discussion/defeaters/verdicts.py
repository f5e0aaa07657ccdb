"""The loop that every algorithm is, and the state that it leaves behind."""

from typing import Any

from mr_jobs.discussion.threads import DiscussionJob
from mr_jobs.engine import Aggregates
from mr_jobs.engine.table import Bytes, Counts, Table

STATUSES = ("accepted", "defeated", "undecided")
ACCEPTED, DEFEATED, UNDECIDED = range(3)


class Verdicts(Table):
    """By place."""

    status: Bytes
    defeaters: Counts  # accepted ones


class SettlingJob(DiscussionJob):
    until_none = "pending"

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        return {"supersteps": len(steps), "messages_sent": sum(s.count("sent") for s in steps)}

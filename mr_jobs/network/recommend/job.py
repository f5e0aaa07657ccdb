"""Friend recommendations: non-friends by fewest hops, highest score, then smallest id.

When directed, hops follow out-edges, and `mutual` counts the two-step paths. Beyond two hops it
is 0. Only users who still lack `top` candidates take another hop, and all that they have reached
is then in `Found`. A hop takes two supersteps: one to serve friend lists, one to search them.
"""

from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, Outgoing, Partition, Step
from mr_jobs.engine.arrays import run_sizes, run_starts
from mr_jobs.graph import Csr, GraphPartition, NodeIds, check_found
from mr_jobs.graph.node_ids import WantedIds, ask_ids
from mr_jobs.network.recommend.lists import Degrees, Found, ListsJob, WantedLists
from mr_jobs.network.recommend.search import FriendLists


class RecommendStep(ListsJob):
    until_none = "frontier"

    max_hops: int = 2

    def steps(self) -> list[Step]:
        known, asked, served = (
            [GraphPartition, NodeIds],
            [Found, WantedLists],
            [FriendLists, Degrees],
        )
        return [
            Step(self.start, known, sends=asked, may_send=[WantedIds]),
            Step(self.serve_lists, [GraphPartition, WantedLists], may_send=served, carries=[Found]),
            Step(self.hop, [*known, Found, *served], sends=[*asked, WantedIds]),
        ]

    def next_settings(self, aggregates: Aggregates) -> dict[str, Any] | None:
        if not self.superstep:
            check_found("--for", self.users or (), aggregates)
        return {} if self.superstep % 2 else super().next_settings(aggregates)

    def progress_note(self, aggregates: Aggregates) -> str:
        return ""

    def start(self, here: Partition) -> Outgoing:
        friends = self.friends(here, self.chosen_places(here))
        yield from self._go_on(here, friends, Found.empty(), hops=1)

    def hop(self, here: Partition) -> Outgoing:
        friends, found = self.friends(here, self.chosen_places(here)), here.read(Found)
        hops = self.superstep // 2 + 1
        frontier = self._frontier(here, friends, found, hops - 1)
        seen = _seen(here, friends.take(np.searchsorted(friends.node, frontier.node)), found)
        found = Found.best([found, *self.search(here, frontier, seen, hops, self.top)], self.top)
        yield from self._go_on(here, friends, found, hops)
        yield ask_ids(here, found.candidate)

    def _go_on(self, here: Partition, friends: Csr, found: Found, hops: int) -> Outgoing:
        is_last = hops == self.max_hops
        frontier = Csr.empty() if is_last else self._frontier(here, friends, found, hops)
        here.report(frontier=len(frontier.member))
        yield here.keep(found)
        yield self.ask_lists(here, frontier.member)

    def _frontier(self, here: Partition, friends: Csr, found: Found, hops: int) -> Csr:
        """The users who go on, each with the nodes at so many hops."""
        if hops == 1:
            return friends
        lacking = np.bincount(found.place)[found.place] < (self.top or np.inf)
        edge = found.take(lacking & (found.hops == hops))
        starts = run_starts(edge.place)
        return Csr(
            here.node_at(edge.place[starts]), run_sizes(starts, len(edge.place)), edge.candidate
        )


def _seen(here: Partition, friends: Csr, found: Found) -> Csr:
    """For each of some users: itself, its friends and its candidates so far."""
    earlier = found.take(np.isin(found.place, here.place(friends.node)))
    users = [friends.node, friends.node.repeat(friends.size), here.node_at(earlier.place)]
    user, node = map(np.concatenate, (users, [friends.node, friends.member, earlier.candidate]))
    order = np.argsort(user, kind="stable")
    return Csr(friends.node, run_sizes(run_starts(user[order]), len(user)), node[order])

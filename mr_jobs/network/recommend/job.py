"""Friend recommendations: non-friends by fewest hops, most mutual friends, then smallest id.

When directed, hops follow out-edges, and `mutual` counts the two-step paths. Beyond two hops it
is 0. Only users who still lack `top` candidates take another hop, and all that they have reached
is then in `Found`. A hop takes two supersteps: one to serve friend lists, one to search them.

A list goes once to each partition that wants it, however many users do. There the lists are cut
into ranges of candidates, and a task holds one range at a time.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, Outgoing, Partition, ResultSchema, Step, by_node
from mr_jobs.engine.arrays import batches, distinct, offsets_of, ranges, run_sizes, run_starts
from mr_jobs.engine.ids import find_ids
from mr_jobs.engine.rows import list_items
from mr_jobs.engine.table import Array, Nodes, Table
from mr_jobs.graph import Csr, GraphJob, GraphPartition, NodeIds, check_found
from mr_jobs.graph.node_ids import SentIds, WantedIds, answer_ids, answered_ids, ask_ids
from mr_jobs.network.recommend.search import best_candidates

ARCS_PER_RANGE = 20_000_000  # the most list entries that a task holds at once, on average
_ROWS_AT_ONCE = 1 << 20


class Found(Table):
    """In the order of the result."""

    place: Nodes
    candidate: Nodes
    hops: Nodes
    mutual: Nodes

    def best(self, top: int) -> "Found":
        order = np.lexsort((self.candidate, -self.mutual, self.hops, self.place))
        starts = run_starts(self.place[order])
        kept = np.minimum(run_sizes(starts, len(order)), top or len(order))
        return self.take(order[ranges(starts, kept)])


class WantedLists(Table):
    node: Nodes


class FriendLists(Csr):
    pass


class ForUsers(GraphJob):
    users: list[str] | None = None

    def chosen_places(self, here: Partition) -> Array:
        ids = here.read(NodeIds).id
        if self.users is None:
            return np.arange(len(ids))
        found = find_ids(ids, self.users)
        here.report(found=list(found))
        return np.array(sorted(found.values()), np.int64)


class RecommendStep(ForUsers):
    until_none = "frontier"

    max_hops: int = 2
    top: int = 10

    def steps(self) -> list[Step]:
        asked = [Found, WantedLists]
        return [
            Step(self.start, reads=[GraphPartition, NodeIds], sends=asked, may_send=[WantedIds]),
            Step(
                self.serve_lists,
                [GraphPartition, WantedLists],
                sends=[FriendLists],
                carries=[Found],
            ),
            Step(
                self.hop,
                reads=[GraphPartition, NodeIds, Found, FriendLists],
                sends=[*asked, WantedIds],
            ),
        ]

    def next_settings(self, aggregates: Aggregates) -> dict[str, Any] | None:
        if not self.superstep:
            check_found("--for", self.users or (), aggregates)
        return {} if self.superstep % 2 else super().next_settings(aggregates)

    def progress_note(self, aggregates: Aggregates) -> str:
        return ""

    def start(self, here: Partition) -> Outgoing:
        yield from self._ask_lists(here, self._friends(here), Found.empty(), hops=1)

    def hop(self, here: Partition) -> Outgoing:
        friends, found, hops = self._friends(here), here.read(Found), self.superstep // 2 + 1
        frontier = self._frontier(friends, found, hops - 1)
        seen = _seen(here, friends.take(np.searchsorted(friends.node, frontier.node)), found)
        for lists in self._lists_by_range(here):
            found = self._extend(found, frontier, seen, lists.in_order(), hops)
        yield from self._ask_lists(here, friends, found, hops)
        yield ask_ids(here, found.candidate)

    def serve_lists(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        lists = FriendLists(graph.node, graph.degree, graph.friend)
        for asker, wanted in here.read_with_senders(WantedLists):
            yield here.post(lists.take(here.place(wanted.node)), asker)

    def _lists_by_range(self, here: Partition) -> Iterator[Csr]:
        count = (
            sum(len(lists.member) for lists in here.read_each(FriendLists)) // ARCS_PER_RANGE + 1
        )

        def cut(lists: FriendLists) -> Iterator[FriendLists]:
            in_range = lists.member // (self.nodes // count + 1)
            return (lists.only(in_range == number) for number in range(count))

        groups = here.read_in_groups(FriendLists, count, cut)
        return (FriendLists.join(pieces) for pieces in map(list, groups) if pieces)

    def _friends(self, here: Partition) -> Csr:
        """Of the chosen users, by place."""
        graph = here.read(GraphPartition)
        friends = Csr(np.arange(len(graph.node)), graph.degree, graph.friend)
        return friends.take(self.chosen_places(here))

    def _ask_lists(self, here: Partition, friends: Csr, found: Found, hops: int) -> Outgoing:
        frontier = self._frontier(friends, found, hops) if hops < self.max_hops else Csr.empty()
        wanted = distinct(frontier.member)
        here.report(frontier=len(wanted))
        yield here.keep(found)
        yield here.send_to_owners(WantedLists(wanted))

    def _frontier(self, friends: Csr, found: Found, hops: int) -> Csr:
        """The users who go on, each with the nodes at so many hops."""
        if hops == 1:
            return friends
        lacking = np.bincount(found.place)[found.place] < (self.top or np.inf)
        edge = found.take(lacking & (found.hops == hops))
        starts = run_starts(edge.place)
        return Csr(edge.place[starts], run_sizes(starts, len(edge.place)), edge.candidate)

    def _extend(self, found: Found, frontier: Csr, seen: Csr, lists: Csr, hops: int) -> Found:
        rows = Csr(frontier.node, frontier.size, np.searchsorted(lists.node, frontier.member))
        new = [
            Found(user, node, np.full(len(user), hops), mutual)
            for user, node, mutual in best_candidates(rows, seen, lists, self.top, hops == 2)
        ]
        return Found.join([found, *new]).best(self.top)


def _seen(here: Partition, friends: Csr, found: Found) -> Csr:
    """For each of some users: itself, its friends and its candidates so far."""
    earlier = found.take(np.isin(found.place, friends.node))
    place = np.concatenate([friends.node, friends.node.repeat(friends.size), earlier.place])
    node = np.concatenate([here.node_at(friends.node), friends.member, earlier.candidate])
    order = np.argsort(place, kind="stable")
    return Csr(friends.node, run_sizes(run_starts(place[order]), len(place)), node[order])


class WriteRecommendations(ForUsers):
    per_user: bool = False

    def steps(self) -> list[Step]:
        return [
            Step(answer_ids, reads=[NodeIds, WantedIds], may_send=[SentIds], carries=[Found]),
            Step(self.write, reads=[NodeIds, Found, SentIds]),
        ]

    def write(self, here: Partition) -> Outgoing:
        found, ids, names = here.read(Found), here.read(NodeIds).id, answered_ids(here)
        here.report(recommendations=len(found.hops), hops=found.hops.sum())
        nodes = here.nodes(len(ids))
        count = np.bincount(found.place, minlength=len(ids))
        offsets, places = offsets_of(count), self.chosen_places(here)
        for rows in batches(count[places] + 1, _ROWS_AT_ONCE):
            users = places[rows]
            some = found.take(slice(offsets[users[0]], offsets[users[-1] + 1]))
            candidates = names.of(some.candidate)
            if self.per_user:
                hops = np.bincount(some.place, some.hops, len(ids))[users] / count[users].clip(1)
                lists = list_items(candidates).joined(offsets_of(count[users]), ",")
                yield here.write(ids[users], count[users], hops, lists, order=nodes[users])
            else:
                columns = (ids[some.place], candidates, some.hops, some.mutual)
                yield here.write(*columns, order=nodes[some.place])

    def result_schema(self) -> ResultSchema:
        if self.per_user:
            return by_node("-count", count=int, average_hops=float, candidates=str)
        columns = {"id": str, "candidate": str, "hops": int, "mutual": int}
        return ResultSchema(columns, ["id", "candidate"], ["-mutual", "id", "hops", "candidate"])

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        count = aggregates.count("recommendations")
        return {"recommendations": count, "average_hops": aggregates.count("hops") / max(count, 1)}

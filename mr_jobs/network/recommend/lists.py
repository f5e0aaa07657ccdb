"""Searching the friend lists of some nodes' friends, which `recommend` and `project` share.

A list goes once to each partition that wants it, however many users do. There the lists are cut
into ranges of candidates, and a task holds one range at a time.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from mr_jobs.engine import Outgoing, Partition, Records
from mr_jobs.engine.arrays import distinct, positions_in, ranges, run_sizes, run_starts
from mr_jobs.engine.ids import cut_points, find_ids
from mr_jobs.engine.table import Array, Nodes, Reals, Table
from mr_jobs.graph import OUT, Csr, GraphJob, GraphPartition, NodeIds
from mr_jobs.network.recommend.search import FriendLists, Scoring, best_candidates

ARCS_PER_RANGE = 20_000_000  # the most list entries that a task holds at once, on average


class Found(Table):
    place: Nodes
    candidate: Nodes
    hops: Nodes
    mutual: Nodes
    score: Reals

    @classmethod
    def best(cls, batches: Iterable["Found"], top: int) -> "Found":
        """In the order of the result."""
        found = cls.join(list(batches))
        standing = -found.score.astype(np.float32)
        order = np.lexsort((found.candidate, standing, found.hops, found.place))
        starts = run_starts(found.place[order])
        kept = np.minimum(run_sizes(starts, len(order)), top or len(order))
        return found.take(order[ranges(starts, kept)])


class WantedLists(Table):
    node: Nodes


class Degrees(Table):
    degree: Nodes  # by place of the sender


class ListsJob(GraphJob):
    users: list[str] | None = None
    side: str = ""  # of a two-mode graph, whose nodes are the users unless those are named
    top: int = 10
    score: str = ""  # by default, the number of mutual friends

    def on_side(self, here: Partition) -> Array:
        """A mask by place."""
        ids = here.read(NodeIds).id
        first, end = cut_points(ids, [f"{self.side}:", f"{self.side};"])  # ; follows :
        places = np.arange(len(ids))
        return (first <= places) & (places < end) if self.side else places >= 0

    def chosen_places(self, here: Partition) -> Array:
        if self.users is None:
            return np.flatnonzero(self.on_side(here))
        found = find_ids(here.read(NodeIds).id, self.users)
        here.report(found=list(found))
        return np.array(sorted(found.values()), np.int64)

    def friends(self, here: Partition, places: Array) -> FriendLists:
        graph = here.read(GraphPartition)
        graph = graph.following(OUT) if self.directed else graph
        return FriendLists(graph.node, graph.degree, graph.friend, np.empty(0)).take(places)

    def ask_lists(self, here: Partition, nodes: Array) -> Records:
        return here.send_to_owners(WantedLists(distinct(nodes)))

    def serve_lists(self, here: Partition) -> Outgoing:
        degree = here.read(GraphPartition).degree
        lists = self.friends(here, np.arange(len(degree)))
        for asker, wanted in here.read_with_senders(WantedLists):
            yield here.post(lists.take(here.place(wanted.node)), asker)
        if self.score:
            yield here.broadcast(Degrees(degree))

    def all_degrees(self, here: Partition) -> Array:
        degree = np.zeros(self.nodes, np.int32)
        for sender, sent in here.read_with_senders(Degrees):
            degree[sender :: self.partitions] = sent.degree
        return degree

    def search(
        self, here: Partition, frontier: Csr, seen: Csr, hops: int, top: int
    ) -> Iterator[Found]:
        """Each user's *top* in each range of candidates. Beyond two hops, none has a score."""
        score = self.score if hops == 2 else ""
        degree = self.all_degrees(here) if score else np.empty(0, np.int32)
        for lists in self._lists_by_range(here):
            length = degree[lists.node] if score else lists.size
            if score in ("resource", "adamic-adar"):
                share = 1 / (length if score == "resource" else np.log(length.clip(2)))
                lists.amount = share.repeat(lists.size)
            counts = hops == 2 or bool(len(lists.amount))
            scoring = Scoring(top, counts, length, degree if score == "jaccard" else degree[:0])
            rows = Csr(frontier.node, frontier.size, positions_in(lists.node, frontier.member))
            for user, node, mutual, scores in best_candidates(rows, seen, lists, scoring):
                hop = np.full(len(user), hops, np.int32)
                yield Found(here.place(user), node, hop, mutual * (hops == 2), scores)

    def _lists_by_range(self, here: Partition) -> Iterator[FriendLists]:
        entries = sum(len(lists.member) for lists in here.read_each(FriendLists))
        count = entries // ARCS_PER_RANGE + 1

        def cut(lists: FriendLists) -> Iterator[FriendLists]:
            in_range = lists.member // (self.nodes // count + 1)
            return (lists.only(in_range == number) for number in range(count))

        for pieces in filter(None, map(list, here.read_in_groups(FriendLists, count, cut))):
            lists = FriendLists.join(pieces).in_order()
            starts = run_starts(lists.node)  # a list may have come in several parts
            yield replace(lists, node=lists.node[starts], size=np.add.reduceat(lists.size, starts))

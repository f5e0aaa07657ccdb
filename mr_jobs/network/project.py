"""One side of a two-mode graph, joined by how many of the other side its nodes share.

With `top`, a pair stays if either end has the other among its first. Its source is one that does.
"""

from typing import Any

import numpy as np
import pyarrow.compute as pc

from mr_jobs.engine import Aggregates, Outgoing, Partition, ResultSchema, Step, Strings
from mr_jobs.engine.arrays import pack
from mr_jobs.engine.ids import are_integers
from mr_jobs.engine.table import Column, Nodes, Table
from mr_jobs.graph import Csr, GraphPartition, NodeIds
from mr_jobs.graph.node_ids import SentIds, WantedIds, answer_ids, answered_ids, ask_ids
from mr_jobs.network.recommend.lists import Found, ListsJob, WantedLists
from mr_jobs.network.recommend.search import FriendLists

NAMED_ITEMS = 3


class CountPairs(ListsJob):
    """Reports how many pairs the friends of a side's nodes make, and whose make the most."""

    def steps(self) -> list[Step]:
        return [Step(self.count, reads=[GraphPartition, NodeIds]).only_reporting()]

    def count(self, here: Partition) -> None:
        degree, ids = here.read(GraphPartition).degree, here.read(NodeIds).id
        sizes = degree * self.on_side(here)
        largest = np.argsort(-sizes, kind="stable")[:NAMED_ITEMS]
        here.report(largest=[(-int(sizes[at]), str(ids[at])) for at in largest if sizes[at] > 1])
        here.report(pairs=sizes @ (sizes - 1) // 2, others=np.count_nonzero(degree - sizes))
        here.report(wanted=degree[self.chosen_places(here)].sum())


class Taken(Table):
    """Pairs that their smaller end writes."""

    larger: Nodes
    smaller: Nodes


class Project(ListsJob):
    min_shared: int = 1

    def result_schema(self) -> ResultSchema:
        columns = {"source": str, "target": str, "shared": int}
        return ResultSchema(columns, ["source", "target"], ["-shared", "source", "target"])

    def steps(self) -> list[Step]:
        known, pairs = [GraphPartition, NodeIds], [Found, Taken]
        return [
            Step(self.ask, known, sends=[WantedLists]),
            Step(self.serve_lists, [GraphPartition, WantedLists], may_send=[FriendLists]),
            Step(self.pair, [*known, FriendLists], may_send=[*pairs, WantedIds]),
            Step(answer_ids, [NodeIds, WantedIds], may_send=[SentIds], carries=pairs),
            Step(self.write, [NodeIds, SentIds, *pairs]),
        ]

    def ask(self, here: Partition) -> Outgoing:
        yield self.ask_lists(here, self.friends(here, self.chosen_places(here)).member)

    def pair(self, here: Partition) -> Outgoing:
        own = self.friends(here, self.chosen_places(here))
        itself = Csr(own.node, np.ones_like(own.size), own.node)
        batches = self.search(here, own, itself, hops=2, top=self.top)
        is_partner = np.zeros(self.nodes, bool)
        for found in [Found.best(batches, self.top)] if self.top else batches:
            is_smaller = here.node_at(found.place) < found.candidate
            pairs = found.take((found.mutual >= self.min_shared) & (is_smaller | bool(self.top)))
            is_partner[pairs.candidate] = True
            yield here.keep(pairs)
            if self.top:
                taken = Taken(found.candidate, here.node_at(found.place))
                yield here.send_to_owners(taken.take(is_smaller))
        yield ask_ids(here, np.flatnonzero(is_partner))

    def write(self, here: Partition) -> Outgoing:
        ids, partners = self._bare(here.read(NodeIds).id), answered_ids(here)
        partners.id, taken = self._bare(partners.id), pack(*here.read(Taken).columns())
        here.report(integer_ids=are_integers(ids[self.on_side(here)]), pairs=0)
        for pairs in here.read_each(Found):
            pairs = pairs.take(~np.isin(pack(here.node_at(pairs.place), pairs.candidate), taken))
            here.aggregates["pairs"] += len(pairs.place)
            columns = ids[pairs.place], partners.of(pairs.candidate), pairs.mutual
            yield here.write(*columns, order=pack(pairs.place, pairs.candidate))

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        is_integer = all(aggregates.each("integer_ids"))
        return {"pairs": aggregates.count("pairs"), "integer_ids": is_integer}

    def _bare(self, ids: Column) -> Strings:
        return Strings(pc.utf8_slice_codeunits(Strings.of(ids).arrow, len(self.side) + 1))

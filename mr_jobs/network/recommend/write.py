"""Recommendations as rows: one for each, or one for each user."""

from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, Outgoing, Partition, ResultSchema, Step, by_node
from mr_jobs.engine.arrays import batches, offsets_of
from mr_jobs.engine.rows import list_items
from mr_jobs.graph import NodeIds
from mr_jobs.graph.node_ids import SentIds, WantedIds, answer_ids, answered_ids
from mr_jobs.network.recommend.lists import Found, ListsJob

_ROWS_AT_ONCE = 1 << 20


class WriteRecommendations(ListsJob):
    per_user: bool = False

    def steps(self) -> list[Step]:
        return [
            Step(answer_ids, reads=[NodeIds, WantedIds], may_send=[SentIds]),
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
                columns = ids[some.place], candidates, some.hops, some.mutual, some.score
                yield here.write(*columns[: 5 if self.score else 4], order=nodes[some.place])

    def result_schema(self) -> ResultSchema:
        if self.per_user:
            return by_node("-count", count=int, average_hops=float, candidates=str)
        columns = {"id": str, "candidate": str, "hops": int, "mutual": int}
        columns |= {"score": float} if self.score else {}
        ranking = ["-score" if self.score else "-mutual", "id", "hops", "candidate"]
        return ResultSchema(columns, ["id", "candidate"], ranking)

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        count = aggregates.count("recommendations")
        return {"recommendations": count, "average_hops": aggregates.count("hops") / max(count, 1)}

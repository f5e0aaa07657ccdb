"""Hiding a share of the edges, and counting how many of them recommendations find."""

from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, Outgoing, Partition, Step
from mr_jobs.engine.arrays import pack
from mr_jobs.engine.draws import draw_chances
from mr_jobs.engine.table import Nodes, Table
from mr_jobs.graph import OUT, GraphPartition, NodeIds
from mr_jobs.network.recommend.lists import Degrees, Found, ListsJob


class Hidden(Table):
    place: Nodes  # of a user
    friend: Nodes


class HideEdges(ListsJob):
    """Leaves the rest as a graph. A pair goes both ways at once, or one would betray the other."""

    share: float = 0.1
    random_seed: int = 0

    def steps(self) -> list[Step]:
        known = [GraphPartition, NodeIds]
        return [Step(self.hide, known, sends=[*known, Hidden]).local()]

    def hide(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        ends = graph.node.repeat(graph.degree), graph.friend
        pairs = pack(np.minimum(*ends), np.maximum(*ends))
        is_hidden = draw_chances(pairs, self.random_seed) < self.share
        hidden = graph.only(is_hidden).following(OUT) if self.directed else graph.only(is_hidden)
        is_counted = np.isin(hidden.row, self.chosen_places(here)) & self.on_side(here)[hidden.row]
        yield here.keep(Hidden(hidden.row, hidden.friend).take(is_counted))
        yield from map(here.keep, (graph.only(~is_hidden), here.read(NodeIds)))


class CountHits(ListsJob):
    """From the popular list, each user gets the most connected nodes that are new to it."""

    def steps(self) -> list[Step]:
        return [
            Step(self.share_degrees, [GraphPartition, NodeIds], sends=[Degrees]),
            Step(self.count, [GraphPartition, NodeIds, Degrees, Hidden, Found]).only_reporting(),
        ]

    def share_degrees(self, here: Partition) -> Outgoing:
        is_no_item = self.on_side(here) & bool(self.side)
        yield here.broadcast(Degrees(np.where(is_no_item, -1, here.read(GraphPartition).degree)))

    def count(self, here: Partition) -> None:
        hidden, found = here.read(Hidden), here.read(Found)
        is_hit = np.isin(pack(*hidden.columns()), pack(found.place, found.candidate))
        rank = np.argsort(np.argsort(-self.all_degrees(here), kind="stable"))
        users = self.friends(here, np.unique(hidden.place))
        user = here.place(np.append(users.node, users.node.repeat(users.size)))
        known = np.sort(pack(user, rank[np.append(users.node, users.member)]))
        first, at = (
            np.searchsorted(known, pack(hidden.place, r)) for r in (0, rank[hidden.friend])
        )
        is_popular = rank[hidden.friend] - (at - first) < (self.top or self.nodes)
        here.report(hidden=len(is_hit), hits=is_hit.sum(), popular=is_popular.sum())
        here.report(recommendations=len(found.place))

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        hidden, hits, popular = map(steps[-1].count, ("hidden", "hits", "popular"))
        return {
            "hidden": hidden,
            "recall": hits / max(hidden, 1),
            "precision": hits / max(steps[-1].count("recommendations"), 1),
            "popular_recall": popular / max(hidden, 1),
        }

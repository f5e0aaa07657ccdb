"""A graph by its ids: a row for each edge, and for each node one without a target."""

import numpy as np

from mr_jobs.engine import Outgoing, Partition, Shape
from mr_jobs.engine.table import texts
from mr_jobs.graph import OUT, Graph, Names
from mr_jobs.graph.node_ids import WritesFriends, friend_names


class ListEdges(WritesFriends):
    weighted: bool = False

    def shape(self) -> Shape:
        columns = {"source": str, "target": str, "weight": float}
        return Shape(columns, ["source", "target"], ["weight"])

    def write(self, here: Partition) -> Outgoing:
        graph, ids = here.read(Graph), here.read(Names).id
        has_loop = graph.loop > 0
        is_forward = graph.node.repeat(graph.degree) < graph.friend
        edges = graph.following(OUT) if self.directed else graph.only(is_forward)
        weight = edges.weight if self.weighted else np.ones(len(edges.member))
        for columns in (
            (ids, texts([""] * len(ids)), np.zeros(len(ids))),
            (ids[has_loop], ids[has_loop], graph.loop[has_loop]),
            (ids[edges.row], friend_names(here)[edges.friend_index], weight),
        ):
            yield here.write_unranked(*columns)

"""The path to one node, walked backwards from it.

A partition walks as far as the path stays in it. If the graph's nodes fit one task, the first
partition gets all their links, and walks the whole way.
"""

import numpy as np

from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.arrays import find
from mr_jobs.engine.ids import find_ids
from mr_jobs.engine.table import Nodes, Table
from mr_jobs.graph import SETTLED, GraphJob, NodeIds, settled
from mr_jobs.network.paths.search import HOPS, PREVIOUS


class BackLinks(Table):
    node: Nodes
    previous: Nodes


class Walker(Table):
    node: Nodes


class OnPath(Table):
    node: Nodes


class TracePath(GraphJob):
    until_none = "walking"

    to: str = ""
    gathers: bool = False

    def steps(self) -> list[Step]:
        carried = [BackLinks, OnPath]
        return [
            Step(self.start, reads=[NodeIds, *SETTLED], may_send=[BackLinks, Walker, OnPath]),
            Step(self.walk, [BackLinks, Walker], may_send=[Walker, OnPath], carries=carried),
        ]

    def start(self, here: Partition) -> Outgoing:
        way, found = settled(here), find_ids(here.read(NodeIds).id, [self.to])
        places = np.flatnonzero((way[:, HOPS] > 0) & (way[:, HOPS] < np.inf))
        links = BackLinks(here.node_at(places), way[places, PREVIOUS])
        ends = here.node_at(np.array([at for at in found.values() if way[at, HOPS] < np.inf]))
        here.report(found=list(found), walking=len(ends))
        if self.gathers:
            yield from (here.post(table, 0) for table in (links, Walker(ends)))
        else:
            yield from map(here.keep, (links, Walker(ends)))

    def walk(self, here: Partition) -> Outgoing:
        if not (path := here.read(Walker).node.tolist()):
            return
        links = here.read(BackLinks)
        links = links.take(np.argsort(links.node, kind="stable"))
        while (link := find(links.node, np.array(path[-1:], np.int32)))[1].item():
            path.append(links.previous[link[0]].item())
        if not self.gathers and here.owner(path[-1]) != here.number:
            here.report(walking=1)
            yield here.send_to_owners(Walker(np.array([path.pop()])))
        yield here.send_to_owners(OnPath(np.array(path)))

"""Finds the nodes from which a search or a cascade starts."""

from collections.abc import Sequence

import numpy as np

from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.ids import find_ids
from mr_jobs.engine.table import Counts, Nodes, Table
from mr_jobs.graph.partition import GraphJob, NodeIds


class Starts(Table):
    """Those of one track start together."""

    node: Nodes
    track: Counts


class FindStarts(GraphJob):
    ids: Sequence[str] = ()

    def steps(self) -> list[Step]:
        return [Step(self.find, reads=[NodeIds], sends=[Starts]).local()]

    def find(self, here: Partition) -> Outgoing:
        found = find_ids(here.read(NodeIds).id, list(self.ids))
        here.report(found=list(found))
        nodes = here.node_at(np.array(list(found.values()), np.int32))
        yield here.keep(Starts(nodes, np.zeros(len(nodes))))

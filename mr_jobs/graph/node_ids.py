"""Turning nodes of other partitions back into ids.

A partition's friends can simply tell it: `send_ids`, then `friend_ids` in the next step.
Any other node takes a step more: `ask_ids`, `answer_ids`, then `answered_ids`.
"""

from mr_jobs.engine import Outgoing, Partition, Records, Step
from mr_jobs.engine.arrays import distinct, positions_in
from mr_jobs.engine.table import Array, Ids, Nodes, Table
from mr_jobs.graph.partition import GraphJob, GraphPartition, NodeIds, from_friends, send_to_friends


class WantedIds(Table):
    node: Nodes


class SentIds(Table):
    node: Nodes
    id: Ids

    def of(self, nodes: Array) -> Ids:
        """The ids of some of its nodes."""
        return self.id[positions_in(self.node, nodes)]


def send_ids(here: Partition, graph: GraphPartition) -> Records:
    return send_to_friends(here, graph, SentIds(graph.node, here.read(NodeIds).id))


def friend_ids(here: Partition) -> Ids:
    """The ids of the graph's distinct friends."""
    return from_friends(here, SentIds).id


class WritesFriends(GraphJob):
    """A job whose `write` can use `friend_ids`."""

    def steps(self) -> list[Step]:
        return [
            Step(self.send_ids, reads=[GraphPartition, NodeIds], sends=[SentIds]),
            Step(self.write, reads=[GraphPartition, NodeIds, SentIds]),
        ]

    def send_ids(self, here: Partition) -> Outgoing:
        yield send_ids(here, here.read(GraphPartition))

    def write(self, here: Partition) -> Outgoing:
        raise NotImplementedError


def ask_ids(here: Partition, nodes: Array) -> Records:
    return here.send_to_owners(WantedIds(distinct(nodes)))


def answer_ids(here: Partition) -> Outgoing:
    ids = here.read(NodeIds).id
    for asker, wanted in here.read_with_senders(WantedIds):
        yield here.post(SentIds(wanted.node, ids[here.place(wanted.node)]), asker)


def answered_ids(here: Partition) -> SentIds:
    return from_friends(here, SentIds)

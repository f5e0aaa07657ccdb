"""Turning nodes of other partitions back into ids.

A partition's friends can simply tell it: `tell_names`, then `friend_names` in the next step.
Any other node takes a step more: `ask_names`, `answer_names`, then `answered_names`.
"""

import numpy as np

from mr_jobs.engine import Outgoing, Partition, Records, Step
from mr_jobs.engine.arrays import distinct
from mr_jobs.engine.table import Array, Ids, Nodes, Table
from mr_jobs.graph.partition import Graph, GraphJob, Names, tell_friends, told_by_friends


class WantedNames(Table):
    node: Nodes


class ToldNames(Table):
    node: Nodes
    id: Ids

    def of(self, nodes: Array) -> Ids:
        """The ids of some of its nodes."""
        return self.id[np.searchsorted(self.node, nodes)]


def tell_names(here: Partition, graph: Graph) -> Records:
    return tell_friends(here, graph, ToldNames(graph.node, here.read(Names).id))


def friend_names(here: Partition) -> Ids:
    """The ids of the graph's distinct friends."""
    return told_by_friends(here, ToldNames).id


class WritesFriends(GraphJob):
    """A job whose `write` can use `friend_names`."""

    def steps(self) -> list[Step]:
        return [
            Step(self.tell_names, reads=[Graph, Names], sends=[ToldNames]),
            Step(self.write, reads=[Graph, Names, ToldNames]),
        ]

    def tell_names(self, here: Partition) -> Outgoing:
        yield tell_names(here, here.read(Graph))

    def write(self, here: Partition) -> Outgoing:
        raise NotImplementedError


def ask_names(here: Partition, nodes: Array) -> Records:
    return here.send_to_owners(WantedNames(distinct(nodes)))


def answer_names(here: Partition) -> Outgoing:
    ids = here.read(Names).id
    for asker, wanted in here.read_with_senders(WantedNames):
        yield here.post(ToldNames(wanted.node, ids[here.place(wanted.node)]), asker)


def answered_names(here: Partition) -> ToldNames:
    return told_by_friends(here, ToldNames)

"""Writing a result in which every node has a label, and the label is a node."""

from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, Outgoing, Partition, ResultSchema, Step, by_node
from mr_jobs.engine.arrays import add_up, factorize, value_counts
from mr_jobs.engine.table import Counts, Ids, Nodes, Table
from mr_jobs.graph.partition import GraphJob, NodeIds, from_friends, write_by_node


class Labels(Table):
    label: Nodes  # by place


class Members(Table):
    label: Nodes
    count: Counts
    first: Nodes
    first_id: Ids  # empty unless it names the group


class GroupIds(Table):
    label: Nodes
    id: Ids
    size: Counts
    first: Nodes  # the group's smallest node


class GroupSizes(Table):
    size: Counts


class WriteLabels(GraphJob):
    group: str = "group"  # the label's column, and what the summary calls one group
    groups: str = "groups"  # and several
    by_first: bool = False  # a group is named by its smallest member, whatever its label

    def result_schema(self) -> ResultSchema:
        return by_node(f"-group({self.group})", **{self.group: str})

    def steps(self) -> list[Step]:
        return [
            Step(self.gather, reads=[NodeIds, Labels], sends=[Members], carries=[Labels]),
            Step(self.size, [NodeIds, Members], sends=[GroupIds, GroupSizes], carries=[Labels]),
            Step(self.write, reads=[NodeIds, Labels, GroupIds, GroupSizes]),
        ]

    def gather(self, here: Partition) -> Outgoing:
        labels, group = factorize(here.read(Labels).label)
        first = np.full(len(labels), self.nodes, np.int32)
        np.minimum.at(first, group, here.nodes(len(group)))
        first_id = here.read(NodeIds).id[here.place(first)] if self.by_first else first[:0]
        count = np.bincount(group, minlength=len(labels))
        yield here.send_to_owners(Members(labels, count, first, first_id))

    def size(self, here: Partition) -> Outgoing:
        ids, members = here.read(NodeIds).id, here.read(Members)
        sizes = add_up(here.place(members.label), members.count, len(ids))
        first = np.full(len(ids), self.nodes, np.int32)
        np.minimum.at(first, here.place(members.label), members.first)
        id_row = np.arange(len(ids))
        if self.by_first:
            row = np.flatnonzero(members.first == first[here.place(members.label)])
            ids, id_row[here.place(members.label[row])] = members.first_id, row
        for asker, asked in here.read_with_senders(Members):
            place = here.place(asked.label)
            names = GroupIds(asked.label, ids[id_row[place]], sizes[place], first[place])
            yield here.post(names, asker)
        yield here.keep(GroupSizes(sizes[sizes > 0]))

    def write(self, here: Partition) -> Outgoing:
        label, groups = here.read(Labels).label, from_friends(here, GroupIds)
        groups = groups.take(np.searchsorted(groups.label, label))
        here.report(sizes=value_counts(here.read(GroupSizes).size))
        score = np.where(groups.first == here.nodes(len(label)), groups.size, 0)
        yield write_by_node(here, groups.id, score=score)

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        """How many groups there are, the size of the largest, and how many have each size."""
        sizes = aggregates.histogram("sizes")
        largest = f"largest_{self.group}"
        return {self.groups: sum(sizes.values()), largest: max(map(int, sizes)), "sizes": sizes}

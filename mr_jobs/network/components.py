"""Weakly connected components, each named by its smallest id.

In each superstep a partition finds the components of the links that it holds, and replaces those
links by shortcuts: every node to the smallest node of its component in its own partition, and
that one to the smallest of all. Distances shrink by a constant factor each time, so supersteps
grow with log n; and a giant component reaches its smallest node's owner as one link a partition.

It has settled when every link between two partitions ends at its component's smallest node, since
both sides then give it the same label. Once the links fit one task, the first partition finishes.
"""

from typing import Any, NamedTuple

import numpy as np

from mr_jobs.engine import Aggregates, Outgoing, Partition, Step
from mr_jobs.engine.arrays import factorize, smallest_alike
from mr_jobs.engine.table import Array, Nodes, Table
from mr_jobs.graph import GraphJob, GraphPartition, Labels, NodeIds, WriteLabels

LINKS_FOR_ONE_TASK = 5_000_000


class Shortcuts(Table):
    larger: Nodes
    smaller: Nodes


class _Groups(NamedTuple):
    """The components of a partition's nodes and of the far ends of its links."""

    node: Array
    component: Array  # by node
    smallest: Array  # by node: the smallest of its component
    of_smaller: Array  # by link: the row of its smaller end


class ComponentsStep(GraphJob):
    until_none = "unsettled"

    links: int | None = None  # that the last superstep sent
    is_gathered: bool = False  # it sent them all to the first partition

    def steps(self) -> list[Step]:
        return [
            Step(self.start, reads=[GraphPartition], sends=[Shortcuts]),
            Step(self.go_on, reads=[Shortcuts], sends=[Shortcuts]),
        ]

    def next_settings(self, aggregates: Aggregates) -> dict[str, Any] | None:
        if not self.gathers and not aggregates.count("unsettled"):
            return None
        return {"links": aggregates.count("links"), "is_gathered": self.gathers}

    @property
    def gathers(self) -> bool:
        """At first, no partition can send more than a link for each node."""
        links = self.nodes * self.partitions if self.links is None else self.links
        return self.partitions > 1 and not self.is_gathered and links <= LINKS_FOR_ONE_TASK

    def edges(self, here: Partition) -> GraphPartition:
        return here.read(GraphPartition)

    def start(self, here: Partition) -> Outgoing:
        """From each edge once, whether or not the graph holds both directions."""
        graph = self.edges(here)
        links = Shortcuts(graph.node.repeat(graph.degree), graph.friend)
        descends = links.smaller < links.larger
        groups = _connect(here, self.nodes, links if descends.all() else links.take(descends))
        # Only one end has seen each edge so far.
        here.report(unsettled=np.count_nonzero(here.owner(groups.node) != here.number))
        yield from self._pass_on(here, groups)

    def go_on(self, here: Partition) -> Outgoing:
        links = here.read(Shortcuts)
        groups = _connect(here, self.nodes, links)
        crossing = here.owner(links.larger) != here.owner(links.smaller)
        is_final = groups.smallest[groups.of_smaller] == links.smaller
        here.report(unsettled=0 if self.is_gathered else np.count_nonzero(crossing & ~is_final))
        yield from self._pass_on(here, groups)

    def _pass_on(self, here: Partition, groups: _Groups) -> Outgoing:
        nodes, smallest = groups.node, groups.smallest
        direct = Shortcuts(nodes, smallest).take(nodes != smallest)
        here.report(links=len(direct.larger))
        if self.gathers:
            yield here.post(direct, 0)
        elif self.is_gathered:
            yield here.send_to_owners(direct)
        else:
            kind = groups.component * np.int64(here.partitions) + here.owner(nodes)
            nearest = smallest_alike(nodes, kind)
            yield here.send_to_owners(Shortcuts(nodes, nearest).take(nodes != nearest))
            bridges = Shortcuts(nodes, smallest).take((nodes == nearest) & (nodes != smallest))
            yield here.send_to_owners(bridges)
            yield here.send(bridges, to=here.owner(bridges.smaller))


class LabelComponents(GraphJob):
    def steps(self) -> list[Step]:
        return [Step(self.label, [NodeIds, Shortcuts], sends=[Labels]).local()]

    def label(self, here: Partition) -> Outgoing:
        groups = _connect(here, self.nodes, here.read(Shortcuts))
        yield here.keep(Labels(groups.smallest[here.owner(groups.node) == here.number]))


class WriteComponents(WriteLabels):
    group, groups = "component", "components"


def _connect(here: Partition, all_nodes: int, links: Shortcuts) -> _Groups:
    own = here.own_nodes(all_nodes)
    nodes, codes = factorize(np.concatenate([own, links.larger, links.smaller]))
    _, larger, smaller = np.split(codes, [len(own), len(own) + len(links.larger)])
    component = _components(len(nodes), larger, smaller)
    return _Groups(nodes, component, smallest_alike(nodes, component), smaller)


def _components(size: int, sources: Array, targets: Array) -> Array:
    """A link at each node joins most of a dense graph, and leaves few others to look at."""
    if len(sources) <= 4 * size:
        return _labelled(size, sources, targets)
    partner = np.arange(size, dtype=np.int32)
    partner[sources], partner[targets] = targets, sources
    group = _labelled(size, np.arange(size, dtype=np.int32), partner)
    sources, targets = group.take(sources), group.take(targets)
    between = np.flatnonzero(sources != targets)
    return _labelled(size, sources.take(between), targets.take(between)).take(group)


def _labelled(size: int, sources: Array, targets: Array) -> Array:
    from scipy.sparse import coo_array, csgraph  # slow to import, and few commands need it

    links = coo_array((np.ones(len(sources)), (sources, targets)), shape=(size, size))
    component: Array = csgraph.connected_components(links, directed=False)[1]
    return component

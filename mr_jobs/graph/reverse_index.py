"""A partition's edges turned round: whom of its nodes a change elsewhere concerns."""

import numpy as np

from mr_jobs.engine import Kernel, Outgoing, Partition, Records, Step
from mr_jobs.engine.arrays import factorize, offsets_of, rows_by_value
from mr_jobs.engine.kernel import unsigned
from mr_jobs.engine.table import Array, Nodes, Table, Values
from mr_jobs.graph.csr import Csr
from mr_jobs.graph.delivery import Routes
from mr_jobs.graph.partition import IN, OUT, GraphJob, GraphPartition, routes_to_friends


class ReverseIndex(Csr):
    """A row for each node that a task holds or depends on, in order. Members are the rows of
    those that it holds and that depend on that one."""

    by_list = (*Csr.by_list, "degree")
    by_member = (*Csr.by_member, "edge_value")

    degree: Nodes  # on how many the node itself depends
    edge_value: Values  # of the edge, or empty

    @classmethod
    def of(cls, nodes: Array, source: Array, target: Array, edge_value: Array) -> "ReverseIndex":
        """From the rows of each edge's ends.

        >>> nodes, *edges = map(np.array, ([5, 7, 9], [2, 1, 2], [0, 0, 1], [.1, .2, .3]))
        >>> reverse = ReverseIndex.of(nodes, *edges)
        >>> [column.tolist() for column in reverse.columns()]
        [[5, 7, 9], [0, 1, 2], [0, 0, 1], [2, 1, 0], [0.2, 0.1, 0.3]]
        """
        size, degree = (np.bincount(end, minlength=len(nodes)) for end in (source, target))
        order = np.empty_like(source)
        _order_by.for_work(len(source))(unsigned(source), unsigned(offsets_of(size)), order)
        edge_value = edge_value.take(order) if len(edge_value) else edge_value
        return cls(nodes, size, target.take(order), degree, edge_value)


class BuildReverseIndex(GraphJob):
    """Leaves each partition its `ReverseIndex`, and the `Routes` to its dependents."""

    direction: int = IN  # IN takes what comes along the edges, and OUT what goes against them
    edge_value: str = "weight"  # a column of the graph

    def steps(self) -> list[Step]:
        return [Step(self.turn_round, reads=[GraphPartition], sends=[ReverseIndex, Routes]).local()]

    def turn_round(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        followed = graph.following(self.direction)
        nodes, rows = factorize(np.concatenate([graph.node, graph.distinct_friends]))
        own, friends = np.split(rows, [len(graph.node)])
        ends = friends.take(followed.friend_index), own.repeat(followed.degree)
        yield here.keep(ReverseIndex.of(nodes, *ends, getattr(followed, self.edge_value)))
        dependents = graph.following({IN: OUT, OUT: IN}.get(self.direction, self.direction))
        yield here.keep(Routes(*routes_to_friends(here, dependents)))


def send_to_dependents(here: Partition, routes: Routes, facts: Table, wanted: Array) -> Records:
    """Send the *wanted* rows, of one for each place, to the partitions that depend on them."""
    routes = routes.take(wanted.take(routes.place))
    for partition, rows in rows_by_value(routes.partition, here.partitions):
        yield from here.post(facts.take(routes.place[rows]), partition)


@Kernel
def _order_by(keys: Array, first_of_key: Array, order: Array) -> None:
    """A counting sort."""
    for position in range(len(keys)):
        order[first_of_key[keys[position]]] = position
        first_of_key[keys[position]] += np.uint64(1)

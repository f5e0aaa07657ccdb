"""A partition's edges turned round: whom of its nodes a change elsewhere concerns."""

import numpy as np

from mr_jobs.engine import Kernel, Outgoing, Partition, Records, Step
from mr_jobs.engine.arrays import factorize, offsets_of, rows_by_value
from mr_jobs.engine.kernel import unsigned
from mr_jobs.engine.table import Array, Nodes, Table, Values
from mr_jobs.graph.csr import Lists
from mr_jobs.graph.delivery import Routes
from mr_jobs.graph.partition import IN, OUT, Graph, GraphJob, routes_to_friends


class Listeners(Lists):
    """A row for each node that a task holds or hears, in order. Members are the rows of those
    that it holds and that listen to that one."""

    by_list = (*Lists.by_list, "degree")
    by_member = (*Lists.by_member, "worth")

    degree: Nodes  # to how many the node itself listens
    worth: Values  # of the edge, or empty

    @classmethod
    def of(cls, nodes: Array, speaker: Array, listener: Array, worth: Array) -> "Listeners":
        """From the rows of each edge's ends.

        >>> heard = Listeners.of(*map(np.array, ([5, 7, 9], [2, 1, 2], [0, 0, 1], [.1, .2, .3])))
        >>> [column.tolist() for column in heard.columns()]
        [[5, 7, 9], [0, 1, 2], [0, 0, 1], [2, 1, 0], [0.2, 0.1, 0.3]]
        """
        size, degree = (np.bincount(end, minlength=len(nodes)) for end in (speaker, listener))
        order = np.empty_like(speaker)
        _order_by.for_work(len(speaker))(unsigned(speaker), unsigned(offsets_of(size)), order)
        worth = worth.take(order) if len(worth) else worth
        return cls(nodes, size, listener.take(order), degree, worth)


class Listen(GraphJob):
    """Leaves each partition its `Listeners`, and the `Routes` to those who listen to it."""

    arrows: int = IN  # IN hears what comes along the edges, and OUT what goes against them
    worth: str = "weight"  # a column of the graph

    def steps(self) -> list[Step]:
        return [Step(self.turn_round, reads=[Graph], sends=[Listeners, Routes]).local()]

    def turn_round(self, here: Partition) -> Outgoing:
        graph = here.read(Graph)
        heard = graph.following(self.arrows)
        nodes, rows = factorize(np.concatenate([graph.node, graph.distinct_friends]))
        own, friends = np.split(rows, [len(graph.node)])
        ends = friends.take(heard.friend_index), own.repeat(heard.degree)
        yield here.keep(Listeners.of(nodes, *ends, getattr(heard, self.worth)))
        told = graph.following({IN: OUT, OUT: IN}.get(self.arrows, self.arrows))
        yield here.keep(Routes(*routes_to_friends(here, told)))


def tell_listeners(here: Partition, routes: Routes, facts: Table, wanted: Array) -> Records:
    """Send the *wanted* rows, of one for each place, to the partitions that listen to them."""
    routes = routes.take(wanted.take(routes.place))
    for partition, rows in rows_by_value(routes.partition, here.partitions):
        yield from here.post(facts.take(routes.place[rows]), partition)


@Kernel
def _order_by(keys: Array, first_of_key: Array, order: Array) -> None:
    """A counting sort."""
    for position in range(len(keys)):
        order[first_of_key[keys[position]]] = position
        first_of_key[keys[position]] += np.uint64(1)

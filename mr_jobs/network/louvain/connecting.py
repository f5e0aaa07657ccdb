"""Splits each community into its connected parts, which can only raise modularity."""

from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.graph import Graph, GraphJob, Labels
from mr_jobs.graph.delivery import Told
from mr_jobs.graph.partition import tell_friends, told_by_friends
from mr_jobs.network.components import ComponentsStep


class TellLabels(GraphJob):
    """Leaves what label propagation leaves."""

    def steps(self) -> list[Step]:
        return [Step(self.tell, reads=[Graph, Labels], sends=[Told], carries=[Labels])]

    def tell(self, here: Partition) -> Outgoing:
        graph = here.read(Graph)
        yield tell_friends(here, graph, Told(graph.node, here.read(Labels).label))


class ConnectedParts(ComponentsStep):
    def steps(self) -> list[Step]:
        start, go_on = super().steps()
        start.reads |= {Labels, Told}
        return [start, go_on]

    def edges(self, here: Partition) -> Graph:
        graph, label = here.read(Graph), here.read(Labels).label
        theirs = told_by_friends(here, Told).message.take(graph.friend_index)
        return graph.only(theirs == label.repeat(graph.degree))

"""Splits each community into its connected parts, which can only raise modularity."""

from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.graph import GraphJob, GraphPartition, Labels
from mr_jobs.graph.delivery import Messages
from mr_jobs.graph.partition import from_friends, send_to_friends
from mr_jobs.network.components import ComponentsStep


class SendLabels(GraphJob):
    """Leaves what label propagation leaves."""

    def steps(self) -> list[Step]:
        return [Step(self.tell, reads=[GraphPartition, Labels], sends=[Messages], carries=[Labels])]

    def tell(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        yield send_to_friends(here, graph, Messages(graph.node, here.read(Labels).label))


class ConnectedParts(ComponentsStep):
    def steps(self) -> list[Step]:
        start, go_on = super().steps()
        start.reads |= {Labels, Messages}
        return [start, go_on]

    def edges(self, here: Partition) -> GraphPartition:
        graph, label = here.read(GraphPartition), here.read(Labels).label
        theirs = from_friends(here, Messages).message.take(graph.friend_index)
        return graph.only(theirs == label.repeat(graph.degree))

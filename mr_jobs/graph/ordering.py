"""Degree order: nodes by their number of friends, ties by id. It keeps hubs cheap."""

from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.arrays import pack
from mr_jobs.engine.table import Array, Nodes, Table
from mr_jobs.graph.partition import GraphPartition, from_friends, send_to_friends


class FriendDegrees(Table):
    node: Nodes
    degree: Nodes


def _send_degrees(here: Partition) -> Outgoing:
    graph = here.read(GraphPartition)
    yield send_to_friends(here, graph, FriendDegrees(graph.node, graph.degree))


def send_degrees() -> Step:
    """A step that lets the next one read `FriendDegrees` for `upward_edges`."""
    return Step(_send_degrees, reads=[GraphPartition], sends=[FriendDegrees])


def upward_edges(here: Partition, graph: GraphPartition) -> Array:
    """A mask of the edges that lead to a node later in degree order."""
    friends = from_friends(here, FriendDegrees)
    own = pack(graph.degree, graph.node)
    return pack(friends.degree, friends.node).take(graph.friend_index) > own.repeat(graph.degree)

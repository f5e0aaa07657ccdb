"""Degree order: nodes by their number of friends, ties by id. It keeps hubs cheap."""

from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.arrays import pack
from mr_jobs.engine.table import Array, Nodes, Table
from mr_jobs.graph.partition import Graph, tell_friends, told_by_friends


class FriendDegrees(Table):
    node: Nodes
    degree: Nodes


def _tell_degrees(here: Partition) -> Outgoing:
    graph = here.read(Graph)
    yield tell_friends(here, graph, FriendDegrees(graph.node, graph.degree))


def tell_degrees() -> Step:
    """A step that lets the next one read `FriendDegrees` for `upward_edges`."""
    return Step(_tell_degrees, reads=[Graph], sends=[FriendDegrees])


def upward_edges(here: Partition, graph: Graph) -> Array:
    """A mask of the edges that lead to a node later in degree order."""
    friends = told_by_friends(here, FriendDegrees)
    own = pack(graph.degree, graph.node)
    return pack(friends.degree, friends.node).take(graph.friend_index) > own.repeat(graph.degree)

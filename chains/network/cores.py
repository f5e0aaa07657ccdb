"""The `cores` command."""

from chains.commands import GraphOptions, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import GraphInput, most_arcs, settle
from mr_jobs.network.cores import Cores, WriteCores


@analysis("socialmr cores data/friends.tsv")
def cores(given: GraphInput, **options: Unpack[GraphOptions]) -> JobOutput:
    """Find how deep in the network each node lies: its k-core.

    A node's core is the largest k for which it is in a group where everyone has k friends or more.
    """
    graph = given.load()
    return graph.run(WriteCores, settle(graph, Cores, most_arcs(graph)))

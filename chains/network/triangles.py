"""The `triangles` command."""

from chains.commands import GraphOptions, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import GraphInput
from mr_jobs.network.triangles import Triangles


@analysis("socialmr triangles data/friends.tsv")
def triangles(graph: GraphInput, **options: Unpack[GraphOptions]) -> JobOutput:
    """Count the triangles at each node and in all, exactly."""
    return graph.load().run(Triangles)

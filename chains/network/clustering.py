"""The `clustering` command."""

from typing import Annotated, Literal

from chains.commands import Flag, GraphOptions, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import GraphInput
from mr_jobs.network.clustering import Clustering, TwoHopClustering


@analysis("socialmr clustering data/friends.tsv")
def clustering(
    graph: GraphInput,
    *,
    method: Annotated[Literal["triangles", "two-hop"], Flag("both give one answer")] = "triangles",
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Measure how many of each node's friends know each other.

    The coefficient is 0 below two friends. With --directed it follows LDBC's definition.
    """
    job = TwoHopClustering if method == "two-hop" else Clustering
    return graph.load(is_light=job is Clustering).run(job)

"""The `clustering` command."""

from typing import Annotated, Literal

from chains.calls import Flag, GraphOptions, Inputs, Output, Unpack, command
from chains.engine import Result, open_chain
from chains.graph import load_graph
from mr_jobs.network.clustering import Clustering, TwoHopClustering


@command("socialmr clustering data/friends.tsv")
def clustering(
    inputs: Inputs,
    output: Output = None,
    *,
    method: Annotated[Literal["triangles", "two-hop"], Flag("both give one answer")] = "triangles",
    **options: Unpack[GraphOptions],
) -> Result:
    """Measure how many of each node's friends know each other.

    The coefficient is 0 below two friends. With --directed it follows LDBC's definition.
    """
    with open_chain("clustering", locals()) as chain:
        job = TwoHopClustering if method == "two-hop" else Clustering
        return chain.finish(load_graph(chain, is_light=job is Clustering).run(job))

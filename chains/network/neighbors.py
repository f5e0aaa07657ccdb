"""The `neighbors` command."""

from typing import Annotated

from chains.commands import Flag, GraphOptions, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import GraphInput
from mr_jobs.network.neighbors import Neighbors


@analysis("socialmr neighbors data/friends.tsv --chunk-size 50")
def neighbors(
    graph: GraphInput,
    *,
    chunk_size: Annotated[int | None, Flag("most friends in a row", "N", low=1)] = None,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """List each node's friends in id order.

    With --directed they are its out-neighbours. The result is valid input to every command.
    """
    return graph.load().run(Neighbors, chunk_size=chunk_size)

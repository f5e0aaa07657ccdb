"""The `communities` command."""

from typing import Annotated, Literal

from chains.calls import Flag, GraphOptions, Inputs, Output, Unpack, command
from chains.engine import JobOutput, Loaded, Result, open_chain
from chains.graph import load_graph
from mr_jobs.network.communities import SettlingLabels, SynchronousLabels, WriteCommunities

MAX_ITERATIONS = {"settling": 200, "synchronous": 10}


@command(
    "socialmr communities data/friends.tsv",
    "socialmr communities data/friends.tsv --method synchronous --iterations 5",
)
def communities(
    inputs: Inputs,
    output: Output = None,
    *,
    method: Annotated[
        Literal["settling", "synchronous"], Flag("synchronous is LDBC's CDLP")
    ] = "settling",
    iterations: Annotated[
        int | None, Flag("most steps to take (default: 200; synchronous: 10)", "N", low=1)
    ] = None,
    random_seed: Annotated[int, Flag("decides which nodes may change in which step", "N")] = 0,
    **options: Unpack[GraphOptions],
) -> Result:
    """Find communities by label propagation.

    The answer is the same for any runner, partition count and line order.
    """
    with open_chain("communities", locals()) as chain:
        graph = load_graph(chain)
        labels = find_communities(graph, method, iterations, random_seed)
        return chain.finish(graph.run(WriteCommunities, labels))


def find_communities(
    graph: Loaded,
    method: str = "settling",
    iterations: int | None = None,
    random_seed: int = 0,
) -> JobOutput:
    """Leaves each partition its `Labels`."""
    limit = iterations or MAX_ITERATIONS[method]
    if method == "synchronous":
        return graph.run(SynchronousLabels, most_updates=limit)
    return graph.run(SettlingLabels, most_updates=limit, random_seed=random_seed)

"""The `closeness` command."""

from chains.commands import GraphOptions, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import GraphInput
from chains.network.centrality import Lengths, Samples, SampleSeed, score_nodes


@analysis("socialmr closeness data/friends.tsv")
def closeness(
    graph: GraphInput,
    *,
    weighted: Lengths = False,
    samples: Samples = None,
    random_seed: SampleSeed = 0,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Find the nodes that are few hops from everyone.

    It is the mean of 1 / hops from each other node. A large graph gets an estimate, with its error.
    """
    return score_nodes(graph, weighted, samples, random_seed)

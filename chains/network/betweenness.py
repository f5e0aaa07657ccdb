"""The `betweenness` command."""

from chains.commands import GraphOptions, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import GraphInput
from chains.network.centrality import Lengths, Samples, SampleSeed, score_nodes


@analysis("socialmr betweenness data/friends.tsv")
def betweenness(
    graph: GraphInput,
    *,
    weighted: Lengths = False,
    samples: Samples = None,
    random_seed: SampleSeed = 0,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Find the brokers: nodes on many shortest paths between others.

    Paths go by hops, or by --weighted lengths. A large graph gets an estimate, with its error.
    """
    return score_nodes(graph, weighted, samples, random_seed)

"""The `degree` command."""

from chains.commands import GraphOptions, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import GraphInput
from mr_jobs.network.degree import Degree


@analysis("socialmr degree data/friends.tsv")
def degree(graph: GraphInput, **options: Unpack[GraphOptions]) -> JobOutput:
    """Count each node's friends, with the average and a histogram.

    With --directed, the columns are the in- and the out-degree.
    """
    return graph.load().run(Degree)

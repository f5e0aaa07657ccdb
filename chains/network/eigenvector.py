"""The `eigenvector` command."""

from typing import Annotated

from chains.commands import Flag, GraphOptions, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import Follows, GraphInput, converge, load_for, write_state
from mr_jobs.graph import MAX_ITERATIONS
from mr_jobs.network.eigenvector import TOLERANCE, Eigenvector, WeightedEigenvector

Tolerance = Annotated[float, Flag("stop below this change, relative to the scores", "T", low=0)]
Iterations = Annotated[int, Flag("most iterations to make", "N", low=1)]


@analysis("socialmr eigenvector data/friends.tsv")
def eigenvector(
    given: GraphInput,
    *,
    weighted: Annotated[bool, Flag("a friend counts by the edge's weight")] = False,
    tolerance: Tolerance = TOLERANCE,
    iterations: Iterations = MAX_ITERATIONS,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Find the nodes whose friends are central themselves.

    Scores have unit length. In a directed graph, they come from those who point to a node.
    """
    program = WeightedEigenvector if weighted else Eigenvector
    graph = load_for(program, given, Follows.DECLARATION)
    return write_state(graph, converge(graph, program, iterations, tolerance=tolerance))

"""The `hits` command."""

from chains.commands import GraphOptions, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import Follows, GraphInput, converge, load_for, write_state
from chains.network.eigenvector import Iterations, Tolerance
from mr_jobs.graph import MAX_ITERATIONS
from mr_jobs.network.eigenvector import TOLERANCE
from mr_jobs.network.hits import Hits


@analysis("socialmr hits data/mail.csv")
def hits(
    given: GraphInput,
    *,
    tolerance: Tolerance = TOLERANCE,
    iterations: Iterations = MAX_ITERATIONS,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Find the authorities that good hubs point to, and those hubs.

    Each column sums to 1. Edges are read as directed, unless the file says otherwise.
    """
    graph = load_for(Hits, given, Follows.UNASKED)
    return write_state(graph, converge(graph, Hits, 2 * iterations, tolerance=tolerance))

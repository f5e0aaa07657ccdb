"""The `constraint` command."""

from chains.commands import GraphOptions, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import GraphInput
from mr_jobs.network.constraint import Constraint


@analysis("socialmr constraint data/friends.tsv")
def constraint(graph: GraphInput, **options: Unpack[GraphOptions]) -> JobOutput:
    """Find who spans structural holes: those whose friends do not know each other.

    It gives Burt's constraint and effective size. The least constrained come first.
    """
    return graph.load().run(Constraint)

"""The `cliques` command."""

from typing import Annotated

from chains.commands import Flag, GraphOptions, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import GraphInput
from mr_jobs.network.cliques.job import Cliques, ListCliques, clique_summary, too_many_cliques


@analysis("socialmr cliques data/friends.tsv", "socialmr cliques data/friends.tsv --list")
def cliques(
    given: GraphInput,
    *,
    list_cliques: Annotated[bool, Flag("write a row per clique", names=("--list",))] = False,
    min_size: Annotated[int, Flag("leave out smaller cliques", "N", low=1)] = 2,
    max_cliques: Annotated[int, Flag("stop above this; 0 for no limit", "N", low=0)] = 50_000_000,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Find the maximal cliques: groups in which everyone knows everyone.

    For each node: how many it is in, the size of its largest, and the others in that one.
    """
    limits = {"min_size": max(min_size, 2), "max_cliques": max_cliques}
    given.options |= limits | {"list": list_cliques}
    written = given.load(is_light=False).run(ListCliques if list_cliques else Cliques, **limits)
    summary = clique_summary(searched=written.steps[2])
    if 0 < max_cliques < summary["maximal_cliques"]:  # though no partition alone had so many
        raise too_many_cliques(max_cliques)
    return written.with_summary(**summary)

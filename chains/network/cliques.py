"""The `cliques` command."""

from typing import Annotated

from chains.calls import Flag, GraphOptions, Inputs, Output, Unpack, command
from chains.engine import Result, open_chain
from chains.graph import load_graph
from mr_jobs.network.cliques.job import Cliques, ListCliques, clique_summary, too_many_cliques


@command("socialmr cliques data/friends.tsv", "socialmr cliques data/friends.tsv --list")
def cliques(
    inputs: Inputs,
    output: Output = None,
    *,
    list_cliques: Annotated[bool, Flag("write a row per clique", names=("--list",))] = False,
    min_size: Annotated[int, Flag("leave out smaller cliques", "N", low=1)] = 2,
    max_cliques: Annotated[int, Flag("stop above this; 0 for no limit", "N", low=0)] = 50_000_000,
    **options: Unpack[GraphOptions],
) -> Result:
    """Find the maximal cliques: groups in which everyone knows everyone.

    For each node: how many it is in, the size of its largest, and the others in that one.
    """
    limits = {"min_size": max(min_size, 2), "max_cliques": max_cliques}
    with open_chain("cliques", locals(), list=list_cliques, **limits) as chain:
        graph = load_graph(chain, is_light=False)
        written = graph.run(ListCliques if list_cliques else Cliques, **limits)
        summary = clique_summary(searched=written.steps[2])
        if 0 < max_cliques < summary["maximal_cliques"]:  # though no partition alone had so many
            raise too_many_cliques(max_cliques)
        return chain.finish(written.with_summary(**summary))

"""The `components` command."""

from dataclasses import replace
from typing import Annotated

from chains.commands import Flag, GraphOptions, Unpack
from chains.engine import JobOutput, Loaded, analysis
from chains.graph import Follows, GraphInput, most_arcs, settle
from mr_jobs.graph import fits_one_task
from mr_jobs.network.components import ComponentsStep, LabelComponents, WriteComponents
from mr_jobs.network.strong import CutApart, FinishStrong, FirstRelatives


@analysis("socialmr components data/friends.tsv", "socialmr components data/friends.tsv --strong")
def components(
    given: GraphInput,
    *,
    strong: Annotated[bool, Flag("members must reach each other along directed edges")] = False,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Find the connected components.

    Edges connect in both directions, unless you pass --strong. A component is named by its
    smallest id.
    """
    graph = given.load(Follows.UNASKED if strong else Follows.FLAG, descending_only=True)
    if strong and graph.settings["directed"]:
        return graph.run(WriteComponents, _strong_labels(graph), by_first=True)
    return find_components(graph)


def find_components(graph: Loaded) -> JobOutput:
    return graph.run(WriteComponents, graph.run(LabelComponents, graph.run(ComponentsStep)))


def _strong_labels(graph: Loaded) -> JobOutput:
    rest, arcs = graph, most_arcs(graph)
    while graph.chain.partitions > 1 and not fits_one_task(arcs):
        cut = rest.run(CutApart, settle(rest, FirstRelatives, arcs), is_first=rest is graph)
        rest, arcs = replace(graph, side_inputs=[cut]), cut.aggregates.count("arcs")
    return rest.run(FinishStrong, is_first=rest is graph)

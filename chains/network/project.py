"""The `project` command."""

from typing import Annotated

from chains.commands import Flag, GraphOptions, InputError, Unpack
from chains.engine import JobOutput, Loaded, analysis
from chains.graph import GraphInput
from mr_jobs.engine import Aggregates
from mr_jobs.formats.graphs.column_names import named
from mr_jobs.formats.graphs.dialect import UNNAMED_SIDES
from mr_jobs.network.project import NAMED_ITEMS, CountPairs, Project

MaxPairs = Annotated[int, Flag("stop at once if there may be more pairs; 0 for never", "N", low=0)]


@analysis("socialmr project data/films.csv --onto filmId --min-shared 3")
def project(
    given: GraphInput,
    *,
    onto: Annotated[str, Flag("the side to keep: a column's name, or left or right", "COLUMN")],
    min_shared: Annotated[int, Flag("keep pairs that share at least so many", "N", low=1)] = 1,
    top: Annotated[int, Flag("keep each node's strongest pairs; 0 for all", "N", low=0)] = 0,
    max_pairs: MaxPairs = 100_000_000,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Join the nodes of one side by what they share, as authors by their papers.

    The input is read as --bipartite. The result is a weighted, undirected graph for any command.
    """
    given.options["bipartite"] = "declared_sides" not in given.options  # a matrix's ids have them
    graph, sides = given.load(is_light=False), given.files.sides
    if not sides:
        raise InputError("The graph is loaded already. Give bipartite=True to Graph.")
    if not (side := named(onto, sides) or dict(zip(UNNAMED_SIDES, sides, strict=True)).get(onto)):
        raise InputError(f"--onto {onto}: the graph's sides are {' and '.join(sides)}. Name one.")
    counted = graph.run(CountPairs, side=sides[side == sides[0]]).aggregates
    check_pairs(graph, counted, counted.count("pairs"), max_pairs, "--where 'id!=ID'")
    return graph.run(Project, side=side, top=top, min_shared=min_shared, directed=False)


def check_pairs(graph: Loaded, counted: Aggregates, pairs: int, most: int, remedy: str) -> None:
    if graph.chain.options.get("where") and not (counted.count("others") or graph.chain.period):
        raise InputError(
            "--where left no edge between the sides. A node without the attribute fails too, so "
            "make it a column of the edges, or name the nodes to drop, as in 'id!=film:1,film:2'."
        )
    if most and pairs > most:
        largest = sorted(counted.joined("largest"))[:NAMED_ITEMS]
        shown = ", ".join(f"{node[:80]!r} has {-size:,}" for size, node in largest)
        raise InputError(
            f"That takes up to {pairs:,} pairs, and --max-pairs is {most:,}. Most come from the "
            f"nodes with most edges: {shown}. Leave out some with {remedy}, or raise --max-pairs."
        )

"""The `paths` command."""

from typing import Annotated

from chains.commands import Flag, GraphOptions, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import Follows, GraphInput, most_arcs, settle
from chains.graph.starts import FromFile, Start, find_starts, starting_ids
from chains.network.centrality import Lengths
from mr_jobs.graph import check_found, fits_one_task
from mr_jobs.network.paths.search import ShortestPaths
from mr_jobs.network.paths.trace import TracePath
from mr_jobs.network.paths.write import WritePaths


@analysis(
    "socialmr paths data/friends.tsv --from 1 --to 70",
    "socialmr paths data/friends.tsv --from 1,2 --directed",
)
def paths(
    given: GraphInput,
    *,
    start: Start = None,
    from_file: FromFile = None,
    to: Annotated[str | None, Flag("also show the path to this id", "ID")] = None,
    weighted: Lengths = False,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Find the shortest path to every node from the nearest of some.

    Each node that is reached gets its distance, and the node before it on the way.
    """
    ids = starting_ids(given)
    graph = given.load(Follows.DECLARATION, weighted=weighted, meaning="length")
    ways = settle(graph.with_tables(find_starts(graph, ids)), ShortestPaths, most_arcs(graph))
    graph = graph.with_tables(ways)
    if to is not None:
        path = graph.run(TracePath, to=to, gathers=fits_one_task(graph.settings["nodes"]))
        path.then(lambda: check_found("--to", [to], path.steps[0]))
        graph = graph.with_tables(path)
    return graph.run(WritePaths, weighted=weighted, to=to)

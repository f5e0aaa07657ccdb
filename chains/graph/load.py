"""The `load` command."""

from typing import Annotated, Any

from chains.commands import Flag, GraphOptions, InputError, Unpack
from chains.engine import JobOutput, analysis
from chains.graph.direction import Follows, settled_direction
from chains.graph.files import GraphFiles, detect_files, graph_facts
from chains.graph.input import GraphInput
from chains.graph.stored import StoredGraph
from mr_jobs.graph.load import GRAPH_VERSION, StoreGraph


@analysis("socialmr load data/friends.tsv -o results/graph")
def load(
    graph: GraphInput,
    *,
    weighted: Annotated[
        bool | None,
        Flag("require weights (default: keep them if all are usable)", opposite="--unweighted"),
    ] = None,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Store a graph, so that later commands need not read its text again.

    Every graph command takes DIR as its input, in either direction mode.
    """
    if graph.output is None:
        raise InputError("`load` stores the graph in a folder. Name one with -o DIR.")
    chain = graph.chain
    if stored := StoredGraph.among_inputs(chain):
        raise InputError(f"{stored.name} is a stored graph already. Copy the folder instead.")
    chain.is_light, min_weight = True, chain.options.get("min_weight")
    given = _read(graph, True if min_weight is not None else weighted)
    files = given.dialects
    has_weights = weighted is not False and all(d.weighted for d in files.values())
    if given.ranked.aggregates.count("timed_files"):
        has_weights = False
        chain.notes.append("No weights were stored, as they look like Unix times.")
    chain.notes += given.notes
    flag = chain.options.get("directed")
    said = settled_direction(flag, Follows.UNASKED, given.statements)
    is_declared = flag is not None or any(each.declared for each in given.statements)
    directed = said is not False
    is_one_way = not directed and min_weight is not None  # so that both ways are weighed as one
    settings: dict[str, Any] = {
        "directed": True,
        "out_edges_only": directed,
        "weighted": has_weights,
    }
    both_ways = directed and given.is_mutual
    settings |= {"descending_only": is_one_way, "min_weight": min_weight, "both_ways": both_ways}
    written = chain.run(StoreGraph, [given.ranked], (), settings)
    kept = written.aggregates
    if unusable := kept.count("unusable_weights"):
        if weighted:
            raise InputError("The weights of one edge add up to more than 1e308. Scale them down.")
        if unusable < given.facts["rows"] or not all(d.is_document for d in files.values()):
            chain.notes.append(_left_out(unusable))
    distinct = kept.count("stored_arcs" if min_weight is None else "weighed_arcs")
    rows = given.facts["rows"] + both_ways * (given.facts["rows"] - kept.count("self_loops"))
    chain.facts = graph_facts(given.facts, directed) | {
        "rows": rows,
        "edges": kept.count("arcs") // (1 if directed or is_one_way else 2),
        "self_loops": kept.count("self_loops"),
        "weighted": has_weights and not unusable,
        "direction": "declared" if is_declared else "unknown" if said is None else "hinted",
        "symmetric": not is_one_way and all(kept.each("is_symmetric")),
        "mutual": not directed and given.is_mutual,
        "repeated_rows": rows - distinct,
        "graph_version": GRAPH_VERSION,
        "yelp_users": given.is_yelp,
        "heaviest_row": given.heaviest,
        "reading_notes": given.notes,
        "checksum": kept.count("checksum"),
    }
    return written


def _read(graph: GraphInput, weighted: bool | None) -> GraphFiles:
    """Unless they are asked for, weights are read where every file may have them."""
    if graph.cache:
        graph.cache.check_unchanged()
    files = detect_files(graph.chain, weighted=bool(weighted))
    if weighted is None and all(d.may_have_weights for d in files.values()):
        for dialect in files.values():
            dialect.weighted = dialect.tolerates_weights = True
    return GraphFiles(graph.chain, files, Follows.UNASKED)


def _left_out(unusable: int) -> str:
    return (
        f"No weights were stored, as {unusable:,} edges lack a finite number of 0 or more. "
        "With --weighted, the first such row is named."
    )

"""The `load` command."""

from collections.abc import Iterable
from typing import Annotated, Any

from chains.calls import Flag, GraphOptions, InputError, Inputs, Output, Unpack, command
from chains.engine import Result, open_chain
from chains.graph.direction import Follows, settled_direction
from chains.graph.files import GraphFiles, detect_files, graph_facts
from chains.graph.stored import StoredGraph
from mr_jobs.graph.load import GRAPH_VERSION, StoreGraph
from mr_jobs.reading.graphs.dialect import UNDIRECTED, Dialect


@command("socialmr load data/friends.tsv -o results/graph")
def load(
    inputs: Inputs,
    output: Output = None,
    *,
    weighted: Annotated[
        bool | None,
        Flag("require weights (default: keep them if all are usable)", opposite="--unweighted"),
    ] = None,
    **options: Unpack[GraphOptions],
) -> Result:
    """Store a graph, so that later commands need not read its text again.

    Every graph command takes DIR as its input, in either direction mode.
    """
    if output is None:
        raise InputError("`load` stores the graph in a folder. Name one with -o DIR.")
    with open_chain("load", locals()) as chain:
        if stored := StoredGraph.among_inputs(chain):
            raise InputError(f"{stored.name} is a stored graph already. Copy the folder instead.")
        chain.is_light = True
        files = detect_files(chain, weighted=bool(weighted))
        min_weight = options.get("min_weight")
        may_have = all(d.is_document or "weight" in d.parts for d in files.values())
        for dialect in (
            files.values() if weighted is None and min_weight is None and may_have else ()
        ):
            dialect.weighted = dialect.tolerates_weights = True
        given = GraphFiles(chain, files, Follows.UNASKED)
        has_weights = weighted is not False and all(d.weighted for d in files.values())
        if given.ranked.figures.count("timed_files"):
            has_weights = False
            chain.notes.append("No weights were stored, as they look like Unix times.")
        chain.notes += given.notes
        flag = options.get("directed")
        said = settled_direction(flag, Follows.UNASKED, given.statements)
        is_declared = flag is not None or any(each.declared for each in given.statements)
        directed = said is not False
        is_one_way = not directed and min_weight is not None  # so that both ways are weighed as one
        settings: dict[str, Any] = {
            "directed": True,
            "out_edges_only": directed,
            "weighted": has_weights,
        }
        settings |= {"descending_only": is_one_way, "min_weight": min_weight}
        written = chain.run(StoreGraph, [given.ranked], (), settings)
        routed, kept = written.steps
        if unusable := kept.count("unusable_weights"):
            if weighted:
                raise InputError(
                    "The weights of one edge add up to more than 1e308. Scale them down."
                )
            if unusable < given.facts["rows"] or not all(d.is_document for d in files.values()):
                chain.notes.append(_left_out(unusable))
        distinct = kept.count("stored_arcs" if min_weight is None else "weighed_arcs")
        chain.facts = graph_facts(given.facts, directed) | {
            "edges": kept.count("arcs") // (1 if directed or is_one_way else 2),
            "self_loops": kept.count("self_loops"),
            "weighted": has_weights and not unusable,
            "direction": "declared" if is_declared else "unknown" if said is None else "hinted",
            "symmetric": not is_one_way and all(kept.each("is_symmetric")),
            "mutual": not directed and _are_mutual(given, files.values()),
            "repeated_rows": given.facts["rows"] - distinct,
            "graph_version": GRAPH_VERSION,
            "yelp_users": given.is_yelp,
            "heaviest_row": routed.largest("heaviest"),
            "reading_notes": given.notes,
            "checksum": kept.count("checksum"),
        }
        return chain.finish(written)


def _are_mutual(given: GraphFiles, dialects: Iterable[Dialect]) -> bool:
    """Whether each stored edge stands for both ways, as --directed would read it from the files."""
    are_undirected = all(each.declared == UNDIRECTED for each in given.statements)
    return are_undirected and all(d.is_document or d.format in ("mtx", "metis") for d in dialects)


def _left_out(unusable: int) -> str:
    return (
        f"No weights were stored, as {unusable:,} edges lack a finite number of 0 or more. "
        "With --weighted, the first such row is named."
    )

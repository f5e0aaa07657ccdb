"""Loading a graph: the driver's half."""

from chains.engine import Chain, Loaded
from chains.graph.files import GraphFiles, detect_files, graph_facts
from chains.graph.stored import StoredGraph


def load_graph(
    chain: Chain,
    *,
    follows_edges: bool = False,
    out_edges_only: bool = False,
    descending_only: bool = False,
    weighted: bool = False,
    probabilities: bool = False,
    is_light: bool = True,
) -> Loaded:
    """An analysis that *follows_edges* reads them as directed, unless the file says otherwise."""
    chain.is_light = is_light
    given = StoredGraph.among_inputs(chain, weighted, probabilities) or GraphFiles(
        chain, detect_files(chain, weighted, probabilities), follows_edges
    )
    directed = chain.options.get("directed")
    directed = follows_edges and not given.says_undirected if directed is None else directed
    descending_only = descending_only and not directed
    wanted = {"out_edges_only": out_edges_only, "descending_only": descending_only}
    graph = given.assemble(directed=directed, weighted=weighted, **wanted)

    def note() -> None:
        arcs, loops = (graph.figures.count(name) for name in ("arcs", "self_loops"))
        edges = arcs // (1 if directed or descending_only else 2)
        chain.facts |= {"edges": edges, "self_loops": loops}

    chain.facts = graph_facts(given.facts, directed) | chain.facts
    graph.when_done.append(note)
    return Loaded(chain, [graph], {"nodes": given.facts["nodes"], "directed": directed})

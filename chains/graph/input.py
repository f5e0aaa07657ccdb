"""Loading a graph: the driver's half."""

import copy
from typing import Any, Literal

from chains.commands import GraphOptions, InputError, Inputs, Output
from chains.engine import Call, Loaded
from chains.graph.cache import GraphCache
from chains.graph.direction import FEW_EDGES, Follows, settled_direction, unknown_direction
from chains.graph.files import detect_files, graph_facts, read_graph
from chains.graph.stored import StoredGraph

_OF_EACH_CALL = {"directed", "min_weight", "overwrite", "resume", "progress"}


class OpenGraph:
    """What an analysis needs of a `Graph`."""

    _inputs: Any
    _options: dict[str, Any]
    _cache: GraphCache | None  # a cluster reads the input again for each analysis


class GraphInput(Call):
    """The graph that an analysis is given: files, an object, or a `Graph` that is loaded."""

    takes = Inputs

    def __init__(self, command: str, inputs: Any, output: Output, options: dict[str, Any]) -> None:
        self.cache = inputs._cache if isinstance(inputs, OpenGraph) else None
        if isinstance(inputs, OpenGraph):
            for name in (options.keys() & GraphOptions.__optional_keys__) - _OF_EACH_CALL:
                if self.cache and options[name] != inputs._options.get(name):
                    raise InputError(f"The graph is loaded already. Give {name} to Graph instead.")
            inputs, options = inputs._inputs, inputs._options | options
        super().__init__(command, inputs, output, options)

    def other_than_yelp(self) -> list[str]:
        """The names of the files that hold no Yelp users."""
        if known := self.cache or StoredGraph.among_inputs(self.chain):
            return [] if known.is_yelp else [self.chain.input_name]
        files = detect_files(self.chain)
        return [source.name for source, dialect in files.items() if dialect.format != "yelp"]

    def load(
        self,
        follows: Follows = Follows.FLAG,
        *,
        out_edges_only: bool = False,
        descending_only: bool = False,
        weighted: bool = False,
        meaning: Literal["strength", "length", "probability"] = "strength",
        is_light: bool = True,
    ) -> Loaded:
        """If its direction is open, it is assembled as directed while its pairs are compared."""
        chain, cache = self.chain, self.cache
        chain.is_light = is_light
        meaning = meaning if weighted else "strength"  # as --min-weight alone takes them
        min_weight, probabilities = chain.options.get("min_weight"), meaning == "probability"
        given = (cache.graph if cache else read_graph)(chain, follows, weighted, probabilities)
        chain.notes += [n for n in given.notes if min_weight is None or "--min-weight" not in n]
        settled = settled_direction(chain.options.get("directed"), follows, given.statements)
        is_open, directed = settled is None and follows is not Follows.UNASKED, settled is not False
        descending_only &= not (directed or cache)  # the whole graph serves the next analysis too
        settings: dict[str, Any] = {
            "directed": directed,
            "out_edges_only": out_edges_only and directed,
            "descending_only": descending_only,
            "weighted": weighted,
            "meaning": meaning,
            "min_weight": min_weight,
            "may_be_symmetric": not directed,
            "counts_mutual": is_open,
            "both_ways": (both_ways := directed and given.is_mutual),
        }
        if cache:
            graph = cache.assembled(given, chain, **settings)
        else:
            graph = given.assemble(chain, **settings)

        def note() -> None:
            arcs, loops = (graph.aggregates.count(name) for name in ("arcs", "self_loops"))
            arcs_in_an_edge = 1 if directed or descending_only else 2
            chain.facts |= {"edges": arcs // arcs_in_an_edge, "self_loops": loops}
            chain.facts["rows"] -= both_ways * loops
            chain.facts["integer_ids"] = all(graph.aggregates.each("integer_ids"))
            if is_open and not graph.aggregates.count("mutual"):
                if follows is Follows.EVIDENCE:
                    chain.facts["directed"] = False  # no pair is both ways, so the counts stand
                elif max(arcs, graph.aggregates.count("weighed_arcs")) >= FEW_EDGES:
                    raise unknown_direction(chain.input_name)

        chain.facts = graph_facts(copy.deepcopy(given.facts), directed) | chain.facts
        chain.facts["rows"] *= 1 + both_ways  # as the files would give them
        graph.then(note)
        return Loaded(chain, [graph], {"nodes": given.facts["nodes"], "directed": directed})

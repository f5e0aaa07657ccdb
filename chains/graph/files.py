"""A graph in the user's files: the driver decides from samples how they are read."""

import contextlib
import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from chains.engine import Chain, JobOutput
from chains.engine.output.result import Result, results_among
from chains.graph.attributes import NAMES, KnownAttributes
from chains.graph.direction import Follows, Statement
from chains.graph.notes import notes_on_reading
from chains.graph.ranking import rank_ids
from chains.graph.selection import check_names, check_something_left, selection_of
from chains.graph.stored import StoredGraph
from chains.graph.vertices import check_fit, detect_vertices
from mr_jobs.engine import Aggregates
from mr_jobs.errors import InputError
from mr_jobs.formats import Source, limits
from mr_jobs.formats.graphs.conditions import NODES
from mr_jobs.formats.graphs.detect import detect_all, own_result
from mr_jobs.formats.graphs.dialect import DIRECTED, UNDIRECTED, UNNAMED_SIDES, Dialect, Hints
from mr_jobs.formats.graphs.yelp import TRAITS
from mr_jobs.graph import fits_one_task
from mr_jobs.graph.assembly import AssembleGraph
from mr_jobs.graph.gathering import AssembleGathered, GatherPeriod
from mr_jobs.graph.plausibility import DESCRIBED_FILES

_ONE_WAY = ("mtx", "dense-mtx", "metis")  # list an undirected edge once, as documents do


class GraphFiles:
    """Making it runs the job that ranks the ids. It reads the names and the *attributes*, of which
    None is all."""

    def __init__(
        self,
        chain: Chain,
        files: dict[Source, Dialect],
        follows: Follows = Follows.FLAG,
        attributes: Sequence[str] | None = (),
        keeps_rows: bool = False,
    ) -> None:
        self.stored = stored = StoredGraph.among_inputs(chain)
        kept, options = stored.summary if stored else {}, chain.options
        asks_files = follows is not Follows.FLAG and options.get("directed") is None
        for dialect in () if asks_files else files.values():
            dialect.directed = bool(options.get("directed"))
        self.sides = stored.sides if stored else _sides_of(files, options)
        self.is_yelp = kept.get("yelp_users", all(d.format == "yelp" for d in files.values()))
        listed_only = self.is_yelp and not (stored or options.get("all_friends"))
        of_edges = [dialect for dialect in files.values() if not dialect.only_nodes]
        sources = [source for source in chain.sources.get("vertices", ()) if source not in files]
        tables = detect_vertices(chain, sources, files, self.is_yelp)
        self.dialects = files = files | tables
        if not files:
            raise _no_edges(chain)
        wanted = attributes if attributes is None else ["id", *NAMES, *attributes]
        self.selection = selection = selection_of(
            options, kept.get("time", ""), attributes=wanted, keeps_rows=keeps_rows
        )
        if not any(dialect.is_document for dialect in files.values()):  # else only tasks can tell
            names = {name: 0 for each in files.values() for name in each.node_attributes}
            columns = {s.name: d.edge_columns for s, d in files.items() if not d.only_nodes}
            check_names(selection, [name for name in names if name != "id"], columns)
        self.ranks = ranks = self._rank(chain, listed_only)
        self.attributes = KnownAttributes(ranks, files)
        self._check_read(chain, tables)
        self.min_weight = kept.get("min_weight")  # which a stored graph leaves to its readers
        self.may_be_symmetric = all(ranks.each("may_be_symmetric")) and not selection.count
        self.may_be_symmetric &= kept.get("symmetric", True)
        self.merged_rows = stored.merged_rows(ranks) if stored else 0
        self.heaviest = kept["heaviest_row"] if self.merged_rows else ranks.largest("heaviest")
        self._settle_direction(chain, of_edges)
        notes = kept.get("reading_notes", ()) if stored else notes_on_reading(ranks, files, options)
        self.notes = list(notes)
        self.periods = self._periods()
        self._homes = _homes_of(self.periods, chain.partitions) if selection.every else {}
        self.facts = self._facts(chain, listed_only)

    def assemble(self, chain: Chain, **settings: Any) -> JobOutput:
        settings["kinds"] = self.attributes.kinds
        if (home := self._homes.get(chain.period)) is None:
            return chain.run(AssembleGraph, [self.ranked], (), settings)
        gathered = chain.run(GatherPeriod, [self.ranked], (), {"to": home})
        chain.partitions, chain.home = 1, home
        return chain.run(AssembleGathered, [gathered], (), settings)

    def without_weights(self) -> "GraphFiles":
        """The same edges, for an analysis that leaves their weights unused."""
        plain = copy.copy(self)
        plain.dialects = {s: replace(d, weighted=False) for s, d in self.dialects.items()}
        plain.facts = self.facts | {"input": plain._described()}
        return plain

    def check_unmerged(self, use: str) -> None:
        if self.stored and self.merged_rows:
            raise InputError(
                f"{self.stored.name} was stored with the weights of repeated edges added up, "
                f"which is wrong for {use}. Give the files that it was loaded from."
            )

    def _rank(self, chain: Chain, listed_only: bool) -> Aggregates:
        stored = self.stored
        numbered = stored.summary["nodes"] if stored and stored.is_numbered else None
        settings = {"listed_only": listed_only, "largest_stands": TRAITS if self.is_yelp else ()}
        self.ranked = rank_ids(chain, self.dialects, self.selection, numbered, **settings)
        return self.ranked.aggregates

    def _check_read(self, chain: Chain, tables: dict[Source, Dialect]) -> None:
        ranks, selection, attributes = self.ranks, self.selection, self.attributes
        if self.stored:
            self.stored.check_read(ranks)
        for file, formats, times in ranks.joined("timed_numbers"):
            selection.check_numbers(file, formats, times)
        names = [name for name in attributes.names if name != "id"]
        check_names(selection, names, dict(ranks.joined("edge_columns")))
        for condition in selection.conditions:
            if name := condition.among(attributes.kinds, NODES):
                attributes.required("--where", name)
        if ranks.count("rows"):
            check_fit(tables, ranks)
        check_something_left(selection, ranks, attributes, chain.input_name)
        if not ranks.count("nodes"):
            raise _no_edges(chain)
        if ranks.count("ids") > limits.MAX_NODES:
            raise InputError(f"The graph has more than {limits.MAX_NODES:,} nodes. Split it.")

    def _settle_direction(self, chain: Chain, of_edges: list[Dialect]) -> None:
        ranks, options = self.ranks, chain.options
        self.statements = [Statement(*said) for said in ranks.joined("directions")]
        mirrors = [each.is_document or each.format in _ONE_WAY for each in of_edges]
        lists_once = all(mirrors) and not options.get("directed")  # else both ways were read
        undirected = [each.declared == UNDIRECTED for each in self.statements]
        # Whether each edge stands for its opposite too, if the graph is read as directed.
        self.is_mutual = all(undirected) and (lists_once or "declared_direction" in options)
        # Whether the rows are the same, or follow from these, under either flag.
        self.suits_any_direction = not ranks.count("mixed_files") and (
            not (any(mirrors) and any(undirected))
            or (self.is_mutual and not options.get("bipartite"))
        )
        if self.stored:
            self.statements = [self.stored.statement]
            self.is_mutual = self.stored.summary.get("mutual", False)

    def _periods(self) -> dict[str, dict[str, int]]:
        """The size of each, under its label. Without --every the label is empty."""
        ranks, nodes = self.ranks, Counter[int]()
        for period, count in ranks.joined("period_nodes"):
            nodes[period] += count
        return {
            self.selection.label(period): {"nodes": nodes[period], "rows": rows}
            for period, rows in ranks.joined("period_rows")
            if nodes[period]
        }

    def _facts(self, chain: Chain, listed_only: bool) -> dict[str, Any]:
        ranks, selection = self.ranks, self.selection
        facts: dict[str, Any] = {"nodes": ranks.count("nodes")}
        facts["rows"] = sum(period["rows"] for period in self.periods.values())
        facts |= {"outside_friends": ranks.count("outsiders")} if listed_only else {}
        facts |= ({"sides": self.sides} if self.sides else {}) | chain.facts
        if self.stored:
            is_whole = not selection.where and selection.time is None
            kept = ["outside_friends", "bad_rows", *["rows"] * is_whole]
            facts |= {key: self.stored.summary[key] for key in kept if key in self.stored.summary}
        parts = len(chain.sources["inputs"]) - 1 if self.stored else 0  # are one input
        return facts | {"input_files": len(self.dialects) - parts, "input": self._described()}

    def _described(self) -> list[dict[str, Any]]:
        read = self.ranks.joined("first_edges")
        firsts = {name: {"first_edge": edge} for name, edge in read if edge}
        files, described = self.dialects.items(), []
        if stored := self.stored:
            files = {s: d for s, d in files if not s.uri.startswith(f"{stored.name}/")}.items()
            described.append({"file": stored.name, "format": "stored", "encoding": "utf-8"})
        for source, dialect in list(files)[:DESCRIBED_FILES]:
            described.append({"file": source.name, **dialect.described()})
            described[-1] |= firsts.get(source.name, {})
            if time := self.selection.time is not None and self.selection.time_among(
                [*dialect.edge_columns]
            ):
                described[-1]["time"] = time
                if str(described[-1].get("unused_weight")) == time:
                    del described[-1]["unused_weight"]
        return described


def _homes_of(periods: dict[str, dict[str, int]], partitions: int) -> dict[str, int]:
    """A reducer for each, if none is much larger than a partition's share."""
    sizes = {period: own["nodes"] + 2 * own["rows"] for period, own in periods.items()}
    largest, loads, homes = max(sizes.values()), [0] * partitions, dict[str, int]()
    if (
        partitions > 1
        and fits_one_task(largest)
        and largest * partitions <= 2 * sum(sizes.values())
    ):
        for period in sorted(sizes, key=sizes.__getitem__, reverse=True):
            homes[period] = loads.index(min(loads))
            loads[homes[period]] += sizes[period]
    return homes


def graph_facts(of_input: dict[str, Any], directed: bool) -> dict[str, Any]:
    """The summary's keys in their order, with room for those that later jobs find."""
    return (
        dict.fromkeys(("nodes", "edges", "rows", "self_loops")) | {"directed": directed} | of_input
    )


def detect_files(
    chain: Chain, weighted: bool = False, probabilities: bool = False
) -> dict[Source, Dialect]:
    """The dialect of each input that holds rows."""
    hints = Hints.of(chain.options, weighted, probabilities)
    if stored := StoredGraph.among_inputs(chain):
        return stored.dialects(hints)
    reads_as_edges = hints.columns or hints.format == "edges"
    results, files = {}, dict[Source, Dialect]()
    with contextlib.suppress(*[InputError] * bool(reads_as_edges)):  # then any part will do
        results = results_among(chain.sources["inputs"], chain.storage)
    for source, result in results.items():
        if (command := result.summary["command"]) in ("replies", "project"):
            files[source] = own_result(chain.sample(source), result.columns, hints)
            files[source].hinted = DIRECTED if command == "replies" else UNDIRECTED
        elif not reads_as_edges:
            _check_neighbor_lists(result, hints)
            files[source] = own_result(chain.sample(source), result.columns, hints)
            files[source].hinted = DIRECTED if result.summary["directed"] else UNDIRECTED
    others = [source for source in chain.sources["inputs"] if source not in files]
    files |= detect_all(others, hints, chain.storage)
    return {source: files[source] for source in chain.sources["inputs"] if source in files}


def other_than_yelp(chain: Chain) -> list[str]:
    """The names of the files that hold no Yelp users."""
    if stored := StoredGraph.among_inputs(chain):
        return [] if stored.summary["yelp_users"] else [chain.input_name]
    return [source.name for source, each in detect_files(chain).items() if each.format != "yelp"]


def _check_neighbor_lists(result: Result, hints: Hints) -> None:
    if (command := result.summary["command"]) == "discussions":
        raise InputError(
            f"{result.folder} holds messages. `socialmr replies` makes a graph of them."
        )
    if command != "neighbors" or hints.weighted:
        raise InputError(
            f"{result.folder} is a result of `{command}`, not a{' weighted' * hints.weighted} "
            "graph. Pass --columns 1,2 to read its rows as edges all the same."
        )


def _sides_of(files: dict[Source, Dialect], options: Mapping[str, Any]) -> list[str]:
    """The names of a two-mode graph's columns."""
    by_names = {d.sides != [*UNNAMED_SIDES]: source.name for source, d in files.items() if d.sides}
    if len(by_names) > 1:
        raise InputError(
            f"{by_names[True]} names its columns, but {by_names[False]} does not, so --bipartite "
            "would give a node two ids. Give every file its header."
        )
    return next((d.sides for d in files.values() if d.sides), options.get("declared_sides", []))


def _no_edges(chain: Chain) -> InputError:
    return InputError(f"{chain.input_name} is empty: it holds no edges. Check the file.")

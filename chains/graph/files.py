"""A graph in the user's files: the driver decides from samples how they are read."""

import contextlib
import copy
from dataclasses import replace
from typing import Any

import numpy as np

from chains.engine import Chain, JobOutput
from chains.engine.output.result import Result, results_among
from chains.engine.splits import text_size
from chains.graph.direction import Follows, Statement
from chains.graph.notes import notes_on_reading
from chains.graph.stored import StoredGraph
from chains.runners.runner import PARTITION_BYTES
from mr_jobs.engine.ids import sort_ids
from mr_jobs.engine.table import Column, join_columns
from mr_jobs.errors import InputError
from mr_jobs.formats import Readable, Source, Split, Text, limits
from mr_jobs.formats.graphs.detect import detect_all, detect_vertices, own_result
from mr_jobs.formats.graphs.dialect import DIRECTED, UNDIRECTED, UNNAMED_SIDES, Dialect, Hints
from mr_jobs.formats.graphs.read import read_edges
from mr_jobs.formats.source import COLUMNAR
from mr_jobs.graph.assembly import AssembleGraph
from mr_jobs.graph.plausibility import DESCRIBED_FILES
from mr_jobs.graph.rank_ids import SAMPLED_IDS, RankIds, splitters_of, spread_over
from mr_jobs.libraries import to_read

_FEW_RANKERS = 8
_BYTES_WORTH_A_RANKER = 1 << 20  # each sends a table to every partition
_PROBES_PER_RANKER = 4
_PROBE_BYTES = 1 << 14


class GraphFiles:
    """Making it runs the job that ranks the ids."""

    def __init__(self, chain: Chain, files: dict[Source, Dialect], follows: Follows) -> None:
        asks_files = follows is not Follows.FLAG and chain.options.get("directed") is None
        for dialect in () if asks_files else files.values():
            dialect.directed = bool(chain.options.get("directed"))
        _check_sides(files)
        self.is_yelp = all(dialect.format == "yelp" for dialect in files.values())
        listed_only = self.is_yelp and not chain.options.get("all_friends")
        for source in chain.sources.get("vertices", ()):
            if vertices := detect_vertices(source, Hints.of(chain.options), chain.storage):
                files[source] = vertices
        if not files:
            raise _no_edges(chain)
        self.dialects, self.ranked = files, _rank_ids(chain, files, listed_only)
        ranks = self.ranked.aggregates
        if not ranks.count("nodes"):
            raise _no_edges(chain)
        if ranks.count("nodes") > limits.MAX_NODES:
            raise InputError(f"The graph has more than {limits.MAX_NODES:,} nodes. Split it.")
        self.statements = [Statement(*said) for said in ranks.joined("directions")]
        self.notes = list(notes_on_reading(ranks, files, chain.options))
        tables = [source.name for source, dialect in files.items() if "vertex" in dialect.parts]
        if tables and ranks.count("rows") and not ranks.count("described"):
            raise InputError(
                f"None of the ids of {tables[0]} is in any edge. Give the table whose ids the "
                "edges use, with their column named `id`."
            )
        one_way = ("mtx", "dense-mtx", "metis")
        mirrors = [d.is_document or d.format in one_way for d in files.values()]
        lists_once = all(mirrors) and not chain.options.get("directed")  # else both ways were read
        undirected = [each.declared == UNDIRECTED for each in self.statements]
        # Whether each edge stands for its opposite too, if the graph is read as directed.
        self.is_mutual = all(undirected) and (lists_once or "declared_direction" in chain.options)
        # Whether the rows are the same, or follow from these, under either flag.
        self.suits_any_direction = not ranks.count("mixed_files") and (
            not (any(mirrors) and any(undirected))
            or (self.is_mutual and not chain.options.get("bipartite"))
        )
        self.heaviest = ranks.largest("heaviest")
        self.facts = {
            **{name: ranks.count(name) for name in ("nodes", "rows")},
            **({"outside_friends": ranks.count("outsiders")} if listed_only else {}),
            **chain.facts,
            "input_files": len(files),
            "input": self._described(),
        }

    def assemble(self, chain: Chain, **settings: Any) -> JobOutput:
        return chain.run(AssembleGraph, [self.ranked], (), settings)

    def without_weights(self) -> "GraphFiles":
        """The same edges, for an analysis that leaves their weights unused."""
        plain = copy.copy(self)
        plain.dialects = {s: replace(d, weighted=False) for s, d in self.dialects.items()}
        plain.facts = self.facts | {"input": plain._described()}
        return plain

    def _described(self) -> list[dict[str, Any]]:
        read = self.ranked.aggregates.joined("first_edges")
        firsts = {name: {"first_edge": edge} for name, edge in read if edge}
        return [
            {"file": source.name, **dialect.described(), **firsts.get(source.name, {})}
            for source, dialect in list(self.dialects.items())[:DESCRIBED_FILES]
        ]


def read_graph(
    chain: Chain, follows: Follows, weighted: bool, probabilities: bool
) -> GraphFiles | StoredGraph:
    needs_weights = weighted or chain.options.get("min_weight") is not None
    stored = StoredGraph.among_inputs(chain, needs_weights, probabilities)
    return stored or GraphFiles(chain, detect_files(chain, weighted, probabilities), follows)


def graph_facts(of_input: dict[str, Any], directed: bool) -> dict[str, Any]:
    """The summary's keys in their order, with room for those that later jobs find."""
    return (
        dict.fromkeys(("nodes", "edges", "rows", "self_loops")) | {"directed": directed} | of_input
    )


def _rank_ids(chain: Chain, files: dict[Source, Dialect], listed_only: bool) -> JobOutput:
    files = {
        replace(source, text_bytes=d.text_bytes or source.text_bytes): d
        for source, d in files.items()
    }
    chain.runner.require(sorted({name for file in files.items() for name in _libraries(*file)}))
    worthwhile = max(_FEW_RANKERS, sum(map(text_size, files)) // _BYTES_WORTH_A_RANKER)
    rankers = min(chain.plan_partitions(list(files)), worthwhile)
    splitters = _probe_splitters(chain, files, rankers) if rankers > 1 else []
    readables = [Readable(source, vars(dialect)) for source, dialect in files.items()]
    settings = {"rankers": rankers, "splitters": splitters, "listed_only": listed_only}
    is_json = any(d.container == "json" or d.format == "yelp" for d in files.values())
    return chain.read(RankIds, readables, holds_gil=is_json, **settings)


def _libraries(source: Source, dialect: Dialect) -> list[str]:
    return to_read(source.compression) or to_read(dialect.format)


def _probe_splitters(chain: Chain, files: dict[Source, Dialect], rankers: int) -> list[str] | None:
    """Ids that cut all ids into even ranges, judged by rows at evenly spaced places.

    Of a packed file only the start can be seen, which says little if it is sorted. That does no
    harm while one task could rank all that is unseen.
    """
    unseen = sum(text_size(source) for source, dialect in files.items() if not dialect.splittable)
    if unseen > PARTITION_BYTES or any(dialect.is_document for dialect in files.values()):
        return None
    sources, sizes = list(files), np.array(list(map(text_size, files)))
    ends, probes = np.cumsum(sizes), []
    for place in np.linspace(0, ends[-1], _PROBES_PER_RANKER * rankers, False, dtype=np.int64):
        number = int(np.searchsorted(ends, place, "right"))
        source, into = sources[number], int(place - ends[number] + sizes[number])
        start = into * source.size // int(sizes[number])
        probes.append(_probe_at(source, files[source], start))
    samples: list[Column] = [np.empty(0, np.int64)]
    for split in dict.fromkeys(probes):
        dialect = files[split.source]
        text = Text(split, chain.storage, dialect.encoding, skip_bad_rows=True)
        with contextlib.suppress(InputError, StopIteration):  # a mapper will name the row
            rows = next(read_edges(text, dialect))
            ids = join_columns([rows.source, rows.target, rows.listed, rows.vertices])
            samples.append(sort_ids(spread_over(ids, SAMPLED_IDS))[0])
    return splitters_of(join_columns(samples), rankers)


def _probe_at(source: Source, dialect: Dialect, start: int) -> Split:
    if not dialect.splittable:
        return Split(source)
    if dialect.container in COLUMNAR:
        return Split(source, start)  # the next row group
    end = min(source.size, max(start, dialect.heading_bytes) + _PROBE_BYTES)
    return Split(source, start if start > dialect.heading_bytes else 0, end)


def detect_files(
    chain: Chain, weighted: bool = False, probabilities: bool = False
) -> dict[Source, Dialect]:
    """The dialect of each input that holds rows."""
    hints = Hints.of(chain.options, weighted, probabilities)
    reads_as_edges = hints.columns or hints.format == "edges"
    results, files = {}, dict[Source, Dialect]()
    with contextlib.suppress(*[InputError] * bool(reads_as_edges)):  # then any part will do
        results = results_among(chain.sources["inputs"], chain.storage)
    for source, result in results.items():
        if result.summary["command"] == "replies":
            files[source] = own_result(chain.sample(source), result.columns, hints)
        elif not reads_as_edges:
            _check_neighbor_lists(result, hints)
            files[source] = own_result(chain.sample(source), result.columns, hints)
            files[source].hinted = DIRECTED if result.summary["directed"] else UNDIRECTED
    others = [source for source in chain.sources["inputs"] if source not in files]
    files |= detect_all(others, hints, chain.storage)
    return {source: files[source] for source in chain.sources["inputs"] if source in files}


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


def _check_sides(files: dict[Source, Dialect]) -> None:
    by_names = {d.sides != [*UNNAMED_SIDES]: source.name for source, d in files.items() if d.sides}
    if len(by_names) > 1:
        raise InputError(
            f"{by_names[True]} names its columns, but {by_names[False]} does not, so --bipartite "
            "would give a node two ids. Give every file its header."
        )


def _no_edges(chain: Chain) -> InputError:
    return InputError(f"{chain.input_name} is empty: it holds no edges. Check the file.")

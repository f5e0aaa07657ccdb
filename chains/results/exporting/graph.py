"""A graph as a network: its edges, with the columns of several results on its nodes.

A result holds no edges, so jobs read them again.
"""

import json
import os
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from chains.commands import GraphOptions, InputError, Path
from chains.commands.inputs import to_uri
from chains.commands.options import RunOptions
from chains.engine import Result
from chains.engine.output.origin import paths_behind
from chains.engine.output.result import SUCCESS, open_stored, read_summary
from chains.graph import GraphInput
from chains.graph.load import load
from chains.results.disk_dict import DiskDict
from chains.results.exporting.gephi import Network
from chains.results.names import Names
from chains.results.ranking import schema_of
from chains.results.table import Row, inner_results
from chains.runners.choose import storage_for
from mr_jobs.formats import shown
from mr_jobs.network.edges import ListEdges
from mr_jobs.storage.store import PART

_HOLD_EDGES = ("load", "neighbors", "replies")
_HOW_FILES_ARE_READ = {"encoding", "skip_bad_rows"} | (
    GraphOptions.__optional_keys__ - RunOptions.__optional_keys__
)
_REMEDY = "Give results of one graph, and name the input that they were made from with --edges."


def graph_network(
    given: Sequence[Result], edges: Path | None, names: Names, mrjob_options: Sequence[str]
) -> Network:
    holders = [result for result in given if result.summary["command"] in _HOLD_EDGES]
    if len(holders) + bool(edges) > 1:
        raise InputError(f"The edges come from one of --edges, {', '.join(_HOLD_EDGES)}. Name one.")
    analyses = [result for result in given if result not in holders]
    tables = [table for result in analyses for table in inner_results(result) or [result]]
    values = _NodeValues(tables)
    source = edges or next((holder.folder for holder in holders), None)
    directed = any(result.summary.get("directed", True) for result in analyses or holders)
    inputs = [source] if source else _inputs_of(given[0])
    graph, listed = _list_edges(inputs, analyses, directed, mrjob_options)
    read = _versions(*holders, graph, listed)
    for result in analyses:
        _check_unchanged(result, read, is_vouched_for=bool(edges))
    for table in tables:
        _check_same_graph(table, listed)
    names.check_fit([listed])
    weights: dict[str, type] = {"weight": float} if listed.summary["weighted"] else {}

    def nodes() -> Iterator[Row]:
        for node, target, _ in listed.rows():
            if not target:
                yield node, names.of(node) or node, *values.take(node)
        values.check_all_taken()

    rows = (row[: 2 + len(weights)] for row in listed.rows() if row[1])
    return Network(values.columns, nodes(), weights, rows, directed)


class _NodeValues:
    """A column that two results have gets their folders' names in front, or else their commands."""

    def __init__(self, tables: Sequence[Result]) -> None:
        self._tables, self._on_disk, self._untaken = tables, DiskDict(), Counter[int]()
        self.columns: dict[str, type] = {}
        uses = Counter(name for table in tables for name in table.columns) + Counter(["label"])
        folders = [os.path.basename(str(table.folder)) for table in tables]
        for number, table in enumerate(tables):
            columns, key, _ = schema_of(table)
            if list(key) != ["id"]:
                raise InputError(
                    f"{table.folder} does not have one row for each node, as the results of "
                    "`pagerank` or `communities` do. Leave it out, or export it alone as CSV."
                )
            is_distinct, at = folders.count(folders[number]) == 1, table.columns.index("id")
            folder = folders[number] if is_distinct else table.summary["command"]
            for name, kind in columns.items():
                if name != "id":
                    self._add_column(f"{folder}_{name}" if uses[name] > 1 else name, kind)
            for row in table.rows():
                self._on_disk.add(f"{number} {row[at]}", json.dumps(row[:at] + row[at + 1 :]))
                self._untaken[number] += 1

    def take(self, node: str) -> Iterator[Any]:
        for number, table in enumerate(self._tables):
            cells = self._on_disk.get(f"{number} {node}")
            self._untaken[number] -= bool(cells)
            yield from json.loads(cells) if cells else [None] * (len(table.columns) - 1)

    def check_all_taken(self) -> None:
        for number in +self._untaken:
            raise InputError(f"{self._tables[number].folder} has ids that no edge has. {_REMEDY}")

    def _add_column(self, name: str, kind: type) -> None:
        if name in self.columns:
            raise InputError(f"Two results give the column {shown(name)}. Rename one's folder.")
        self.columns[name] = kind


def _inputs_of(result: Result) -> list[Any]:
    """A summary names its input as it was typed."""
    summary = result.summary
    vertices = summary["options"].get("vertices")
    files = [each["file"] for each in summary.get("input", ())]
    is_whole = len(files) == summary.get("input_files") or summary["input"][0]["format"] == "stored"
    folders = (os.path.dirname(f) if PART.fullmatch(os.path.basename(f)) else f for f in files)
    inputs = [name for name in dict.fromkeys(folders) if name != vertices]
    if not is_whole or not all(result.storage.store(u).stat(u) for u in map(to_uri, inputs)):
        raise InputError(
            f"{result.folder} holds no edges, and its input ({files[0]}) cannot be found again "
            "from here. Name that with --edges."
        )
    return inputs


def _list_edges(
    inputs: list[Any], analyses: Sequence[Result], directed: bool, mrjob_options: Sequence[str]
) -> tuple[Result, Result]:
    """The stored graph and its edges, read as the first analysis did.

    `load` finds out whether there are usable weights.
    """
    asked = analyses[0].summary["options"] if analyses else {}
    common: dict[str, Any] = {"directed": directed, "mrjob_options": mrjob_options}
    uri = to_uri(inputs[0])
    storage = storage_for([uri], mrjob_options)
    stored = read_summary(uri, storage) or {}
    with tempfile.TemporaryDirectory(prefix="socialmr-") as scratch:
        if stored.get("command") == "load":
            graph = open_stored(uri, storage)
            common["min_weight"] = asked.get("min_weight")
        else:
            kept = {"min_weight", "bipartite"} if stored else _HOW_FILES_ARE_READ
            reading = {name: value for name, value in asked.items() if name in kept}
            graph = load(inputs, f"{scratch}/graph", **reading | common)
        weighted = graph.summary["weighted"]
        with GraphInput("load", graph, None, common) as given:
            edges = given.load(weighted=weighted).run(ListEdges, weighted=weighted)
            return graph, given.chain.finish(edges.with_summary(weighted=weighted))


def _versions(*results: Result) -> dict[str, list[Any]]:
    """The size and version that each input file had."""
    recorded = (result.summary.get("input_versions", {}) for result in results)
    return {to_uri(name): version for each in recorded for name, version in each.items()}


def _check_unchanged(result: Result, read: dict[str, list[Any]], is_vouched_for: bool) -> None:
    """A copy has another modification time, so of the files of --edges only the size counts."""
    if "input_versions" in result.summary:
        compared, then = slice(1 if is_vouched_for else 2), _versions(result)
        changed = [uri for uri in then if then[uri][compared] != read.get(uri, then[uri])[compared]]
    else:
        changed = [] if is_vouched_for else [uri for uri in read if _is_newer_input(uri, result)]
    if changed:
        raise InputError(
            f"{changed[0]} has changed since {result.folder} was made. Give results of one graph: "
            "run the analysis again. If the input was only copied or touched, name it with --edges."
        )


def _is_newer_input(uri: str, result: Result) -> bool:
    """For a stored result without versions. Its fingerprint holds the input's absolute path, so
    that would refuse every folder that was moved."""
    sealed, inputs = f"{result.folder}/{SUCCESS}", map(to_uri, paths_behind(result.summary))
    is_input = not {uri, os.path.dirname(uri)}.isdisjoint(inputs)
    is_local = os.path.exists(uri) and os.path.exists(sealed)
    return is_input and is_local and os.path.getmtime(uri) > os.path.getmtime(sealed)


def _check_same_graph(table: Result, listed: Result) -> None:
    is_read_alike = table.summary.get("directed") == listed.summary["directed"]
    for key in ("nodes", "edges") if is_read_alike else ("nodes",):
        if (own := table.summary.get(key)) not in (None, found := listed.summary[key]):
            raise InputError(
                f"{table.folder} is about {own:,} {key}, and the graph has {found:,}. {_REMEDY}"
            )

"""A folder that `load` wrote, as the input of a graph command."""

from dataclasses import replace
from typing import Any

from chains.engine import Chain
from chains.engine.output.result import Result, folders_of_parts, open_stored, read_summary
from chains.graph.direction import Statement
from mr_jobs.engine import Aggregates
from mr_jobs.errors import InputError
from mr_jobs.formats import Source
from mr_jobs.formats.graphs.column_names import named
from mr_jobs.formats.graphs.dialect import DIRECTED, UNDIRECTED, UNNAMED_SIDES, Dialect, Hints
from mr_jobs.formats.graphs.stored import DAMAGED
from mr_jobs.formats.graphs.yelp import TRAITS
from mr_jobs.graph.load import GRAPH_VERSION, LISTED, RANKS

_HOW_TO_READ = (
    "format", "delimiter", "columns", "header", "skip_lines", "comments", "all_friends", "encoding",
    "bipartite",
)  # fmt: skip
_KEYS: dict[str, Any] = {
    "graph_version": int, "nodes": int, "rows": int, "bad_rows": int, "directed": bool,
    "weighted": bool, "yelp_users": bool, "heaviest_row": int | float,
}  # fmt: skip
_KEYS_OF_VERSIONS: dict[int, dict[str, Any]] = {
    1: {"checksum": int},
    2: {
        "node_columns": dict,
        "node_values": dict,
        "edge_columns": dict,
        "renamed": dict,
        "stored_rows": int,
    },
}
_ID_BYTES = {True: 7, False: 20}  # as text, by whether they are read as numbers


class StoredGraph:
    @classmethod
    def among_inputs(cls, chain: Chain) -> "StoredGraph | None":
        for folder in folders_of_parts(source.uri for source in chain.sources["inputs"]):
            summary = read_summary(folder, chain.storage)
            if summary and summary["command"] == "load":
                return cls(chain, open_stored(folder, chain.storage))
            if not summary and _has_both_tables(chain, folder):
                raise InputError(
                    f"{folder} is a stored graph whose _summary.json is missing or damaged. Copy "
                    f"it again, or give {folder}/edges as the input, with its nodes as --vertices."
                )
        return None

    def __init__(self, chain: Chain, result: Result) -> None:
        self._chain, self.summary, self.name = chain, result.summary, str(result.folder)
        self._check_summary()
        self._is_lines = self.summary["graph_version"] == 1
        self._check_call()
        self.is_numbered = self._is_lines or not chain.sources.get("vertices")

    @property
    def statement(self) -> Statement:
        """Version 0.2 stored edges as directed unless it was told otherwise."""
        summary = self.summary
        was_told = not summary["directed"] or summary.get("options", {}).get("directed")
        basis = summary.get("direction", "declared" if was_told else "unknown")
        kind = DIRECTED if summary["directed"] else UNDIRECTED
        return Statement(kind * (basis == "declared"), kind * (basis == "hinted"), self.name)

    @property
    def sides(self) -> list[str]:
        """Version 0.3 kept only the flag, and the columns that it read."""
        if "sides" in self.summary or not self.summary.get("options", {}).get("bipartite"):
            return list(self.summary.get("sides", ()))
        ends = self.summary["input"][0].get("columns", [])[:2]
        return ends if len({end for end in ends if isinstance(end, str)}) == 2 else [*UNNAMED_SIDES]

    def dialects(self, hints: Hints) -> dict[Source, Dialect]:
        summary, drops_light = self.summary, self.summary.get("min_weight") is not None
        if hints.weighted and not summary["weighted"]:
            raise InputError(
                f"{self.name} was stored without weights. Run without weights, or repeat "
                "`socialmr load` with --weighted, which names any row that lacks one."
            )
        if hints.probabilities and hints.weighted and (heaviest := summary["heaviest_row"]) > 1:
            raise InputError(
                f"{self.name} has a weight of {heaviest:g}, but a probability must be a number "
                "from 0 to 1. Pass another --probability."
            )
        hints = replace(hints, weighted=True, signed=True) if drops_light else hints
        plain = replace(Dialect.of(hints), splittable=True, trusts_ids=True, sides=[])
        sources = self._chain.sources["inputs"]
        if self._is_lines:
            plain.format, plain.parts = "stored", {"weight": 0} if summary["weighted"] else {}
            plain.node_attributes = dict.fromkeys(["id", *TRAITS * summary["yelp_users"]], 0)
            return {source: replace(plain) for source in sources}
        return {source: self._table(source, plain) for source in sources}

    def check_read(self, ranks: Aggregates) -> None:
        counts = {} if self._chain.sources.get("vertices") else {"nodes": ranks.count("ids")}
        counts |= {"checksum": ranks.count("checksum")} if self._is_lines else {}
        self.check_counts(
            **counts, **{} if self._is_lines else {"stored_rows": ranks.count("rows")}
        )

    def check_counts(self, **found: int) -> None:
        if any(self.summary[key] != count for key, count in found.items()):
            raise InputError(f"{self.name}: {DAMAGED}")

    def merged_rows(self, ranks: Aggregates) -> int:
        """The repeats that version 1 added up."""
        unsaid = self.summary["rows"] - ranks.count("rows") if self._is_lines else 0
        return int(self.summary.get("repeated_rows", unsaid))

    def _table(self, source: Source, plain: Dialect) -> Dialect:
        summary, table = self.summary, source.uri.split("/")[-2]
        kinds = summary[f"{table[:-1]}_columns"]
        names = [*kinds, *RANKS.values(), LISTED]
        ends = ["id"] if table == "nodes" else ["source", "target"]
        read = [names.index(RANKS[end] if self.is_numbered else end) for end in ends]
        attributes = {name: n for n, name in enumerate(kinds) if name not in ends}
        dialect = replace(plain, container="parquet", names=names, least_kinds=kinds)
        if table == "nodes":
            dialect.only_nodes, dialect.parts = True, {"vertex": read[0], "listed": len(names) - 1}
            dialect.node_attributes = {"id": 0} | attributes if self.is_numbered else attributes
        else:
            weight = {"weight": attributes["weight"]} if summary["weighted"] else {}
            dialect.parts = dict(zip(ends, read, strict=True)) | weight
            dialect.edge_attributes = attributes
            renamed = summary["renamed"]
            renamed = renamed | {end: end for end in ends if not named(end, renamed)}
            dialect.aliases = {old: names.index(new) for old, new in renamed.items()}
        sizes = [size for name, size in summary["parts"].items() if name.startswith(table)]
        rows = summary["nodes" if table == "nodes" else "stored_rows"] * source.size // sum(sizes)
        dialect.text_bytes = (
            2 * rows * _ID_BYTES[self.is_numbered or bool(summary.get("integer_ids"))] or 1
        )
        return dialect

    def _check_summary(self) -> None:
        version = self.summary.get("graph_version")
        if isinstance(version, int) and version > GRAPH_VERSION:
            raise InputError(f"{self.name} was written by a later socialmr. Upgrade to read it.")
        keys = _KEYS | _KEYS_OF_VERSIONS[1 if version == 1 else 2]
        if not all(isinstance(self.summary.get(key), kind) for key, kind in keys.items()):
            raise InputError(f"{self.name}/_summary.json: {DAMAGED}")

    def _check_call(self) -> None:
        options, sources = self._chain.options, self._chain.sources
        parts = {f"{self.name}/{name}" for name, size in self.summary["parts"].items() if size}
        if {source.uri for source in sources["inputs"]} != parts:
            raise InputError(
                f"{self.name} is a stored graph, which is read whole and alone. Name only that "
                "folder, with no other file in it, or repeat `socialmr load` on all the input."
            )
        allowed = ["header", "comments", "encoding"] if sources.get("vertices") else []
        allowed += ["encoding"] if sources.get("names") else []
        allowed += ["bipartite"] if self.sides else []
        for option in (name for name in _HOW_TO_READ if name not in allowed):
            given = options.get(option)
            if given or (given is False and option not in ("all_friends", "bipartite")):
                raise InputError(
                    f"{self.name} is a stored graph, so its files have been read. "
                    f"Give --{option.replace('_', '-')} to `socialmr load` instead."
                )
        if self._is_lines and sources.get("vertices"):
            raise InputError(
                f"{self.name} is a stored graph of version 1, which takes no --vertices. Store it "
                f"anew with `socialmr load {self.name} -o DIR`."
            )
        if options.get("count") and self.summary.get("min_weight") is not None:
            raise InputError(f"{self.name} was stored with --min-weight, so give --count there.")


def _has_both_tables(chain: Chain, folder: str) -> bool:
    uris = {source.uri for source in chain.sources["inputs"]}
    return all(any(u.startswith(f"{folder}/{t}/") for u in uris) for t in ("nodes", "edges"))

"""A folder that `load` wrote, as the input of a graph command."""

from typing import Any

from chains.engine import Chain, JobOutput
from chains.engine.output.result import Result, results_among
from chains.graph.direction import Statement
from mr_jobs.errors import InputError
from mr_jobs.formats import Readable
from mr_jobs.formats.graphs.dialect import DIRECTED, UNDIRECTED
from mr_jobs.graph.load import DAMAGED, GRAPH_VERSION, ReadStoredGraph

_HOW_TO_READ = (
    "format", "delimiter", "columns", "header", "skip_lines", "comments", "vertices", "all_friends",
    "encoding", "bipartite",
)  # fmt: skip
_KEYS = {
    "graph_version": int, "nodes": int, "rows": int, "bad_rows": int, "checksum": int,
    "directed": bool, "weighted": bool, "yelp_users": bool, "heaviest_row": int | float,
}  # fmt: skip


class StoredGraph:
    @classmethod
    def among_inputs(
        cls, chain: Chain, weighted: bool = False, probabilities: bool = False
    ) -> "StoredGraph | None":
        results = results_among(chain.sources["inputs"], chain.storage).values()
        if not (result := next((r for r in results if r.summary["command"] == "load"), None)):
            return None
        stored = cls(chain, result)
        if weighted and not result.summary["weighted"]:
            raise InputError(
                f"{stored.name} was stored without weights. Run without weights, or repeat "
                "`socialmr load` with --weighted, which names any row that lacks one."
            )
        if probabilities and (heaviest := result.summary["heaviest_row"]) > 1:
            raise InputError(
                f"{stored.name} has a weight of {heaviest:g}, but a probability must be a number "
                "from 0 to 1. Pass another --probability."
            )
        return stored

    def __init__(self, chain: Chain, result: Result) -> None:
        self._chain, self._summary, self.name = chain, result.summary, str(result.folder)
        self._check_summary()
        self._check_call()
        summary = result.summary
        self.statements, self.is_yelp = [self._statement()], summary["yelp_users"]
        self.notes = summary.get("reading_notes", [])
        kept = ("nodes", "rows", "outside_friends", "bad_rows")
        self.facts = {key: summary[key] for key in kept if key in summary}
        self.is_mutual = summary.get("mutual", False)
        described = {"file": self.name, "format": "stored", "encoding": "utf-8"}
        self.facts |= {"input_files": len(chain.sources["inputs"]), "input": [described]}

    def assemble(self, chain: Chain, **settings: Any) -> JobOutput:
        lines = {"encoding": "utf-8", "splittable": True}
        parts = [Readable(source, lines) for source in self._chain.sources["inputs"]]
        settings["may_be_symmetric"] &= self._summary.get("symmetric", True)
        graph = chain.read(ReadStoredGraph, parts, **settings)

        def check() -> None:
            if any(
                graph.aggregates.count(key) != self._summary[key] for key in ("checksum", "nodes")
            ):
                raise InputError(f"{self.name}: {DAMAGED}")
            merged = self._summary["rows"] - graph.aggregates.count("stored_arcs")
            if settings["meaning"] != "strength" and self._summary.get("repeated_rows", merged):
                raise InputError(
                    f"{self.name} was stored with the weights of repeated edges added up, which "
                    f"is wrong for a {settings['meaning']}. Give the files that it was loaded from."
                )

        graph.then(check)
        return graph

    def _statement(self) -> Statement:
        """Version 0.2 stored edges as directed unless it was told otherwise."""
        summary = self._summary
        was_told = not summary["directed"] or summary.get("options", {}).get("directed")
        basis = summary.get("direction", "declared" if was_told else "unknown")
        kind = DIRECTED if summary["directed"] else UNDIRECTED
        return Statement(kind * (basis == "declared"), kind * (basis == "hinted"), self.name)

    def _check_summary(self) -> None:
        version = self._summary.get("graph_version")
        if isinstance(version, int) and version > GRAPH_VERSION:
            raise InputError(f"{self.name} was written by a later socialmr. Upgrade to read it.")
        if not all(isinstance(self._summary.get(key), kind) for key, kind in _KEYS.items()):
            raise InputError(f"{self.name}/_summary.json: {DAMAGED}")

    def _check_call(self) -> None:
        parts = {f"{self.name}/{name}" for name, size in self._summary["parts"].items() if size}
        if {source.uri for source in self._chain.sources["inputs"]} != parts:
            raise InputError(
                f"{self.name} is a stored graph, which is read whole and alone. Name only that "
                "folder, with no other file in it, or repeat `socialmr load` on all the input."
            )
        for option in _HOW_TO_READ:
            given = self._chain.options.get(option)
            if given or (given is False and option not in ("all_friends", "bipartite")):
                raise InputError(
                    f"{self.name} is a stored graph, so its files have been read. "
                    f"Give --{option.replace('_', '-')} to `socialmr load` instead."
                )

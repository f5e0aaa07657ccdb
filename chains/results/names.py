"""`--names`: the names that a table gives ids, and results with them."""

import csv
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any

from typing_extensions import TypedDict

from chains.commands import Flag, InputError, Path, plural, with_notes
from chains.commands.inputs import find_files, to_uri
from chains.engine.output.result import Result
from chains.results.disk_dict import DiskDict
from chains.runners.choose import storage_for
from mr_jobs.engine.rows import list_items
from mr_jobs.formats import BadRow, Sample, Source, shown, unpack
from mr_jobs.formats.names import read_names
from mr_jobs.storage import Storage

# The columns that hold a node or a list of nodes, and those that their names get.
_NODES = {"id": "name"} | {
    column: f"{column}_name" for column in ("candidate", "previous", "source", "target", "author")
}
_LISTS = {f"{one}s": f"{one}_names" for one in ("friend", "peer", "member", "candidate")}
_KEYS_WITH_NODES = ("highest_ranked", "path", "seeds")

NamesFile = Annotated[
    Path | None, Flag("add names from this table of nodes, or from Yelp's user file", "FILE")
]
NameColumns = Annotated[
    Sequence[str] | None, Flag("the columns of --names to read, by name or from 1", "ID,NAME")
]


class NameOptions(TypedDict, total=False):
    names: NamesFile
    name_columns: NameColumns
    encoding: Annotated[str | None, Flag("the encoding of --names (default: detected)", "NAME")]
    skip_bad_rows: Annotated[bool, Flag("count rows that cannot be read, and go on")]


class Names:
    """Without `--names`, it knows none and changes nothing."""

    def __init__(self, sources: Iterable[Source], storage: Storage, options: Mapping[str, Any]):
        self.file, self.notes = options.get("names"), list[str]()
        self._on_disk, self._sides = DiskDict(), set[str]()
        columns = options.get("name_columns")
        if columns is not None and (not self.file or len(set(columns)) != 2 or columns[2:]):
            raise InputError("--name-columns takes two columns of the --names file, as ID,NAME.")
        for source in sources:
            self._read(Sample.of(source, storage, options.get("encoding")), options)
        if self.file and next(iter(self._on_disk), None) is None:
            raise InputError(f"{self.file} holds no names. Check the file, or pass --name-columns.")

    @classmethod
    def read(cls, options: Mapping[str, Any], mrjob_options: Sequence[str]) -> "Names":
        given = [] if options.get("names") is None else [options["names"]]
        storage = storage_for(list(map(to_uri, given)), mrjob_options)
        with tempfile.TemporaryDirectory(prefix="socialmr-") as spool:
            files = [file.source for file in find_files(given, storage, spool)] if given else []
            return cls(
                [part for f in files if f.size for part in unpack(f, storage)], storage, options
            )

    def of(self, node: str) -> str | None:
        """In a bipartite graph, a table of `movieId` names `movieId:7` and not `userId:7`."""
        if not self.file:
            return None
        side, colon, own = node.partition(":")
        name: str | None = self._on_disk.get(node)
        return name or (self._on_disk.get(own) if colon and side in self._sides else None)

    def with_id(self, node: str) -> str:
        return f"{name} ({node})" if (name := self.of(node)) else node

    def check_fit(self, results: Sequence[Result]) -> None:
        """A table of other ids would leave every name empty."""
        if not self.file:
            return
        if not (with_nodes := [result for result in results if _node_columns(result.summary)]):
            raise InputError("--names is for results with nodes or authors in a column. Drop it.")
        example = None
        for node in (node for result in with_nodes for node in _nodes_of(result)):
            if self.of(node):
                return
            example = example or node
        if example:
            raise InputError(
                f"{self.file} names none of the result's ids: it has ids like "
                f"{shown(next(iter(self._on_disk)))}, and the result like {shown(example)}. Give "
                "this graph's table, or choose its columns with --name-columns ID,NAME."
            )

    def added_to_summary(self, summary: dict[str, Any]) -> dict[str, Any]:
        """Each column of ids is followed by one of names, and so is each key that lists ids."""
        for key in _KEYS_WITH_NODES if self.file else ():
            if listed := summary.get(key):
                summary = summary | {f"{key}_names": [self.of(node) or node for node in listed]}
        if not self.file or not (named := _node_columns(summary)):
            return summary
        columns: dict[str, str] = {}
        for column, kind in zip(summary["columns"], summary["types"], strict=True):
            columns[column] = kind
            if column in named:
                if named[column] in summary["columns"]:
                    raise InputError(f"The result has a column `{named[column]}`. Drop --names.")
                columns[named[column]] = "text"
        top = list(map(list, self.added_to_rows(summary, summary["top"])))
        return summary | {"columns": list(columns), "types": list(columns.values()), "top": top}

    def added_to_rows(
        self, summary: dict[str, Any], rows: Iterable[Sequence[Any]]
    ) -> Iterator[tuple[Any, ...]]:
        named = _node_columns(summary)
        for row in rows:
            cells = []
            for column, cell in zip(summary["columns"], row, strict=True):
                cells += [cell, self._spelled(column, cell)] if column in named else [cell]
            yield tuple(cells)

    def added_to(self, result: Result) -> Result:
        return _NamedResult(result, self) if self.file else result

    def in_top_rows(self, summary: dict[str, Any]) -> dict[str, Any]:
        """For a page, where a name stands in the id's place."""

        def spell(column: str, cell: Any) -> Any:
            if column not in named:
                return cell
            return self._spelled(column, cell) if column in _LISTS else self.with_id(cell)

        named = _node_columns(summary) if self.file else {}
        return summary | {"top": [list(map(spell, summary["columns"], r)) for r in summary["top"]]}

    def _spelled(self, column: str, cell: str) -> str:
        """In a list, an id without a name stands for itself, so that the two lists line up."""
        if column not in _LISTS:
            return self.of(cell) or ""
        return ",".join(list_items(self.of(node) or node for node in _listed(cell)))

    def _read(self, sample: Sample, options: Mapping[str, Any]) -> None:
        text = sample.text(options.get("skip_bad_rows", False))
        for side, node, name in read_names(text, sample, options.get("name_columns") or ()):
            self._sides.add(side)
            if not self._on_disk.add(node, name) and (earlier := self._on_disk.get(node)) != name:
                twice = f"{shown(node)} is named {shown(name)} here and {shown(earlier)} before"
                text.reject(BadRow(twice, "Keep one of the two rows"))
        if text.bad_rows:
            self.notes.append(f"Skipped {plural(text.bad_rows, 'bad row')} of {text.name}.")

    def noted_in(self, summary: dict[str, Any]) -> dict[str, Any]:
        return with_notes(summary, self.notes)


class _NamedResult(Result):
    def __init__(self, result: Result, names: Names) -> None:
        super().__init__(names.added_to_summary(result.summary), result.folder, result.storage)
        self._plain, self._names = result, names

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return self._names.added_to_rows(self._plain.summary, self._plain.rows())


def _node_columns(summary: dict[str, Any]) -> dict[str, str]:
    """Beside a `discussion`, an id is a message's."""
    columns = dict(zip(summary["columns"], summary["types"], strict=True))
    known = {} if "discussion" in columns else _NODES | _LISTS
    return {name: known[name] for name in columns if name in known and columns[name] == "text"}


def _nodes_of(result: Result) -> Iterator[str]:
    named = _node_columns(result.summary)
    for row in result.rows():
        for column, cell in zip(result.columns, row, strict=True):
            if column in named:
                yield from _listed(cell) if column in _LISTS else [cell]


def _listed(cell: str) -> list[str]:
    return next(csv.reader([cell]), [])

"""A result folder, opened for reading."""

import html
import io
import itertools
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from chains.commands.inputs import to_uri
from chains.engine.output.joining import joined
from chains.engine.output.messages import MESSAGE_COLUMNS, intention_of, message_row
from chains.engine.output.migration import migrated
from chains.runners.choose import storage_for
from mr_jobs.engine.rows import as_text, unescape
from mr_jobs.engine.strings import to_arrow
from mr_jobs.engine.table import Column, texts
from mr_jobs.errors import InputError
from mr_jobs.formats import Source
from mr_jobs.formats.values import typed
from mr_jobs.storage import COPY_BYTES, Storage, Store
from mr_jobs.storage.store import PART, Seekable

if TYPE_CHECKING:
    import pandas

FORMAT_VERSION = 1
SUMMARY = "_summary.json"
SUCCESS = "_SUCCESS"
TYPES: dict[str, type] = {"text": str, "integer": int, "real": float, "json": dict}

_ROWS_AT_ONCE = 50_000
_ANY_PART = re.compile(rf"(?s)(.*)/({PART.pattern}|(nodes|edges)/{PART.pattern}\.parquet)")
# Of a graph's text columns.
_NOT_ONE_ID = ("friends", "peers", "members", "candidates", "outcome", "period")

_read_by_spark: list["Result"] = []  # a DataFrame is lazy, so a temporary folder must last


class Result:
    """What an analysis returns. Without an output folder, its rows last as long as this object.

    It is accepted wherever its folder would be.
    """

    is_named = True  # its folder is the user's

    def __init__(self, summary: dict[str, Any], folder: str | None, storage: Storage) -> None:
        self.summary = summary
        self.folder = folder
        self.storage = storage

    @property
    def columns(self) -> list[str]:
        return list(self.summary["columns"])

    @property
    def types(self) -> list[type]:
        """For each column: `str`, `int`, `float`, or `dict` for a JSON object."""
        return [TYPES[name] for name in self.summary["types"]]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Stream the rows, typed, part by part. Ids are always `str`."""
        if not self.columns:  # a stored graph's lines are no rows
            return
        if self.summary["types"] == ["json"]:  # JSON Lines, which need no escapes of ours
            yield from ((json.loads(line),) for _, _, line in self._lines())
            return
        parsers = [unescape if kind is str else kind for kind in self.types]
        parsers = list(map(_unless_empty, parsers)) if self._has_gaps else parsers
        for part, row, line in self._lines():
            try:
                cells = zip(parsers, line.split("\t"), strict=True)
                yield tuple(parse(cell) for parse, cell in cells)
            except ValueError:
                raise InputError(f"{part}, row {row} is damaged. Run the analysis again.") from None

    def arrow(self) -> pa.Table:
        """All rows as an Arrow table. Ids are integers if all of the graph's are. A message is
        its JSON text. A profile joins its attributes and its analyses."""
        if inner := self.inner():
            return joined(inner)
        batches, table = list(self._batches()), {}
        for at, (name, kind) in enumerate(self._kinds.items()):
            pieces = [batch[at] for batch in batches] or [np.empty(0, np.int64)]
            table[name] = pa.chunked_array([_to_arrow(p, kind, self._has_gaps) for p in pieces])
        return pa.table(table)

    def frame(self) -> "pandas.DataFrame":
        """All rows as a pandas frame. Ids are integers if all of the graph's are. A message has a
        column for each field, and its intention toward its parent."""
        if dict in self.types:
            rows = ((*message_row(each), intention_of(each)) for (each,) in self.rows())
            return _pandas().DataFrame(rows, columns=[*MESSAGE_COLUMNS, "intention"])
        return as_frame(self.arrow())

    def spark(self) -> Any:
        """All rows as a DataFrame of the active Spark session, typed as by `arrow`. The executors
        read them from the result's folder."""
        from chains.runners.spark.tables import read_rows

        if self.inner() or not self.columns:
            raise InputError("This result has no rows of its own. Take one that is inside it.")
        _read_by_spark.append(self)
        folder = os.fspath(self)  # rows that were in memory have parts only now
        parts = [f"{folder}/{name}" for name in self.summary["parts"]]
        return read_rows(parts, self._kinds, self._has_gaps, self.is_named)

    def inner(self) -> list["Result"]:
        """Those that a profile holds. Other results hold none."""
        summary = self.summary
        held = summary["contents"] if "analyses" in summary else ()
        files = summary.get("report"), summary.get("sketch")
        folders = (f"{self.folder}/{name}" for name in held if name not in files)
        return [open_stored(folder, self.storage) for folder in folders]

    def __fspath__(self) -> str:
        if self.folder is None:
            raise InputError("A dry run has no result. Leave out dry_run.")
        return self.folder

    def __repr__(self) -> str:
        return f"<Result of {self.summary['command']}: {', '.join(self.columns) or 'no rows'}>"

    def _repr_html_(self) -> str:
        """For a notebook: its figures, its top rows and its notes."""
        figures = [
            f"{key} {_shown(value)}"
            for key, value in itertools.takewhile(
                lambda it: it[0] != "columns", self.summary.items()
            )
            if type(value) in (int, float) and value and key != "format_version"
        ]
        rows = [("th", self.columns), *(("td", row) for row in self.summary.get("top", ()))]
        cells = ("".join(f"<{tag}>{_shown(c)}</{tag}>" for c in row) for tag, row in rows)
        notes = "".join(f"<p>{_shown(note)}</p>" for note in self.summary.get("notes", ()))
        heading = (
            f"<p><b>{_shown(self.summary['command'])}</b> {html.escape(', '.join(figures))}</p>"
        )
        return f"{heading}<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>{notes}"

    @property
    def _kinds(self) -> dict[str, type]:
        """The type of each column in a table, where ids may be integers."""
        kinds = dict(zip(self.columns, self.types, strict=True))
        for name, kind in kinds.items():
            is_id = kind is str and name not in _NOT_ONE_ID and self.summary.get("integer_ids")
            kinds[name] = int if is_id and (name == "id" or not self._has_gaps) else kind
        return kinds

    @property
    def _has_gaps(self) -> bool:
        """An attribute may be missing."""
        return bool(self.summary["command"] == "attributes")

    def _batches(self) -> Iterator[Sequence[Column]]:
        """The columns of some rows at a time."""
        rows = ((line,) for *_, line in self._lines()) if dict in self.types else self.rows()
        while batch := list(itertools.islice(rows, _ROWS_AT_ONCE)):
            columns = zip(zip(*batch, strict=True), self.types, strict=True)
            if self._has_gaps:
                yield [texts("" if c is None else str(c) for c in cells) for cells, _ in columns]
            else:
                yield [np.array(c, k) if k in (int, float) else texts(c) for c, k in columns]

    def _lines(self) -> Iterator[tuple[str, int, str]]:
        for name, size in self.summary["parts"].items():
            part = f"{self.folder}/{name}"
            stored = io.BufferedReader(Seekable(self.storage.store(part), part, size), COPY_BYTES)
            with io.TextIOWrapper(stored, "utf-8", newline="\n") as lines:
                for row, line in enumerate(lines, 1):
                    yield part, row, line.removesuffix("\n")


def as_frame(table: pa.Table) -> "pandas.DataFrame":
    """Integers with gaps stay integers, which floats would round."""
    has_gaps = any(column.null_count for column in table.columns if column.type == pa.int64())
    with_gaps = {pa.int64(): _pandas().Int64Dtype()}
    return table.to_pandas(types_mapper=with_gaps.get if has_gaps else None)


def _pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("frame() needs pandas: pip install pandas") from None
    return pandas


def _to_arrow(column: Column, kind: type, has_gaps: bool) -> pa.Array:
    """Of ids as integers, the start of a path has none before it."""
    if kind not in (int, float):
        return typed(as_text(column), "text") if has_gaps else as_text(column).arrow
    if column.dtype != object:
        return to_arrow(np.asarray(column, kind))
    return typed(as_text(column), "integer" if kind is int else "real")


def _unless_empty(parse: Callable[[str], Any]) -> Any:
    return lambda cell: parse(cell) if cell else None


def _shown(value: Any) -> str:
    """Users' text stays text, for HTML and for the mathematics that notebooks set between $."""
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return html.escape(text).replace("$", "<span>$</span>")


def open_result(folder: str | os.PathLike[str], *, mrjob_options: tuple[str, ...] = ()) -> Result:
    """Open a result folder, local, on HDFS or on S3, checking that it is whole."""
    uri = to_uri(folder)
    return open_stored(uri, storage_for([uri], mrjob_options))


def open_stored(uri: str, storage: Storage) -> Result:
    summary = read_summary(uri, storage)
    if summary is None:
        raise InputError(f"{uri} is not a socialmr result. Name a folder that -o wrote.")
    if summary["format_version"] > FORMAT_VERSION:
        raise InputError(f"{uri} was written by a later socialmr. Upgrade to read it.")
    folders = {f"{uri}/{name}".rpartition("/")[0] for name in (*summary["parts"], SUCCESS)}
    entries = ((f, entry) for f in folders for entry in storage.store(uri).children(f))
    sizes = {f"{f}/{entry.name}".removeprefix(f"{uri}/"): entry.size for f, entry in entries}
    for name, size in {**summary["parts"], SUCCESS: 0}.items():
        if sizes.get(name) != size:
            raise InputError(f"{uri}/{name} is missing or changed. Copy the folder or run again.")
    return Result(migrated(summary), uri, storage)


def results_among(sources: Iterable[Source], storage: Storage) -> dict[Source, Result]:
    """The result of each input that is a part of one. A copy with a part missing is refused."""
    paths = {source: source.uri.rpartition("/") for source in sources}
    parts = {source: folder for source, (folder, _, name) in paths.items() if PART.fullmatch(name)}
    results = {f: open_stored(f, storage) for f in {*parts.values()} if read_summary(f, storage)}
    return {source: results[folder] for source, folder in parts.items() if folder in results}


def folders_of_parts(uris: Iterable[str]) -> list[str]:
    """Those that may be results or stored graphs.

    >>> folders_of_parts(["/a/part-0", "/b/edges/part-0.parquet", "/c/d.csv"])
    ['/a', '/b']
    """
    return sorted({part[1] for part in map(_ANY_PART.fullmatch, uris) if part})


def write_summary(summary: dict[str, Any], folder: str, store: Store) -> None:
    """That makes a result of a folder with its parts."""
    text = json.dumps(summary, indent=1, ensure_ascii=False) + "\n"
    store.write_bytes(f"{folder}/{SUMMARY}", text.encode(errors="backslashreplace"))
    store.write_bytes(f"{folder}/{SUCCESS}", b"")


def read_summary(folder: str, storage: Storage) -> dict[str, Any] | None:
    """The folder's summary, if it has one of ours."""
    try:
        summary = json.loads(storage.store(folder).read_bytes(f"{folder}/{SUMMARY}"))
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None
    is_ours = isinstance(summary, dict) and {"format_version", "command", "parts"} <= set(summary)
    return summary if is_ours else None

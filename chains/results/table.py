"""A stored result, opened for its rows: as the flat table that files and databases take."""

import itertools
import operator
from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Any, NamedTuple

from chains.commands import Flag, InputError, Path
from chains.commands.inputs import listed
from chains.commands.options import NameOptions
from chains.discussion.defeaters import WITH_CHANCES
from chains.engine.output.messages import MESSAGE_COLUMNS, message_row
from chains.engine.output.origin import paths_behind
from chains.engine.output.result import Result, open_result, open_stored
from chains.results.ranking import holds_messages, schema_of
from mr_jobs.engine.result_schema import CHUNK

Row = tuple[Any, ...]


class ShownNames(NameOptions, total=False):
    encoding: Annotated[str | None, Flag("the encoding of tables (default: detected)", "NAME")]
    skip_bad_rows: Annotated[bool, Flag("count rows that cannot be read, and go on")]


class TableLayout(NamedTuple):
    columns: dict[str, type]  # str, int or float
    key: list[str]  # the columns that tell one row from all others


class FlatTable(NamedTuple):
    columns: dict[str, type]
    key: list[str]
    rows: Iterator[Row]

    @property
    def layout(self) -> TableLayout:
        return TableLayout(self.columns, self.key)


MESSAGES = TableLayout(MESSAGE_COLUMNS, ["discussion", "id"])


Folder = Annotated[Path, Flag("a result: local, hdfs:// or s3://", "DIR")]
Folders = Annotated[
    Path | Sequence[Path], Flag("results: local, hdfs:// or s3://", "DIR", is_repeated=True)
]


def open_all(folders: Folders, mrjob_options: Sequence[str]) -> list[Result]:
    if not listed(folders):
        raise InputError("Name at least one result folder.")
    return [open_result(folder, mrjob_options=tuple(mrjob_options)) for folder in listed(folders)]


def inputs_of(results: Sequence[Result]) -> list[str]:
    """What no page or export of these results may replace."""
    sketches = [f"{r.folder}/{r.summary['sketch']}" for r in results if "sketch" in r.summary]
    return [*sketches, *(path for result in results for path in paths_behind(result.summary))]


def with_chances(verdicts: Result) -> Result:
    """The same rows with their probabilities, where it has those inside."""
    if "top_probabilities" not in verdicts.summary:
        return verdicts
    return open_stored(f"{verdicts.folder}/{WITH_CHANCES}", verdicts.storage)


def unlike(messages: Result, verdicts: Result) -> str:
    """What the verdicts rest on that the messages do not have, if anything."""
    own, other = verdicts.summary, messages.summary
    for key in ("nodes", "links", "attacks", "supports"):
        if own[key] != other[key]:
            return f"{own[key]:,} {key}"
    is_filtered = "intentions" in other["options"]  # then it counted labels that it did not keep
    if own.get("label_sources") != other.get("label_sources") and not is_filtered:
        return "other labels"
    sums = [each["checksum"] for each in (own, other) if "checksum" in each]
    return "other weights" if sums and max(sums) - min(sums) > 0.002 else ""


def check_has_rows(result: Result) -> None:
    if inner := result.inner():
        raise InputError(
            f"{result.folder} holds several results. Name one of them, such as {inner[0].folder}."
        )
    if not result.columns:
        raise InputError(
            f"{result.folder} is a stored graph, which has no rows. Run an analysis on it."
        )


def flatten(result: Result) -> FlatTable:
    columns, key, _ = schema_of(result)
    if holds_messages(result):
        return FlatTable(*MESSAGES, (message_row(row[0]) for row in result.rows()))
    if CHUNK in key:
        return FlatTable(columns | {CHUNK: int}, [*key], _number_chunks(result.rows()))
    return FlatTable(columns, [*key], result.rows())


def records(result: Result) -> Iterator[dict[str, Any]]:
    """The rows as JSON objects. Messages keep their nested form."""
    if holds_messages(result):
        return (message for (message,) in result.rows())
    table = flatten(result)
    return (dict(zip(table.columns, row, strict=True)) for row in table.rows)


def _number_chunks(rows: Iterable[Row]) -> Iterator[Row]:
    """A node's chunks follow each other in its part.

    >>> list(_number_chunks([("a", "b"), ("a", "c"), ("b", "a")]))
    [('a', 'b', 1), ('a', 'c', 2), ('b', 'a', 1)]
    """
    for _, chunks in itertools.groupby(rows, operator.itemgetter(0)):
        for number, chunk in enumerate(chunks, 1):
            yield (*chunk, number)

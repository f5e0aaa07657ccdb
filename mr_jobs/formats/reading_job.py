"""The first step of every chain: mappers that read the user's files."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import ujson

from mr_jobs.engine import BlockJob, Outgoing, Partition, Sender, Step
from mr_jobs.engine.inbox import MAPPED, Record
from mr_jobs.engine.table import Table, Texts, texts
from mr_jobs.errors import SocialmrError
from mr_jobs.formats.source import Source, Split
from mr_jobs.formats.text import EXAMPLES, RowError, Text
from mr_jobs.storage import Storage, path_of

Inputs = Iterable[tuple[Text, dict[str, Any]]]  # splits, each with the driver's dialect

_SPLITS_IN_A_LINE = 1000  # whose rows a mapper sends on together


class SplitAccounts(Table):
    account: Texts  # split, file, start, rows, bad rows, examples, failure


class ReadingJob(BlockJob):
    """Subclasses write `read`, and start with `self.reading(Step(...))`.

    A line of input lists splits, which the mapper opens itself. Hadoop's own reader knows nothing
    of UTF-16 or zip files, and would start a mapper for each small file.
    """

    storage: Mapping[str, Any] = MappingProxyType({})
    skip_bad_rows: bool = False
    # The first split and the dialect of each file that Hadoop reads all the same.
    streamed: Mapping[str, Any] = MappingProxyType({})
    stream_bytes: int = 0  # the size of Hadoop's splits

    def read(self, inputs: Inputs, sender: Sender) -> Outgoing:
        raise NotImplementedError

    def pick_protocols(self, step_num: int, step_type: str) -> tuple[Any, Any]:
        read, write = super().pick_protocols(step_num, step_type)
        return ujson.loads if (step_num, step_type) == (0, "mapper") else read, write

    def input_pairs(self, lines: Iterable[bytes]) -> Iterable[Any]:
        file, start = (os.environ.get(f"mapreduce_map_input_{it}", "") for it in ("file", "start"))
        if path_of(file) not in self.streamed:
            return super().input_pairs(lines)
        first, dialect = self.streamed[path_of(file)]
        earlier_splits, is_askew = divmod(int(start), self.stream_bytes)
        if is_askew:
            raise SocialmrError(
                "Hadoop ignored the size that was set for its splits. Ask that the site's "
                "mapreduce.input.fileinputformat.split.minsize not be final."
            )
        place = {"start": int(start), "number": first["number"] + earlier_splits}
        return [(lines, [(first | place, dialect)])]

    def read_splits(self, stream: Any, splits: list[Any]) -> Iterator[Record]:
        storage, opened = Storage(**self.storage), list[Text]()

        def inputs() -> Inputs:
            for given, dialect in splits:
                split = Split(**given | {"source": Source(**given["source"])})
                opened.append(Text(split, storage, dialect["encoding"], self.skip_bad_rows, stream))
                yield opened[-1], dialect

        sender = Sender(splits[0][0]["number"], self.partitions, MAPPED, self.steps()[0].takes)
        failure = None
        try:
            for records in self.read(inputs(), sender):
                yield from records
        except RowError as error:
            if not opened[-1].split.number:
                raise
            failure = error  # only a reducer learns how many rows came before
        accounts = [_account(text, failure if text is opened[-1] else None) for text in opened]
        yield from sender.post(SplitAccounts(texts(accounts)), 0)

    def reading(self, step: Step) -> Step:
        """The step, with mappers that read, and a tally of the rows that they could not."""

        def read(here: Partition) -> Outgoing:
            here.report(**_tally(here.read(SplitAccounts).account))
            yield from step["reducer"](here)

        counting = Step(read, [*step.reads, SplitAccounts], step.sends, step.may_send, step.carries)
        counting.is_local = step.is_local
        return counting.after_mapper(mapper=self.read_splits)


def manifest_lines(splits: Sequence[tuple[Split, dict[str, Any]]]) -> Iterator[bytes]:
    """A mapper's input: splits, each with its dialect."""
    listed = [(vars(split) | {"source": vars(split.source)}, how) for split, how in splits]
    for start in range(0, len(listed), _SPLITS_IN_A_LINE):
        yield ujson.dumps([None, listed[start : start + _SPLITS_IN_A_LINE]]).encode() + b"\n"


def _account(text: Text, failure: RowError | None) -> list[Any]:
    errors = [(error.row, error.problem) for error in ([failure] if failure else text.examples)]
    split = text.split
    return [split.number, text.name, split.start, text.row, text.bad_rows, errors, bool(failure)]


def _tally(accounts: Iterable[list[Any]]) -> dict[str, Any]:
    """The rows that were skipped, numbered from their file's start. Raises the first failure."""
    skipped, examples, before = 0, list[RowError](), 0
    for split, name, start, rows, bad_rows, errors, has_failed in sorted(accounts):
        before = before if start else 0
        examples += (RowError.at(name, split, before + row, problem) for row, problem in errors)
        if has_failed:
            raise examples[-1]
        skipped, before = skipped + bad_rows, before + rows
    return {"bad_rows": skipped, "bad_examples": list(map(str, examples[:EXAMPLES]))}

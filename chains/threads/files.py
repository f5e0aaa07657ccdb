"""Discussions in the user's files: the driver decides from samples how they are read."""

from dataclasses import asdict
from typing import Any

from chains.engine import Chain
from chains.output.result import results_among
from mr_jobs.errors import InputError
from mr_jobs.libraries import to_read
from mr_jobs.reading import Readable, Split, Text
from mr_jobs.reading.discussions import doubts, samples
from mr_jobs.reading.discussions.detect import detect_messages
from mr_jobs.reading.discussions.layout import Conventions, parse_fields
from mr_jobs.reading.discussions.names import USUAL
from mr_jobs.reading.discussions.read import HOLD_RECORDS
from mr_jobs.reading.discussions.samples import FileSample

_SAMPLED_FILES = 20


class DiscussionFiles:
    """Making it refuses what the samples show would be misread."""

    def __init__(self, chain: Chain) -> None:
        _refuse_other_results(chain)
        self._chain, options, sources = chain, chain.options, chain.sources["inputs"]
        self._given = given = parse_fields(options.get("fields") or ())
        self._files = dict(detect_messages(sources, chain.sample, options.get("format"), given))
        self.readables = [Readable(source, asdict(how)) for source, how in self._files.items()]
        self.libraries = {name for source in sources for name in to_read(source.compression)}
        self.conventions = Conventions(not options.get("no_floor"), given, zero_is_id=True)
        self._samples = self._sampled()
        if any(s.keys or s.messages for s in self._samples) or len(self._samples) < len(
            self._files
        ):
            doubts.check_fields(self._samples, given)  # or it is refused as empty
        for decide in (samples.how_rows_read, samples.how_ids_match, samples.how_files_differ):
            before, self.conventions = self.conventions, decide(self._samples, self.conventions)
            if before != self.conventions and (
                self.conventions.has_tables or self.conventions.prefixes
            ):
                self._samples = self._sampled()
        self._doubts: list[str] = []
        for sample in self._samples:
            doubts.check_ids(sample, given)
            self._doubts += (found := list(doubts.unread_replies(sample, given)))
            if found and any(message.parent for message in sample.messages):
                raise InputError(found[0])  # they would hang from their post, and none seem missing

    def notes(self, has_links: bool) -> list[str]:
        """Once all is read. Refuses input without replies, if they may be in an unread field."""
        if self._doubts and not has_links:
            raise InputError(self._doubts[0])
        tables = [sample for sample in self._samples if sample.is_table]
        notes = (
            self._doubts[:1] + [n for t in tables for n in doubts.unread_parts(t, self._given)][:1]
        )
        for name in [s.name for s in self._files if s.compression == "xlsx" and s.member][:1]:
            notes.append(f"Of a workbook only one sheet is read: {name}. Save others as files.")
        for name in [name for t in tables for name in t.fields_of("parent") if not has_links][:1]:
            notes.append(
                f"No value of {name!r} is the id of a message here, so nothing is linked. "
                "If another field is the parent, pass --fields parent=NAME."
            )
        if self.conventions.posts_apart:
            notes.append("Posts and comments use the same ids, so a post's starts with post:.")
        if self.conventions.files_apart:
            notes.append("The files use the same ids, so each has discussions of its own.")
        return notes

    def facts(self) -> dict[str, Any]:
        tables = {sample.name: _fields(sample) for sample in self._samples if sample.is_table}
        described = [
            {"file": source.name, "format": dialect.format, "encoding": dialect.encoding}
            | tables.get(source.name, {})
            for source, dialect in self._files.items()
        ]
        return {"input_files": len(described), "input": described[:_SAMPLED_FILES]}

    def _sampled(self) -> list[FileSample]:
        """Of many files some, evenly spread, with the first and the last."""
        files = [file for file in self._files.items() if file[1].format in HOLD_RECORDS]
        places = {n * (len(files) - 1) // (_SAMPLED_FILES - 1) for n in range(_SAMPLED_FILES)}
        return [
            FileSample(
                Text(Split(source), self._chain.storage, how.encoding, True), how, self.conventions
            )
            for source, how in (files[place] for place in sorted(places) if files)
        ]


def _fields(sample: FileSample) -> dict[str, Any]:
    names = {part: " or ".join(sample.fields_of(part)) for part in USUAL if part != "replies"}
    return {"fields": {part: name for part, name in names.items() if name}}


def _refuse_other_results(chain: Chain) -> None:
    for result in results_among(chain.sources["inputs"], chain.storage).values():
        if (command := result.summary["command"]) != "discussions":
            raise InputError(
                f"{result.folder} is a result of `{command}`, which holds no messages. "
                "Give the export itself, or a result of `discussions`."
            )

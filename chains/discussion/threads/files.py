"""Discussions in the user's files: the driver decides from samples how they are read."""

from dataclasses import asdict
from typing import Any

from chains.engine import Chain
from chains.engine.output.result import results_among
from mr_jobs.errors import InputError
from mr_jobs.formats import Readable, Split, Text
from mr_jobs.formats.discussions import doubts, samples
from mr_jobs.formats.discussions.detect import detect_messages
from mr_jobs.formats.discussions.layout import Conventions, parse_fields
from mr_jobs.formats.discussions.names import USUAL
from mr_jobs.formats.discussions.read import HOLD_RECORDS
from mr_jobs.formats.discussions.samples import FileSample
from mr_jobs.graph.plausibility import DESCRIBED_FILES
from mr_jobs.libraries import to_read


class DiscussionFiles:
    """Making it refuses what the samples show would be misread."""

    def __init__(self, chain: Chain) -> None:
        _refuse_other_results(chain)
        self._chain, options, sources = chain, chain.options, chain.sources["inputs"]
        self._given = given = parse_fields(options.get("fields") or ())
        self._files = dict(detect_messages(sources, chain.sample, options.get("format"), given))
        self.readables = [Readable(source, asdict(how)) for source, how in self._files.items()]
        self.libraries = {name for source in sources for name in to_read(source.compression)}
        self.conventions = Conventions(not options.get("no_floor"), given, odd_ids=["0"])
        self._samples = self._sampled()
        is_all_sampled = len(self._samples) == len(self._files)
        if not is_all_sampled or any(sample.keys or sample.messages for sample in self._samples):
            doubts.check_fields(self._samples, given)  # otherwise it is refused as empty
        self._adopt(samples.how_rows_read(self._samples, self.conventions))
        self._adopt(samples.how_ids_match(self._samples, self.conventions))
        self.conventions.files_apart = samples.are_numbered_apart(self._samples, given)
        self._doubt = ""
        for sample in self._samples:
            doubts.check_ids(sample, given)
            doubt = doubts.unread_replies(sample, given) or doubts.unread_parents(sample, given)
            if doubt and any(message.parent for message in sample.messages):
                raise InputError(doubt)  # they would hang from their post, and none seem missing
            self._doubt = self._doubt or doubt

    def notes(self, has_links: bool) -> list[str]:
        """Once all is read. Refuses input without replies, if they may be in an unread field."""
        if self._doubt and not has_links:
            raise InputError(self._doubt)
        notes = [self._doubt] if self._doubt else []
        tables = [sample for sample in self._samples if sample.is_table]
        if unread := [note for t in tables if (note := doubts.unread_parts(t, self._given))]:
            notes.append(unread[0])
        if sheets := [s.name for s in self._files if s.compression == "xlsx" and s.member]:
            notes.append(
                f"Of a workbook only one sheet is read: {sheets[0]}. Save others as files."
            )
        parents = [name for table in tables for name in table.fields_of("parent")]
        if parents and not has_links:
            notes.append(
                f"No value of {parents[0]!r} is the id of a message here, so nothing is linked. "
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
        return {"input_files": len(described), "input": described[:DESCRIBED_FILES]}

    def _adopt(self, conventions: Conventions) -> None:
        """Read the samples again if they may now read otherwise."""
        before, self.conventions = self.conventions, conventions
        if conventions != before and (conventions.has_tables or conventions.prefixes):
            self._samples = self._sampled()

    def _sampled(self) -> list[FileSample]:
        """Of many files some, evenly spread, with the first and the last."""
        files = [file for file in self._files.items() if file[1].format in HOLD_RECORDS]
        if len(files) > DESCRIBED_FILES:
            last, steps = len(files) - 1, DESCRIBED_FILES - 1
            files = [files[step * last // steps] for step in range(DESCRIBED_FILES)]
        found = []
        for source, dialect in files:
            text = Text(Split(source), self._chain.storage, dialect.encoding, skip_bad_rows=True)
            found.append(FileSample(text, dialect, self.conventions))
        return found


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

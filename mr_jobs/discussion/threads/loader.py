"""Reads discussions in any form, and links them at once if each message names its discussion.

Otherwise it leaves the input of `FindRoots`. Messages go to the owner of their discussion, strays
to the owner of their id, and labels to every partition.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
import ujson

from mr_jobs.discussion.threads.keys import keys_of, owners
from mr_jobs.discussion.threads.linking import GivenLabels
from mr_jobs.discussion.threads.pointer_jumping import Pointers
from mr_jobs.discussion.threads.roots import Anchors
from mr_jobs.discussion.threads.tables import MessageRows, Strays, without_duplicates
from mr_jobs.discussion.threads.whole import LinkWhole
from mr_jobs.engine import Outgoing, Partition, Sender, Step, Strings
from mr_jobs.engine.table import Counts, Table, Texts
from mr_jobs.formats.discussions.batch import MessageBatch
from mr_jobs.formats.discussions.labels import read_labels
from mr_jobs.formats.discussions.layout import Conventions
from mr_jobs.formats.discussions.message import MessageRow
from mr_jobs.formats.discussions.read import MessageDialect, read_messages
from mr_jobs.formats.discussions.record import HANDLE
from mr_jobs.formats.reading_job import Inputs, ReadingJob
from mr_jobs.formats.tables.dialect import TableDialect

_ROWS_AT_ONCE = 50_000
_CHARACTERS_AT_ONCE = 16 << 20


class Tally(Table):
    name: Texts
    count: Counts


class ReadDiscussions(ReadingJob, LinkWhole):
    conventions: Mapping[str, Any] = MappingProxyType({})

    def steps(self) -> list[Step]:
        link, unplaced = self.link_step(), [MessageRows, Strays, Pointers, Anchors]
        reads, sends = [*link.reads, Strays, Tally], [*link.sends, *unplaced]
        return [self.reading(Step(self.gather, reads, may_send=sends, carries=link.carries))]

    def read(self, inputs: Inputs, sender: Sender) -> Outgoing:
        counts, conventions = Counter[str](), Conventions(**self.conventions)
        labels: list[tuple[str, str, str, int]] = []
        is_plain = not (self.all_mentions or "properties" in self.contents)

        def messages() -> Iterator[MessageRow | MessageBatch]:
            for text, dialect in inputs:
                if "format" not in dialect:
                    labels.extend(read_labels(text, TableDialect(**dialect)))
                    continue
                for seen in read_messages(text, MessageDialect(**dialect), conventions, is_plain):
                    if isinstance(seen, MessageRow):
                        yield _with_written_mentions(seen) if self.all_mentions else seen
                    elif isinstance(seen, str):
                        counts[seen] += 1
                    elif isinstance(seen, MessageBatch):
                        yield seen

        for batch in _batches(messages()):
            if is_plain:  # as where whole blocks are read, so that the best of copies is the same
                batch.properties = batch.properties.only(batch.may_clash == 1)
            yield from _route(MessageRows(*batch.columns()), sender, counts)
        if labels:
            counts["label_rows"] += len(labels)
            yield sender.broadcast(GivenLabels.of_rows(labels))
        yield sender.broadcast(Tally.of_rows(list(counts.items())))

    def gather(self, here: Partition) -> Outgoing:
        counts: Counter[str] = Counter()
        for name, count in here.read(Tally).rows():
            counts[name] += count
        if here.number == 0:
            here.report(**counts)
        if not counts["strays"]:
            yield from self.link(here)
            return
        copies = here.read(Strays)
        strays = without_duplicates(copies)
        here.report(duplicates=len(copies.id) - len(strays.id))
        yield here.keep(strays)
        yield here.keep(Pointers(np.asarray(strays.keys()), np.asarray(strays.parent_keys())))
        for named in here.read_each(MessageRows):
            keys = keys_of(Strings.blank(len(named.id)), named.id)
            anchors = Anchors(np.asarray(keys), np.asarray(named.discussion)).unique()
            yield here.send(anchors, owners(here, anchors.key))
            yield here.keep(named)


def _with_written_mentions(message: MessageRow) -> MessageRow:
    """For a form that lists none: each @name in the text, if the id tells when it was written."""
    if message.mentions or message.handle or not message.id.isdecimal():
        return message
    name = str(ujson.loads(message.properties or "{}").get("handle") or message.author).lower()
    mentions = HANDLE.findall(message.text.lower()) or None
    return message._replace(mentions=mentions, handle=name and f"@{name.removeprefix('@')}")


def _route(table: MessageRows, sender: Sender, counts: Counter[str]) -> Outgoing:
    is_stray = table.discussion.sizes == 0
    strays = Strays(*table.take(is_stray).columns())
    named = table.take(~is_stray) if len(strays.id) else table
    counts.update(rows=len(table.id), strays=len(strays.id))
    yield sender.send(named, owners(sender, named.discussion))
    yield sender.send(strays, owners(sender, strays.keys()))


def _batches(messages: Iterable[MessageRow | MessageBatch]) -> Iterator[MessageBatch]:
    rows, characters = list[MessageRow](), 0
    for message in messages:
        if isinstance(message, MessageBatch):
            yield message
            continue
        rows.append(message)
        characters += len(message.text) + len(message.properties)
        if len(rows) == _ROWS_AT_ONCE or characters > _CHARACTERS_AT_ONCE:
            yield MessageBatch.of(rows)
            rows, characters = [], 0
    yield MessageBatch.of(rows)

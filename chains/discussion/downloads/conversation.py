"""The messages of a download so far, and their lines in the project's own form."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import ujson

from chains.commands import Progress
from mr_jobs.discussion.threads.keys import rows_among
from mr_jobs.discussion.threads.mentions import mentioned_locally
from mr_jobs.discussion.threads.tables import MessageRows
from mr_jobs.formats.discussions.fields import Fields
from mr_jobs.formats.discussions.layout import Conventions
from mr_jobs.formats.discussions.message import FORMAT_VERSION, LinkRow, MessageRow, own_line
from mr_jobs.formats.discussions.nesting import Nested
from mr_jobs.formats.discussions.record import Record

SIGNATURE = b'{"format_version":%d,"discussion":' % FORMAT_VERSION


class LimitReached(Exception):
    """There is more to download, and no room for it."""


@dataclass
class Conversation:
    limit: int
    floor: bool  # whether weights are whole numbers
    progress: Progress
    root: str = ""
    messages: dict[str, MessageRow] = field(default_factory=dict)
    gaps: list[str] = field(default_factory=list)  # why it is partial, as sentences

    @property
    def room(self) -> int:
        return self.limit - len(self.messages)

    def check_room(self) -> None:
        if not self.room:
            raise LimitReached

    def add(self, fields: dict[str, Any]) -> None:
        """Keep an API's message, and one that it brings along, each id once."""
        for found in Record(Fields(fields), Conventions(self.floor), Nested(None), True).read():
            if isinstance(found, Nested) and not found.parent:
                self.add(found.value)
            elif isinstance(found, MessageRow) and found.id not in self.messages:
                self.check_room()
                self.messages[found.id] = found
                self.progress.update(f"{len(self.messages):,} messages")

    def missing_parents(self) -> int:
        return sum(m.parent not in self.messages for m in self.messages.values() if m.parent)

    def lines(self) -> Iterator[bytes]:
        """The root comes first and says if the rest is partial; without it, another message."""
        in_order = sorted(self.messages.values(), key=lambda message: message.id != self.root)
        targets = self._targets()
        for message in in_order:
            properties = ujson.loads(message.properties or "{}")
            if self.gaps and message is in_order[0]:
                properties["partial"] = True
            links = map(LinkRow, dict.fromkeys(targets[message.id]))
            content = message.author, message.text, message.weight, links, properties
            yield own_line(self.root, message.id, message.parent, *content).encode() + b"\n"

    def _targets(self) -> dict[str, list[str]]:
        """Of each message: its parent, and the latest ancestor by each author it mentions."""
        table = MessageRows.of([m._replace(discussion=self.root) for m in self.messages.values()])
        mentioned = mentioned_locally(table, table.id, rows_among(table.id, table.parent))
        targets = {m.id: [m.parent] if m.parent else [] for m in self.messages.values()}
        pairs = set(mentioned.rows())
        for source in set(mentioned.key):  # nearest first; a message under a cycle has no pairs
            ancestor = self.messages[source].parent
            while ancestor in self.messages:
                if (source, ancestor) in pairs:
                    targets[source].append(ancestor)
                ancestor = self.messages[ancestor].parent
        return targets

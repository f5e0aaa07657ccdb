"""Messages as columns. The link to a message's parent has columns of its own."""

from collections.abc import Sequence
from typing import Any

import ujson
from typing_extensions import Self

from mr_jobs.engine.table import Bytes, Reals, Table, Texts, Words
from mr_jobs.formats.discussions.message import LinkRow, MessageRow


class MessageBatch(Table):
    discussion: Words
    id: Words
    parent: Words
    author: Words
    text: Texts  # which may hold half an emoji, as Arrow's strings may not
    weight: Reals
    properties: Words
    links: Words  # all but that to the parent, as JSON
    mentions: Words  # as JSON
    handle: Words
    partial: Bytes
    may_clash: Bytes
    intention: Bytes
    labelled_by: Bytes
    confidence: Reals
    attack_probability: Reals

    @classmethod
    def of(cls, messages: Sequence[MessageRow]) -> Self:
        return cls.of_rows(list(map(_cells, messages)))

    def message(self, row: int) -> MessageRow:
        cells = [column.item(row) for column in self.columns()]
        message = MessageRow(*cells[:_LABEL])
        links = [LinkRow(message.parent, *cells[_LABEL:])] * bool(message.parent)
        links += map(LinkRow._make, listed(self.links[row]))
        return message._replace(links=links, mentions=listed(self.mentions[row]))


_LABEL = len(MessageRow._fields)
_UNLABELLED = LinkRow("")


def listed(cell: str) -> list[Any]:
    return list(ujson.loads(cell)) if cell else []


def _cells(message: MessageRow) -> tuple[Any, ...]:
    others = {link.to: link for link in message.links} if message.links else {}
    label = others.pop(message.parent, _UNLABELLED)[1:]
    lists = (
        ujson.dumps(list(each)) if each else "" for each in (others.values(), message.mentions)
    )
    return *message[:7], *lists, *message[9:], *label

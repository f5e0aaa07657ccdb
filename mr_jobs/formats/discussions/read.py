"""The one reader of discussions: a split and its dialect in, messages out.

The form of a message is told value by value, so that one file may mix them.
"""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from mr_jobs.formats import BadRow, Text, shown
from mr_jobs.formats.discussions import own
from mr_jobs.formats.discussions.aif import read_aif
from mr_jobs.formats.discussions.batch import MessageBatch
from mr_jobs.formats.discussions.cells import unprefixed
from mr_jobs.formats.discussions.fields import Fields
from mr_jobs.formats.discussions.frameworks import read_framework
from mr_jobs.formats.discussions.kialo import read_kialo
from mr_jobs.formats.discussions.layout import Conventions
from mr_jobs.formats.discussions.message import MessageRow
from mr_jobs.formats.discussions.nesting import Nested, messages_in
from mr_jobs.formats.discussions.own_blocks import read_block
from mr_jobs.formats.discussions.record import Record
from mr_jobs.formats.discussions.wrappers import page_of_api, unwrapped
from mr_jobs.formats.json_values import TOO_DEEP, json_lines
from mr_jobs.formats.tables.dialect import TableDialect
from mr_jobs.formats.tables.read import read_records

HOLD_RECORDS = ("json", "table", "parquet", "orc")  # the other formats are a discussion a file

# A string is the summary key of what is left out. A record comes before its message, for samples.
Seen = MessageRow | MessageBatch | str | Record


@dataclass
class MessageDialect(TableDialect):
    format: str = "table"
    discussion: str = ""  # the file's name


def read_messages(
    text: Text, dialect: MessageDialect, conventions: Conventions, in_blocks: bool = False
) -> Iterator[Seen]:
    """*in_blocks* is for a caller that takes columns too, and needs no properties."""
    is_as_written = not (
        conventions.named or conventions.files_apart or conventions.prefixes == "drop"
    )
    if dialect.format == "kialo":
        yield from read_kialo(text, dialect.discussion)
    elif dialect.format == "aif":
        yield from read_aif(text, dialect.discussion, dialect.by_line)
    elif dialect.format not in HOLD_RECORDS:
        yield from read_framework(text, dialect.discussion, dialect.format)
    elif in_blocks and is_as_written and dialect.container == "json" and dialect.by_line:
        for block in text.blocks():
            # A first line of another form spares Arrow the rest.
            if read_block(block[: block.index(b"\n") + 1]) and (batch := read_block(block)):
                text.row += len(batch.id)
                yield batch
            else:
                yield from _read_records(json_lines(text, block), text, dialect, conventions)
    else:
        yield from _read_records(read_records(text, dialect), text, dialect, conventions)


def _read_records(
    values: Iterable[object], text: Text, dialect: MessageDialect, conventions: Conventions
) -> Iterator[Seen]:
    for value in values:
        waiting = [Nested(value)]
        while waiting:
            inner = []
            try:
                for found in _read_value(waiting.pop(), dialect, conventions):
                    if isinstance(found, Nested):
                        inner.append(found)
                    elif isinstance(found, MessageRow):
                        yield _settled(found, dialect.discussion, conventions)
                    else:
                        yield found
            except own.LaterFormat as later:
                raise text.error(f"{later.problem}. {later.remedy}.") from None
            except (BadRow, RecursionError) as bad:
                text.reject(bad if isinstance(bad, BadRow) else BadRow(TOO_DEEP))
            waiting += reversed(inner)


def _read_value(
    found: Nested, dialect: MessageDialect, conventions: Conventions
) -> Iterable[Seen | Nested]:
    if isinstance(value := found.value, list):
        return [found._replace(value=v, place=f"{found.place}.{n}") for n, v in enumerate(value, 1)]
    if not isinstance(value, dict):
        raise BadRow(f"a message is a JSON object, not {shown(str(value))}")
    fields, named, is_json = Fields(value), conventions.named, dialect.container != "text"
    if isinstance(fields.get("links"), str) and own.is_export(fields) and not named:
        return [own.read_own(own.from_export(fields, dialect.delimiter))]
    if is_json and "format_version" in fields:
        return [own.read_own(fields)]
    # A row that --fields speaks of is one of a table, whatever else it looks like.
    is_free = is_json and not any(name.partition(".")[0] in fields for _, name in named)
    has_id = type(fields.get("id", fields.get("id_str"))) in (str, int)
    if is_free and not has_id and (page := page_of_api(fields)) is not None:
        return page
    record = Record(fields, conventions, found, is_free)
    if is_json and (inner := unwrapped(record)):
        return inner
    record.is_own = is_free and _is_own(record)
    return itertools.chain([record], record.read())


def _is_own(record: Record) -> bool:
    """Whether a line is of the project's own form, which would leave no part of it unread."""
    fields, layout = record.fields, record.layout
    if "id" not in fields or record.above.parent or record.above.discussion:
        return False
    is_marked = "discussion" in fields or "weight" in fields or own.has_own_links(fields)
    is_of_a_site = layout.platform.marks or layout.fields["post"]
    is_placed_otherwise = is_of_a_site and "parent" not in fields
    if not is_marked and (record.conventions.has_tables or is_placed_otherwise):
        return False
    parts = ["id", "parent", "text"]
    if not is_marked or "author_name" in fields:
        parts.append("author")
    return not (
        any(layout.first(part) not in ("", part) for part in parts)
        or own.stand_ins(fields)
        or isinstance(fields.get("parent"), float)
        or any(messages_in(record.replies, record.conventions.named))
    )


def _settled(message: MessageRow, file: str, conventions: Conventions) -> MessageRow:
    """What holds for a message of any form."""
    if conventions.prefixes == "drop":
        discussion, name, parent = map(unprefixed, message[:3])
        links = message.links and [link._replace(to=unprefixed(link.to)) for link in message.links]
        message = message._replace(discussion=discussion, id=name, parent=parent, links=links)
    if ("discussion", "") in conventions.named:  # the user takes all for versions
        message = message._replace(may_clash=False)
    if conventions.files_apart:
        message = message._replace(discussion="/".join(filter(None, (file, message.discussion))))
    return message._replace(parent="") if message.parent == message.id else message

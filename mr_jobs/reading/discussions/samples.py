"""What no single row can tell, from the first records of some files. `docs/threads.md` says how."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import replace

from mr_jobs.reading import InputError, Text
from mr_jobs.reading.discussions.cells import bare
from mr_jobs.reading.discussions.layout import Conventions, Named, fields_flag
from mr_jobs.reading.discussions.markup import has_tags
from mr_jobs.reading.discussions.message import MessageRow, are_different
from mr_jobs.reading.discussions.own import FIELDS
from mr_jobs.reading.discussions.read import MessageDialect, read_messages
from mr_jobs.reading.discussions.record import NO_PARENT, Record

_ITEMS = 4000  # records and their messages


class FileSample:
    def __init__(self, text: Text, dialect: MessageDialect, conventions: Conventions) -> None:
        self.name, seen = text.name, list[object]()
        with contextlib.suppress(InputError):  # a mapper will name the row
            seen += itertools.islice(read_messages(text, dialect, conventions), _ITEMS)
        self.messages = [item for item in seen if isinstance(item, MessageRow)]
        self.records = [r for r in seen if isinstance(r, Record) and not r.layout.platform.kept]
        self.keys = list(dict.fromkeys(key for record in self.records for key in record.cells))
        self.is_table = not all(record.is_own for record in self.records)
        self.has_all_keys = len(seen) < _ITEMS or dialect.container != "json"

    def fields_of(self, *parts: str) -> list[str]:
        """The best of each part, in any row."""
        firsts = (record.layout.first(part) for part in parts for record in self.records)
        return list(dict.fromkeys(filter(None, firsts)))

    def column(self, key: str) -> list[str]:
        cells = (record.cells.get(key) for record in self.records)
        return [bare([None, *cell][-1] if isinstance(cell, list) else cell) for cell in cells]

    def answers(self, parent: str, id: str) -> bool:
        """Whether a field holds ids of other rows. Small numbers must be those of earlier ones."""
        ids, values = {*(own := self.column(id))}, self.column(parent)
        named = [(p, n) for p, n in zip(values, own, strict=True) if p != n and p not in NO_PARENT]
        if not all(p.isdecimal() and len(p) < 7 for p, _ in named):
            return any(p in ids for p, _ in named)
        hits = [n.isdecimal() and int(p) < int(n) for p, n in named if p in ids]
        return all(hits) and 2 * len(hits) >= len(named) > 0 and len({*values}) > 1


def how_rows_read(samples: list[FileSample], given: Conventions) -> Conventions:
    records = [record for sample in samples for record in sample.records]
    texts = [(name, r.cells[name]) for r in records if (name := r.field("text"))]
    tagged = [name for name, text in texts if has_tags(str(text))]
    has_only_ids = bool(records) and all(r.fields.keys() & FIELDS <= {"id"} for r in records)
    return replace(
        given,
        named=(*given.named, *{pair: 0 for s in samples for pair in _better_names(s, given.named)}),
        has_tables=has_only_ids or any(sample.is_table for sample in samples),
        # Plain texts can speak of HTML too.
        html=[n for n in {*tagged} if 4 * tagged.count(n) >= sum(n == name for name, _ in texts)],
    )


def how_ids_match(samples: list[FileSample], given: Conventions) -> Conventions:
    messages = [message for sample in samples for message in sample.messages]
    ids, parents = {m.id for m in messages}, {m.parent for m in messages} - {""}
    have_prefix = bool(parents) and all(parent != bare(parent) for parent in parents)
    differ = {*map(bare, parents - ids)} & {*map(bare, ids)} or (
        have_prefix and ids & {*map(bare, ids)}
    )
    prefixes = "" if not differ else "add" if have_prefix else "drop"
    rows = [(r, r.message) for s in samples for r in s.records if r.message and not r.is_own]
    posts = {message.id: message.text for record, message in rows if record.is_post}
    answers = {m.id for record, m in rows if m.parent and not record.layout.fields["post"]}
    comments = (m for record, m in rows if record.layout.fields["post"] or record.above.parent)
    return replace(
        given,
        prefixes=prefixes,
        has_tables=given.has_tables or prefixes == "add",
        zero_is_id="0" in ids,
        posts_are_replies=any(record.id("post") in answers for record, _ in rows),
        posts_apart=any(posts.get(m.id, m.text) != m.text for m in comments),
    )


def how_files_differ(samples: list[FileSample], given: Conventions) -> Conventions:
    are_alike = len({(*sample.fields_of("id", "parent"),) for sample in samples}) == 1
    are_sound = ("discussion", "") not in given.named and not any(clash([s]) for s in samples)
    return replace(given, files_apart=are_alike and are_sound and bool(clash(samples)))


def clash(samples: list[FileSample]) -> str:
    """An id that different messages have."""
    first: dict[tuple[str, str], MessageRow] = {}
    messages = (message for sample in samples for message in sample.messages)
    return next((m.id for m in messages if are_different(m, first.setdefault(m[:2], m))), "")


def _better_names(sample: FileSample, given: Named) -> Iterator[tuple[str, str]]:
    """Of several fields with an id's name the one that is unique, and the parent that names it."""
    if not sample.is_table or not (usual := sample.fields_of("id")):
        return
    ids, parents = (
        [*{n: 0 for r in sample.records for n in r.layout.fields[p]}] for p in ("id", "parent")
    )
    ids = [name for name in ids if all(sample.column(name))] if all(sample.column(usual[0])) else []
    counts = {name: len({*sample.column(name)}) for name in ids}
    ids = [name for name in ids if counts[name] > 0.9 * max(counts.values())] or usual[:1]
    parents += [key for key in sample.keys if key == "references"]
    pairs = itertools.product(reversed(ids), reversed(parents)) if len(ids) * len(parents) else ()
    fitting = {
        (*sample.column(n), *sample.column(p)): (n, p) for n, p in pairs if sample.answers(p, n)
    }
    *others, (id, parent) = [*fitting.values()] or [(ids[0], "")]
    if others and not dict(given).keys() & {"id", "parent"}:
        flags = " or ".join(
            fields_flag(given, id=n, parent=p) for n, p in ((id, parent), others[-1])
        )
        raise InputError(f"{sample.name}: several fields could be the id or parent. Pass {flags}.")
    if id != usual[0] and "id" not in dict(given):
        yield "id", id
        if counts[usual[0]] < counts[id] and not sample.fields_of("post"):
            yield "post", usual[0]  # as where each comment's row repeats its post
    if parent and parent not in sample.fields_of("parent") and "parent" not in dict(given):
        yield "parent", parent

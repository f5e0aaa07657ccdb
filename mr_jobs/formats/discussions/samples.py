"""What no single row can tell, from the first records of some files. `docs/threads.md` says how."""

import contextlib
import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from mr_jobs.formats import InputError, Text
from mr_jobs.formats.discussions.cells import bare, last
from mr_jobs.formats.discussions.layout import Conventions, Named, fields_flag
from mr_jobs.formats.discussions.markup import has_tags
from mr_jobs.formats.discussions.message import MessageRow, are_different
from mr_jobs.formats.discussions.own import FIELDS
from mr_jobs.formats.discussions.read import MessageDialect, read_messages
from mr_jobs.formats.discussions.record import NO_PARENT, Record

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

    def candidates(self, part: str) -> list[str]:
        """All that have one of its names."""
        return list(dict.fromkeys(name for r in self.records for name in r.layout.fields[part]))

    def column(self, key: str) -> list[str]:
        return [bare(last(record.cells.get(key))) for record in self.records]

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
    texts = [(name, str(r.cells[name])) for r in records if (name := r.field("text"))]
    rows, tagged = Counter(n for n, _ in texts), Counter(n for n, text in texts if has_tags(text))
    has_only_ids = bool(records) and all(r.fields.keys() & FIELDS <= {"id"} for r in records)
    better = (pair for sample in samples for pair in _better_names(sample, given.named))
    return replace(
        given,
        named=(*given.named, *dict.fromkeys(better)),
        has_tables=has_only_ids or any(sample.is_table for sample in samples),
        html=[name for name in tagged if 4 * tagged[name] >= rows[name]],  # some only speak of it
    )


def how_ids_match(samples: list[FileSample], given: Conventions) -> Conventions:
    messages = [message for sample in samples for message in sample.messages]
    ids, parents = {m.id for m in messages}, {m.parent for m in messages} - {""}
    bare_ids = set(map(bare, ids))
    differ_in_prefix = not bare_ids.isdisjoint(map(bare, parents - ids))
    if parents and all(parent != bare(parent) for parent in parents):
        prefixes = "add" if differ_in_prefix or ids & bare_ids else ""
    else:
        prefixes = "drop" if differ_in_prefix else ""
    rows = [(r, r.message) for s in samples for r in s.records if r.message and not r.is_own]
    posts = {message.id: message.text for record, message in rows if record.is_post}
    answers = {m.id for record, m in rows if m.parent and not record.layout.fields["post"]}
    comments = (m for record, m in rows if record.layout.fields["post"] or record.above.parent)
    return replace(
        given,
        prefixes=prefixes,
        has_tables=given.has_tables or prefixes == "add",
        odd_ids=sorted(ids & NO_PARENT),
        posts_are_replies=any(record.id("post") in answers for record, _ in rows),
        posts_apart=any(posts.get(m.id, m.text) != m.text for m in comments),
    )


def are_numbered_apart(samples: list[FileSample], given: Named) -> bool:
    """Whether files of one layout use the same ids, though none does so within itself."""
    if ("discussion", "") in given or any(clash([sample]) for sample in samples):
        return False
    return len({(*s.fields_of("id", "parent"),) for s in samples}) == 1 and bool(clash(samples))


def clash(samples: list[FileSample]) -> str:
    """An id that different messages have."""
    first: dict[tuple[str, str], MessageRow] = {}
    messages = (message for sample in samples for message in sample.messages)
    return next((m.id for m in messages if are_different(m, first.setdefault(m[:2], m))), "")


def _better_names(sample: FileSample, given: Named) -> Iterator[tuple[str, str]]:
    """Of several fields with an id's name the one that is unique, and the parent that names it."""
    if not sample.is_table or not (usual := sample.fields_of("id")):
        return
    filled = [name for name in sample.candidates("id") if all(sample.column(name))]
    counts = {name: len({*sample.column(name)}) for name in filled if usual[0] in filled}
    ids = [name for name in counts if counts[name] > 0.9 * max(counts.values())] or usual[:1]
    parents = sample.candidates("parent") + [key for key in sample.keys if key == "references"]
    readings: dict[tuple[str, ...], tuple[str, str]] = {}  # fields with equal values are one
    for id, parent in itertools.product(ids, parents):
        if sample.answers(parent, id):
            readings.setdefault((*sample.column(id), *sample.column(parent)), (id, parent))
    (id, parent), *others = [*readings.values()] or [(ids[0], "")]
    if others and not dict(given).keys() & {"id", "parent"}:
        flags = " or ".join(fields_flag(given, id=n, parent=p) for n, p in readings.values())
        raise InputError(f"{sample.name}: several fields could be the id or parent. Pass {flags}.")
    if id != usual[0] and "id" not in dict(given):
        yield "id", id
        if counts[usual[0]] < counts[id] and not sample.fields_of("post"):
            yield "post", usual[0]  # as where each comment's row repeats its post
    if parent and parent not in sample.fields_of("parent") and "parent" not in dict(given):
        yield "parent", parent

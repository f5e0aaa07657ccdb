"""Signs in the samples that a table would be misread, each with the --fields that mends it."""

import itertools
import re
from collections.abc import Iterator

from mr_jobs.reading import InputError, shown
from mr_jobs.reading.discussions.cells import bare
from mr_jobs.reading.discussions.layout import Named, fields_flag, layout_of, plain
from mr_jobs.reading.discussions.samples import FileSample, clash

_AMOUNT = re.compile(
    r"(?i)count|depth|level|rank|rating|score|votes|likes|total|^(num|is|has)|^properties|^links$"
)
_VOTES = re.compile(r"(?i)vote|like|score|karma|points")


def check_fields(samples: list[FileSample], given: Named) -> None:
    """Refuses a name of --fields that no file has, and a file without ids."""
    keys = [key for sample in samples for key in sample.keys]
    known = {*map(plain, keys), *(plain(k) for s in samples for r in s.records for k in r.fields)}
    for part, name in given if all(sample.has_all_keys for sample in samples) else ():
        if name and plain(name) not in known:
            among = f"Choose from: {_listed(keys)}" if keys else "Leave --fields out"
            raise InputError(f"--fields {part}={name}: the input has no such field. {among}.")
    for sample in (s for s in samples if s.records and not s.messages and not s.fields_of("id")):
        unique = [
            key
            for key in sample.keys[:30]
            if len({*sample.column(key)} - {""}) == len(sample.records)
        ]
        pairs = (
            pair for pair in itertools.product(sample.keys[:30], unique) if sample.answers(*pair)
        )
        parent, id = next(pairs, ("NAME", "NAME"))
        problem = f"none of its fields ({_listed(sample.keys)}) is known as a message's id"
        flag = fields_flag(given, id=id, parent=parent)
        raise InputError(f"{sample.name}: {problem}. Pass {flag}, and add author=NAME,text=NAME.")


def check_ids(sample: FileSample, given: Named) -> None:
    """Refuses ids that were rounded, or that different messages share."""
    ids = {message.id for message in sample.messages}
    # A float keeps 15 digits.
    long_ids = {name[:15]: name for name in ids if name.isdecimal() and name[15:]}
    for parent in {r.message.parent for r in sample.records if r.message and not r.is_own} - ids:
        meant = long_ids.get(parent[:15]) if parent.isdecimal() else None
        if meant and (float(meant) == int(parent) or parent.endswith("000")):
            problem = f"the parent {parent} is the id {meant}, rounded as a number"
            raise InputError(f"{sample.name}: {problem}. Export it again with the ids as text.")
    if ("discussion", "") in given or not (name := clash([sample])):
        return
    id, others = sample.fields_of("id")[0], sample.fields_of("author", "text")
    apart = (
        k
        for k in sample.keys
        if len({*zip(sample.column(k), sample.column(id), strict=True)}) == len(sample.records)
    )
    key = min(
        {*apart} - {*others}, key=lambda key: (len({*sample.column(key)}), key), default="NAME"
    )
    remedy = f"If a field names their discussion, pass {fields_flag(given, discussion=key)}"
    remedy += f". If they are versions of one, pass {fields_flag(given, discussion='')}"
    if layout_of(("id", id)).fields["post"]:
        remedy = f"If they are comments on that post, pass {fields_flag(given, id='', post=id)}"
    raise InputError(f"{sample.name}: different messages have the id {shown(name)}. {remedy}.")


def unread_replies(sample: FileSample, given: Named) -> Iterator[str]:
    """Where a field that was not read holds other messages, or their ids."""
    read = sample.fields_of("id", "parent", "post", "author", "text", "weight")
    id, *_ = sample.fields_of("id") or [""]
    for record in sample.records if ("replies", "") not in given else ():
        for key, items in record.objects.items():
            inner = (
                items[0]
                if isinstance(items, list) and items and key not in record.replies
                else None
            )
            if isinstance(inner, dict) and id in inner and inner.keys() <= record.fields.keys():
                flags = (fields_flag(given, replies=name) for name in (key, ""))
                yield "{}: {!r} holds messages. If replies, pass {}. If not, pass {}.".format(
                    sample.name, key, *flags
                )
                return
    ids = {bare(message.id) for message in sample.messages}
    if ("parent", "") in given or any(
        r.message and bare(r.stated_parent()) in ids for r in sample.records
    ):
        return
    read += sample.fields_of("discussion") * (not sample.is_table)
    for key in (
        k for k in sample.keys if k not in read and not _AMOUNT.search(k) and sample.answers(k, id)
    ):
        remedy = f"If it names the one answered, pass {fields_flag(given, parent=key)}"
        remedy = "Give each reply its parent's id" if key in sample.fields_of("replies") else remedy
        otherwise = f"If there is none, pass {fields_flag(given, parent='')}"
        yield f"{sample.name}: {key!r} holds ids of other messages. {remedy}. {otherwise}."


def unread_parts(sample: FileSample, given: Named) -> Iterator[str]:
    """Notes on what a table may hold under a name that is not known."""
    read = {name for r in sample.records for names in r.layout.fields.values() for name in names}
    left = [key for key in sample.keys if key not in read]
    parts = ["author", "text"] + ["parent"] * (not any(m.parent for m in sample.messages))
    missing = [part for part in parts if not sample.fields_of(part) and (part, "") not in given]
    if any(map(_VOTES.search, left)) and not sample.fields_of("weight", "score", "likes"):
        missing += ["score"] * (("score", "") not in given)
    if left and missing:
        flag = fields_flag(given, **dict.fromkeys(missing, "NAME"))
        advice = f"If one of {_listed(left)} is, pass {flag}"
        yield f"{sample.name}: no field was taken for the {' or '.join(missing)}. {advice}."


def _listed(keys: list[str]) -> str:
    names = [
        key if key.isprintable() and len(key) < 60 else shown(key) for key in dict.fromkeys(keys)
    ]
    return ", ".join(names[:25]) + ", …" * (len(names) > 25)

"""Signs in the samples that a table would be misread, each with the --fields that mends it."""

import itertools
import re

from mr_jobs.formats import InputError, shown
from mr_jobs.formats.discussions.cells import bare
from mr_jobs.formats.discussions.layout import Named, fields_flag, layout_of, plain
from mr_jobs.formats.discussions.samples import FileSample, clash

_AMOUNT = re.compile(
    r"(?i)count|depth|level|rank|rating|score|votes|likes|total|^(num|is|has)|^properties|^links$"
)
_VOTES = re.compile(r"(?i)vote|like|score|karma|points")


def check_fields(samples: list[FileSample], given: Named) -> None:
    """Refuses a name of --fields that no file has, and a file without ids."""
    keys = [key for sample in samples for key in sample.keys]
    known = {*map(plain, keys), *(plain(k) for s in samples for r in s.records for k in r.fields)}
    unknown = [f"{part}={name}" for part, name in given if name and plain(name) not in known]
    if unknown and all(sample.has_all_keys for sample in samples):
        among = f"Choose from: {_listed(keys)}" if keys else "Leave --fields out"
        raise InputError(f"--fields {unknown[0]}: the input has no such field. {among}.")
    for sample in samples:
        if sample.records and not sample.messages and not sample.fields_of("id"):
            raise InputError(_which_is_the_id(sample, given))


def _which_is_the_id(sample: FileSample, given: Named) -> str:
    keys = sample.keys[:30]
    unique = [key for key in keys if len({*sample.column(key)} - {""}) == len(sample.records)]
    pairs = (pair for pair in itertools.product(keys, unique) if sample.answers(*pair))
    parent, id = next(pairs, ("NAME", "NAME"))
    problem = f"none of its fields ({_listed(sample.keys)}) is known as a message's id"
    flag = fields_flag(given, id=id, parent=parent)
    return f"{sample.name}: {problem}. Pass {flag}, and add author=NAME,text=NAME."


def check_ids(sample: FileSample, given: Named) -> None:
    """Refuses ids that were rounded, or that different messages share."""
    ids = {message.id for message in sample.messages}
    long_ids = {name[:15]: name for name in ids if name.isdecimal() and name[15:]}  # floats keep 15
    for parent in {r.message.parent for r in sample.records if r.message and not r.is_own} - ids:
        meant = long_ids.get(parent[:15]) if parent.isdecimal() else None
        if meant and (float(meant) == int(parent) or parent.endswith("000")):
            problem = f"the parent {parent} is the id {meant}, rounded as a number"
            raise InputError(f"{sample.name}: {problem}. Export it again with the ids as text.")
    if ("discussion", "") in given or not (name := clash([sample])):
        return
    if layout_of(("id", id := sample.fields_of("id")[0])).fields["post"]:
        remedy = f"If they are comments on that post, pass {fields_flag(given, id='', post=id)}"
    else:
        remedy = (
            f"If one of {_listed(sample.keys)} names their discussion, pass "
            f"{fields_flag(given, discussion='NAME')}. If they are versions of one, pass "
            f"{fields_flag(given, discussion='')}"
        )
    raise InputError(f"{sample.name}: different messages have the id {shown(name)}. {remedy}.")


def unread_replies(sample: FileSample, given: Named) -> str:
    """The question to ask if a field that was not read holds objects like the row itself."""
    id, *_ = sample.fields_of("id") or [""]
    if ("replies", "") in given:
        return ""
    for record in sample.records:
        for key, value in record.objects.items():
            inner = value[0] if isinstance(value, list) and value else None
            is_alike = isinstance(inner, dict) and id in inner and {*inner} <= {*record.fields}
            if is_alike and key not in record.replies:
                yes, no = fields_flag(given, replies=key), fields_flag(given, replies="")
                remedy = f"If replies, pass {yes}. If not, pass {no}"
                return f"{sample.name}: {key!r} holds messages. {remedy}."
    return ""


def unread_parents(sample: FileSample, given: Named) -> str:
    """The question to ask if no row names its parent, and another field holds ids."""
    ids = {bare(message.id) for message in sample.messages}
    stated = (bare(record.stated_parent()) for record in sample.records if record.message)
    if ("parent", "") in given or not ids.isdisjoint(stated):
        return ""
    id, *_ = sample.fields_of("id") or [""]
    read = sample.fields_of("id", "parent", "post", "author", "text", "weight")
    if not sample.is_table:
        read += sample.fields_of("discussion")
    for key in sample.keys:
        if key not in read and not _AMOUNT.search(key) and sample.answers(key, id):
            remedy = f"If it names the one answered, pass {fields_flag(given, parent=key)}"
            if key in sample.fields_of("replies"):
                remedy = "Give each reply its parent's id"
            otherwise = f"If there is none, pass {fields_flag(given, parent='')}"
            return f"{sample.name}: {key!r} holds ids of other messages. {remedy}. {otherwise}."
    return ""


def unread_parts(sample: FileSample, given: Named) -> str:
    """A note on what a table may hold under a name that is not known."""
    read = {name for r in sample.records for names in r.layout.fields.values() for name in names}
    left = [key for key in sample.keys if key not in read]
    wanted = ["author", "text"]
    if not any(message.parent for message in sample.messages):
        wanted.append("parent")
    if any(map(_VOTES.search, left)) and not sample.fields_of("weight", "likes"):
        wanted.append("score")
    missing = [part for part in wanted if not sample.fields_of(part) and (part, "") not in given]
    if not (left and missing):
        return ""
    flag = fields_flag(given, **dict.fromkeys(missing, "NAME"))
    advice = f"If one of {_listed(left)} is, pass {flag}"
    return f"{sample.name}: no field was taken for the {' or '.join(missing)}. {advice}."


def _listed(keys: list[str]) -> str:
    names = [k if k.isprintable() and len(k) < 60 else shown(k) for k in dict.fromkeys(keys)]
    return ", ".join([*names[:25], "…"] if names[25:] else names)

"""Decides from a sample of each file in which format it is."""

import posixpath
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

from mr_jobs.formats import InputError, Sample, Source, shown
from mr_jobs.formats.discussions.aif import looks_like_aif
from mr_jobs.formats.discussions.cells import read_text
from mr_jobs.formats.discussions.frameworks import AF_HEADING, FACT
from mr_jobs.formats.discussions.kialo import looks_like_kialo
from mr_jobs.formats.discussions.layout import Named, layout_of
from mr_jobs.formats.discussions.own import is_export
from mr_jobs.formats.discussions.read import MessageDialect
from mr_jobs.formats.json_values import is_json_lines, looks_like_json
from mr_jobs.formats.source import COLUMNAR
from mr_jobs.formats.tables.dialect import BLANKS
from mr_jobs.formats.tables.read import named_dialect

_ACCOMPANYING = re.compile(r"(?i)(readme|licen[cs]e)(\.(txt|md))?")
_BESIDE_UTTERANCES = re.compile(r"(speakers|users|conversations|corpus|index)\.json")  # ConvoKit's
_EXTENSION = re.compile(r"(?i)\.(apx|tgf|af|jsonl?|ndjson|txt|[ct]sv)(\.(gz|bz2|xz|zst))?$")
_BY_EXTENSION = {"apx": "apx", "tgf": "tgf", "json": "json", "jsonl": "json", "ndjson": "json"}


def detect_messages(
    sources: list[Source], sample_of: Callable[[Source], Sample], format: str | None, named: Named
) -> Iterator[tuple[Source, MessageDialect]]:
    """Of each that holds anything. A file names a discussion, by its path if names repeat."""
    places = [posixpath.split(source.name) for source in sources]
    corpora = {folder for folder, name in places if name.startswith("utterances.json")}
    uses = Counter(_EXTENSION.sub("", name) for _, name in places)
    for source, (folder, name) in zip(sources, places, strict=True):
        is_convokits = folder in corpora and _BESIDE_UTTERANCES.fullmatch(name)
        if is_convokits or _ACCOMPANYING.fullmatch(name):
            continue
        if (sample := sample_of(source)).first_line or not sample.is_whole:
            dialect = _dialect(sample, format or _format(sample), named)
            stem = _EXTENSION.sub("", name)
            dialect.discussion = read_text(stem if stem and uses[stem] == 1 else source.name)
            yield source, dialect


def _format(sample: Sample) -> str:
    lines, extension = sample.lines, _EXTENSION.search(sample.source.name)
    ending = extension[1].lower() if extension else ""
    is_table = ending in ("csv", "tsv")
    goes_on_as_json = any(line.startswith('{"') for line in lines[1:3])  # after a broken line
    if looks_like_json(sample) or (goes_on_as_json and not is_table):
        return "aif" if looks_like_aif(lines) else "json"
    statement = next((line for line in map(str.strip, lines) if line[:1] not in "%#"), "")
    if FACT.match(statement) or AF_HEADING.match(statement):
        return "apx" if FACT.match(statement) else "af"
    if is_table or sample.source.compression in ("xlsx", *COLUMNAR):
        return "table"
    if re.match(r"<[?!a-zA-Z]", sample.first_line):
        raise InputError(f"{sample.source.name} is XML or HTML. Save the messages as CSV or JSON.")
    if ending in _BY_EXTENSION:
        return _BY_EXTENSION[ending]
    if looks_like_kialo(lines):
        return "kialo"
    return "tgf" if "#" in map(str.strip, lines[1:]) else "table"


def _dialect(sample: Sample, format: str, named: Named) -> MessageDialect:
    def known(names: list[str]) -> int:
        parts = layout_of((*names,), named).fields
        return sum(map(bool, parts.values())) if parts["id"] and names[1:] else 0

    if format != "table":
        by_line = format in ("json", "aif") and is_json_lines(sample)
        splittable = format == "json" and by_line and sample.has_plain_lines
        return MessageDialect("json", sample.encoding, splittable, by_line=by_line, format=format)
    dialect = MessageDialect(**vars(named_dialect(sample, known, True, comment="")))
    header, parts = dialect.names, layout_of((*dialect.names,), named).fields
    place = f"{sample.source.name}, row {dialect.skip_lines}"
    if dialect.container != "text":
        return replace(dialect, format=dialect.container)
    is_data = any(map(str.isdigit, header)) and not parts["text"] + parts["parent"]
    if is_data or len(header) < 2 or (dialect.delimiter == BLANKS and not known(header)):
        problem = f"{shown(sample.first_line)} is not JSON, a header, Kialo's or a framework"
        raise InputError(f"{place}: {problem}. Save the messages as JSON, or as CSV with a header.")
    if twice := [name for names in parts.values() for name in names if header.count(name) > 1]:
        raise InputError(f"{place}: two columns are named {twice[0]!r}. Rename one.")
    style = "escaped" if dialect.delimiter == "\t" else ""
    return replace(dialect, is_exact=True, style=style) if is_export(header) else dialect

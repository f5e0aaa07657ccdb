"""Decides from a sample of each file how it is to be read."""

import posixpath
import re
from collections import Counter
from typing import Any

from chains.core.chain import Chain
from chains.core.inputs import Readable
from chains.core.result import PART, open_stored, read_summary
from mr_jobs.discussion.formats.frameworks import looks_like_apx
from mr_jobs.errors import InputError
from mr_jobs.reading.json_values import is_json_lines, looks_like_json
from mr_jobs.reading.text import Sample, shown

_ACCOMPANYING = re.compile(r"(readme|licen[cs]e)(\.(txt|md))?", re.IGNORECASE)
_EXTENSION = re.compile(r"\.(apx|tgf|jsonl?|ndjson)(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_LINES_TO_FIND_JSON = 3  # the first may be broken


def detect_inputs(chain: Chain) -> list[Readable]:
    """Each input that holds anything. A licence or readme that came with the data is left out."""
    _check_result_folders(chain)
    readables = []
    for source in chain.sources["inputs"]:
        if not _ACCOMPANYING.fullmatch(posixpath.basename(source.name)):
            sample = Sample.of(source, chain.storage, chain.options.get("encoding"))
            if not sample.is_whole or any(line.strip() for line in sample.lines):
                readables.append(Readable(source, _dialect(sample, chain.options.get("format"))))
    _name_frameworks([r for r in readables if r.dialect["format"] != "json"])
    return readables


def detect_labels(chain: Chain) -> list[Readable]:
    samples = (
        Sample.of(source, chain.storage, chain.options.get("encoding"))
        for source in chain.sources.get("labels", ())
    )
    return [
        Readable(s.source, {"format": "labels", "encoding": s.encoding, "splittable": False})
        for s in samples
    ]


def _dialect(sample: Sample, wanted: str | None) -> dict[str, Any]:
    format = wanted or _format(sample)
    by_line = format == "json" and _is_by_line(sample)
    splittable = by_line and sample.has_plain_lines
    return {
        "format": format,
        "encoding": sample.encoding,
        "by_line": by_line,
        "splittable": splittable,
    }


def _is_by_line(sample: Sample) -> bool:
    return not any(line.strip() for line in sample.lines[:100]) or is_json_lines(sample)


def _format(sample: Sample) -> str:
    if looks_like_json(sample):
        return "json"
    if looks_like_apx(sample.lines):
        return "apx"
    if extension := _EXTENSION.search(sample.source.name):
        return "json" if "json" in extension[1].lower() else extension[1].lower()
    if any(line.startswith('{"') for line in sample.lines[:_LINES_TO_FIND_JSON]):
        return "json"
    if "#" in (line.strip() for line in sample.lines[1:]):
        return "tgf"
    row, first = next(((n, s) for n, s in enumerate(sample.lines, 1) if s.strip()), (1, ""))
    raise InputError(
        f"{sample.source.name}, row {row}: {shown(first)} is not JSON, .apx or .tgf. Give an "
        "export of Twitter, Reddit or Bluesky, or save a table as JSON Lines, a message a line."
    )


def _name_frameworks(frameworks: list[Readable]) -> None:
    """A framework's discussion is its file's name, or its path where names repeat."""
    stems = [_EXTENSION.sub("", posixpath.basename(r.source.name)) for r in frameworks]
    uses = Counter(stems)
    for readable, stem in zip(frameworks, stems, strict=True):
        name = stem if stem and uses[stem] == 1 else readable.source.name
        readable.dialect["discussion"] = name.encode("utf-8", "replace").decode()


def _check_result_folders(chain: Chain) -> None:
    paths = (source.uri.rpartition("/") for source in chain.sources["inputs"])
    for folder in {folder for folder, _, name in paths if PART.fullmatch(name)}:
        if summary := read_summary(folder, chain.storage):
            open_stored(folder, chain.storage)  # refuses a copy with a part missing
            if summary["command"] != "discussions":
                raise InputError(
                    f"{folder} is a result of `{summary['command']}`, which holds no messages. "
                    "Give the export itself, or a result of `discussions`."
                )

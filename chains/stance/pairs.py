"""Reads labelled pairs from delimited text with a header."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from typing_extensions import TypedDict

from chains.calls import Files, Flag, InputError
from chains.calls.inputs import find_files
from mr_jobs.reading import BadRow, Sample, Split, Text, check_decoded, shown, unpack
from mr_jobs.reading.delimiters import best_cut, split_fields, without_empty_end
from mr_jobs.storage import Storage

_HEADER_WITHIN = 20  # lines; a title or notes may stand above it
_OTHER_NAMES = {"attack": "disagree", "support": "agree", "none": "neutral"}


class PairOptions(TypedDict, total=False):
    parent_column: Annotated[str, Flag("the message that is answered (default: parent)", "NAME")]
    reply_column: Annotated[str, Flag("the answer (default: reply)", "NAME")]
    label_column: Annotated[str, Flag("the answer's stance (default: label)", "NAME")]
    discussion_column: Annotated[
        str, Flag("the thread of the pair (default: discussion, if there is one)", "NAME")
    ]
    attack: Annotated[Sequence[str], Flag("labels for attack (default: attack,disagree)", "A,B")]
    support: Annotated[Sequence[str], Flag("labels for support (default: support,agree)", "A,B")]
    none: Annotated[Sequence[str], Flag("labels for neither (default: none,neutral)", "A,B")]
    encoding: Annotated[str | None, Flag("the input's encoding (default: detected)", "NAME")]
    skip_bad_rows: Annotated[bool, Flag("count rows that cannot be read, and go on")]


class Pair(NamedTuple):
    parent: str
    reply: str
    label: str
    discussion: str = ""


@dataclass
class Reading:
    pairs: list[Pair] = field(default_factory=list)
    bad_rows: int = 0
    bad_row_examples: list[str] = field(default_factory=list)

    @property
    def skipped(self) -> dict[str, object]:
        return {"bad_rows": self.bad_rows, "bad_row_examples": self.bad_row_examples}


@dataclass(frozen=True)
class _Header:
    row: int
    delimiter: str
    names: list[str]
    positions: dict[str, int]  # of each field of `Pair` that has a column


def read_pairs(inputs: Files, options: PairOptions) -> Reading:
    reading, storage, meanings = Reading(), Storage(), _label_meanings(options)
    with tempfile.TemporaryDirectory() as spool:
        files = find_files(inputs, storage, spool)
        for source in (source for file in files for source in unpack(file.source, storage)):
            encoding = Sample.of(source, storage, options.get("encoding")).encoding
            text = Text(Split(source), storage, encoding, options.get("skip_bad_rows", False))
            reading.pairs += _pairs_in(text, options, meanings)
            reading.bad_rows += text.bad_rows
            reading.bad_row_examples += map(str, text.examples)
    if not reading.pairs:
        cause = "".join(f" Skipped {example}." for example in reading.bad_row_examples[:1])
        raise InputError(
            f"{files[0].source.name} holds no pairs. Put one on each row below the header.{cause}"
        )
    return reading


def _label_meanings(options: PairOptions) -> dict[str, str]:
    """Numbers have no default meaning, since every corpus has its own."""
    given = {label: options.get(label) for label in ("attack", "support", "none")}
    meanings: dict[str, str] = {}
    for label, names in given.items():
        for name in names if isinstance(names, list | tuple) else ():
            if meanings.setdefault(name.strip().casefold(), label) != label:
                raise InputError(f"The label {name!r} is given two meanings. Keep one.")
    usual = {n: label for label in given if not given[label] for n in (label, _OTHER_NAMES[label])}
    return usual | meanings


def _pairs_in(text: Text, options: PairOptions, meanings: dict[str, str]) -> Iterator[Pair]:
    lines = list(text.lines())
    header = _find_header(text, lines, options)
    start = header.row
    while start < len(lines):
        following = iter(range(start + 1, len(lines)))  # a quoted message spans several lines
        end = start + 1
        try:
            cells = split_fields(lines[start], header.delimiter, (lines[n] for n in following))
            end = next(following, len(lines))
            if any(cells) and [cell.casefold() for cell in cells] != header.names:
                yield _pair(cells, header, meanings)
        except BadRow as bad:
            text.reject(bad, lines[start], row=start + 1)
        start = end


def _pair(cells: list[str], header: _Header, meanings: dict[str, str]) -> Pair:
    check_decoded("".join(cells))
    width = len(without_empty_end(header.names))
    if len(without_empty_end(cells)) > width or len(cells) <= max(header.positions.values()):
        raise BadRow(
            f"the row has {len(cells)} fields and the header {width}",
            f"Give every field, with quotation marks around any that holds {header.delimiter!r}",
        )
    pair = Pair(**{role: cells[position] for role, position in header.positions.items()})
    if not pair.reply or not pair.label:
        raise BadRow(f"the {'label' if pair.reply else 'reply'} is empty")
    if pair.label.casefold() not in meanings:
        raise BadRow(
            f"the label {shown(pair.label)} is not one of {', '.join(meanings)}",
            "Say what it means with --attack, --support or --none",
        )
    return pair._replace(label=meanings[pair.label.casefold()])


def _find_header(text: Text, lines: list[str], options: PairOptions) -> _Header:
    wanted = {role: str(options.get(f"{role}_column", role)).casefold() for role in Pair._fields}
    required = [role for role in wanted if role != "discussion" or "discussion_column" in options]
    if len({wanted[role] for role in required}) < len(required):
        raise InputError("One column is named for two purposes. Check the --…-column options.")
    _, above, delimiter, names = best_cut(
        [line.casefold() for line in lines[:_HEADER_WITHIN]],
        lambda names: len(set(names) & set(wanted.values())) + (len(names) > 1) / 2,
    )
    row = above + 1
    if not names:
        raise InputError(f"{text.name} has no header. Start it with the row parent,reply,label.")
    if missing := [role for role in required if wanted[role] not in names]:
        raise text.error(
            f"there is no column {' or '.join(repr(wanted[role]) for role in missing)} among "
            f"{', '.join(map(shown, names[:12]))}. Add a header, or name yours with "
            f"{', '.join(f'--{role}-column' for role in missing)}.",
            row,
        )
    if repeated := [name for name in wanted.values() if names.count(name) > 1]:
        raise text.error(f"two columns are named {repeated[0]!r}. Rename one.", row)
    positions = {role: names.index(name) for role, name in wanted.items() if name in names}
    return _Header(row, delimiter, names, positions)

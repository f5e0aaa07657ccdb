"""Reads labelled pairs from delimited text with a header."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from typing_extensions import TypedDict

from chains.commands import Files, Flag, InputError
from chains.commands.inputs import find_files
from mr_jobs.engine.table import rows_of
from mr_jobs.formats import BadRow, Sample, Text, shown, unpack
from mr_jobs.formats.tables.read import named_dialect, read_batches
from mr_jobs.storage import Storage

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


def read_pairs(inputs: Files, options: PairOptions) -> Reading:
    reading, storage = Reading(), Storage()
    with tempfile.TemporaryDirectory() as spool:
        files = find_files(inputs, storage, spool)
        for source in (source for file in files for source in unpack(file.source, storage)):
            sample = Sample.of(source, storage, options.get("encoding"))
            text = sample.text(options.get("skip_bad_rows", False))
            reading.pairs += _pairs_in(text, sample, options)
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


def _pairs_in(text: Text, sample: Sample, options: PairOptions) -> Iterator[Pair]:
    wanted = {role: str(options.get(f"{role}_column", role)).casefold() for role in Pair._fields}
    required = [role for role in wanted if role != "discussion" or "discussion_column" in options]
    if len({wanted[role] for role in required}) < len(required):
        raise InputError("One column is named for two purposes. Check the --…-column options.")
    meanings = _label_meanings(options)
    dialect = named_dialect(
        sample, lambda row: len({*map(str.casefold, row)} & {*wanted.values()}), True, ""
    )
    dialect.width_remedy = (
        "Give every field, with quotation marks around any that holds the delimiter"
    )
    names = [name.casefold() for name in dialect.names]
    if not names:
        raise InputError(f"{text.name} has no header. Start it with the row parent,reply,label.")
    if missing := [role for role in required if wanted[role] not in names]:
        raise text.error(
            f"there is no column {' or '.join(repr(wanted[role]) for role in missing)} among "
            f"{', '.join(map(shown, names[:12]))}. Add a header, or name yours with "
            f"{', '.join(f'--{role}-column' for role in missing)}.",
            dialect.skip_lines,
        )
    if repeated := [name for name in wanted.values() if names.count(name) > 1]:
        raise text.error(f"two columns are named {repeated[0]!r}. Rename one.", dialect.skip_lines)
    parts = {role: names.index(name) for role, name in wanted.items() if name in names}
    for rows, columns in read_batches(text, dialect, parts):
        for text.row, *cells in rows_of(rows, *columns.values()):
            with text.rejecting():
                yield _checked(Pair(*cells), meanings)


def _checked(pair: Pair, meanings: dict[str, str]) -> Pair:
    if not pair.reply or not pair.label:
        raise BadRow(f"the {'label' if pair.reply else 'reply'} is empty")
    if pair.label.casefold() not in meanings:
        raise BadRow(
            f"the label {shown(pair.label)} is not one of {', '.join(meanings)}",
            "Say what it means with --attack, --support or --none",
        )
    return pair._replace(label=meanings[pair.label.casefold()])

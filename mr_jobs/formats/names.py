"""A table that gives nodes their names, such as Yelp's users."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from mr_jobs.formats import BadRow, InputError, Sample, Text, shown
from mr_jobs.formats.graphs.column_names import NODE_IDS, find, find_ends
from mr_jobs.formats.json_values import json_id
from mr_jobs.formats.tables.dialect import TableDialect
from mr_jobs.formats.tables.header import is_number
from mr_jobs.formats.tables.read import named_dialect, read_records

_NAMES = ("name", "(full|display)name", "(screen|user)name", "title", "label", ".+name")
_NUMBERED = re.compile(r"(\d+( +[^\s,;|][^\t]*)?|[#%].*)?")  # as SNAP lists names


def read_names(text: Text, sample: Sample, asked: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Yield the column of ids, an id and its name, with `text.row` at their row."""
    if sample.first_line and not asked and all(map(_NUMBERED.fullmatch, sample.lines[:100])):
        dialect = TableDialect(is_ragged=True, style="literal")
    else:
        by_name = [name for name in asked if not name.isdecimal()]
        dialect = named_dialect(sample, lambda row: len(_named(row, by_name)) == 2, None)
    columns: list[str] = []
    for value in read_records(text, dialect):
        values = value.get("nodes") if isinstance(value, dict) else value
        for record in values if isinstance(values, list) else [value]:
            with text.rejecting():
                if not isinstance(record, dict):
                    raise BadRow("expected an object")
                key, label = columns = columns or _choose(record, asked, dialect, text.name)
                if (name := record.get(label)) not in (None, "") and name == name:
                    yield key, json_id(record.get(key), f"`{key}`"), json_id(str(name), "a name")


def _named(header: list[str], asked: Sequence[str]) -> list[str]:
    """The columns that were asked for, or else the only ones named like an id and a name."""
    if asked:
        known = {str(n): name for n, name in enumerate(header, 1)} | {n.lower(): n for n in header}
        return [known[name.lower()] for name in asked if name.lower() in known]
    found = find(header, *NODE_IDS[:-1], ".+id"), find(header, *_NAMES)
    return [header[at[0]] for at in found if len(at) == 1]


def _choose(
    first: dict[str, Any], asked: Sequence[str], dialect: TableDialect, file: str
) -> list[str]:
    """Without known names, only an id before a name that is no number is evident."""
    header, words = [*first], "".join(map(str, [*first.values()][1:2])).split()
    is_pair = (len(header) == 2 or dialect.delimiter == "::") and not all(map(is_number, words))
    columns = _named(header, asked)
    columns = header[:2] if is_pair and not (columns[1:] or asked) else columns
    if len(columns) != 2 or (find_ends(header) and not asked):
        raise InputError(
            f"{file} does not say where its ids and names are. Pass --name-columns ID,NAME with "
            f"two of {', '.join(map(shown, header[:30]))}, or with their numbers from 1."
        )
    return columns

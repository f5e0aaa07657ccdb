"""Checked access to the fields of a JSON object. A missing field is the same as null."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import ujson

from mr_jobs.reading import BadRow, shown
from mr_jobs.reading.discussions.message import MessageRow
from mr_jobs.reading.json_values import json_id


class Nested(NamedTuple):
    """A JSON value that is to be read in its turn, so that deep threads need no recursion."""

    value: Any
    parent: str = ""  # the message that it lies in
    discussion: str = ""
    place: str = ""  # where it lies in that message


Found = Iterator[MessageRow | Nested | str]  # or the summary key that counts what is left out


def wrong(name: str, kind: str, value: Any) -> BadRow:
    spelled = shown(value) if isinstance(value, str) else ujson.dumps(value)[:40]
    return BadRow(f'"{name}" must be {kind}, not {spelled}')


class Fields(dict[str, Any]):
    def __or__(self, other: dict[str, Any]) -> "Fields":  # type: ignore[override]
        return Fields({**self, **other})

    def id(self, name: str) -> str:
        return json_id(self.get(name), f'"{name}"')

    def optional_id(self, *names: str) -> str:
        """The first of these fields that holds anything."""
        for name in names:
            if self.get(name) not in (None, ""):
                return self.id(name)
        return ""

    def text(self, name: str) -> str:
        if (value := self.get(name)) is None:
            return ""
        if not isinstance(value, str):
            raise wrong(name, "text", value)
        # A text that was cut to length can end in half an emoji.
        return value if value.isascii() else value.encode("utf-8", "replace").decode()

    def number(self, name: str) -> float:
        """Dumps hold some numbers as text."""
        value = self.get(name)
        try:
            number = 0.0 if value is None else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if isinstance(value, bool) or not math.isfinite(number):
            raise wrong(name, "a number", value)
        return number

    def count(self, name: str) -> int:
        if not 0 <= (count := self.number(name)) < 2**63:
            raise wrong(name, "a count", self[name])
        return int(count)

    def object(self, *path: str) -> "Fields":
        fields: dict[str, Any] = self
        for name in path:
            value = fields.get(name)
            if value is not None and not isinstance(value, dict):
                raise wrong(name, "an object", value)
            fields = value or {}
        return Fields(fields)

    def objects(self, name: str) -> list["Fields"]:
        if (values := self.get(name)) is None:
            return []
        if not isinstance(values, list) or not all(isinstance(value, dict) for value in values):
            raise wrong(name, "a list of objects", values)
        return list(map(Fields, values))

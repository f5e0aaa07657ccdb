"""Checked access to the fields of a JSON object. A missing field is the same as null."""

from typing import Any

from mr_jobs.formats.discussions.cells import read_number, read_text, wrong
from mr_jobs.formats.json_values import json_id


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
        if not isinstance(value := self.get(name), str | None):
            raise wrong(name, "text", value)
        return read_text(value)

    def number(self, name: str) -> float:
        return 0.0 if self.get(name) is None else read_number(self[name], name)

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

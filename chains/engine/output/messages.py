"""A message as a row of a flat table."""

import json
from typing import Any

MESSAGE_COLUMNS: dict[str, type] = dict.fromkeys(
    ("discussion", "id", "parent", "author", "text"), str
)
MESSAGE_COLUMNS |= {"weight": float, "links": str, "properties": str}


def to_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def message_row(message: dict[str, Any]) -> tuple[Any, ...]:
    cells = message | {
        "weight": float(message.get("weight") or 0),
        "links": to_json(message.get("links", [])),
        "properties": to_json(message.get("properties", {})),
    }
    return tuple(map(cells.get, MESSAGE_COLUMNS))


def intention_of(message: dict[str, Any]) -> str | None:
    """Toward its parent."""
    links = (link for link in message.get("links", ()) if link["to"] == message.get("parent"))
    return next((link.get("intention") for link in links), None)

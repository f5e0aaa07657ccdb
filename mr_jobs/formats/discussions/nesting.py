"""Which of the objects inside an object are messages, and which of those are its replies."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from mr_jobs.formats.discussions.layout import Named, layout_of

_DEEPEST_FIELD = 5  # YouTube's
_TRIED_IN_A_LIST = 20
_BELOW = re.compile(
    r"(?i)(?!.*(parent|reply.?to|referenc|quot)).*(comment|repl|children|answer|response)"
)
_MONGO_TYPES = ("$oid", "$date", "$uuid", "$number")  # the last goes on with Long, Int and so on


class Nested(NamedTuple):
    """A JSON value that is to be read in its turn, so that deep threads need no recursion."""

    value: Any
    parent: str = ""  # the message that it lies in
    discussion: str = ""
    place: str = ""  # where it lies in that message


def leaves(fields: dict[str, Any], path: str = "", depth: int = _DEEPEST_FIELD) -> dict[str, Any]:
    """`mongoexport` wraps the values for which JSON has no type.

    >>> leaves({"a": {"b": {"$numberLong": "1"}, "_": "its type"}, "c": [2]})
    {'a.b': '1', 'c': [2]}
    """
    found: dict[str, Any] = {}
    for key, value in fields.items():
        name = path[:-1] if path and key.startswith(_MONGO_TYPES) else path + key
        if isinstance(value, dict):
            found |= leaves(value, f"{name}.", depth - 1) if depth > 1 else {}
        elif key != "_":
            found[name] = value
    return found


def replies_in(fields: dict[str, Any], cells: dict[str, Any], named: Named) -> dict[str, Any]:
    """Under a known name all objects are replies. Under a likely one they must look the part."""
    held = {key: v for key, v in fields.items() if isinstance(v, (list, dict)) and v}
    if not held or ("replies", "") in named:
        return {}
    platform, parts = layout_of((*cells,), named)
    if platform.names.get("replies") == "":
        return {}
    replies = {name: cells[name] for name in parts["replies"] if holds_objects(cells[name])}
    for key in layout_of((*held,), named).fields["replies"]:
        if holds_objects(held[key]) or any(messages_in(held[key], named)):
            replies[key] = held[key]
    for key in filter(_BELOW.match, held):
        if any(inner is not held[key] for inner in messages_in(held[key], named)):
            replies[key] = held[key]
    return replies


def holds_objects(value: Any) -> bool:
    """A list of objects, perhaps under a key or two, as in {"data": [...]}."""
    if isinstance(value, dict):
        return any(map(holds_objects, value.values()))
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def messages_in(value: Any, named: Named) -> Iterator[dict[str, Any]]:
    """The outermost of those that come first."""
    if is_message(value, named):
        yield value
    elif isinstance(value, dict | list):
        for item in [*(value.values() if isinstance(value, dict) else value)][:_TRIED_IN_A_LIST]:
            yield from messages_in(item, named)


def is_message(value: Any, named: Named) -> bool:
    """As against the users and tags that lie beside messages."""
    cells = leaves(value) if isinstance(value, dict) else {}
    parts = layout_of((*cells,), named, "", True).fields
    has_replies = any(holds_objects(cells[name]) for name in parts["replies"])
    is_telling = parts["text"] or parts["parent"] or (parts["title"] and parts["author"])
    return bool(
        (parts["id"] and (is_telling or has_replies)) or (parts["text"] and parts["author"])
    )

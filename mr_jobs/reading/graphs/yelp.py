"""One user of Yelp's user file, in any of its three generations."""

import ast
import contextlib
import math
from typing import Any

from mr_jobs.reading import BadRow, check_decoded, limits
from mr_jobs.reading.json_values import json_id

TRAITS = ("useful", "funny", "cool", "fans", "review_count", "elite", "compliments")


def read_user(record: Any) -> tuple[str, list[str], list[float]]:
    """The user's id, friends, and a figure for each of `TRAITS`.

    >>> read_user({"user_id": "-a", "friends": "b, c", "elite": "2019,20,20", "fans": 3})
    ('-a', ['b', 'c'], [0, 0, 0, 3, 0, 2, 0])
    """
    if not isinstance(record, dict) or "friends" not in record:
        raise BadRow("a Yelp user needs `user_id` and `friends`", "Give Yelp's user file")
    user = json_id(record.get("user_id"), "user_id")
    votes = _object(record, "votes") or record
    compliments = [*_object(record, "compliments").values()]
    compliments += [value for key, value in record.items() if key.startswith("compliment_")]
    traits = [
        *(_count(votes.get(name)) for name in ("useful", "funny", "cool")),
        *(_count(record.get(name)) for name in ("fans", "review_count")),
        _elite_years(record.get("elite")),
        sum(map(_count, compliments)),
    ]
    return user, _friends(record["friends"]), traits


def names_users(header: list[str]) -> bool:
    has_figures = not {"review_count", "yelping_since", "fans", "elite"}.isdisjoint(header)
    return has_figures and {"user_id", "friends"} <= set(header)


def user_in_row(header: list[str], cells: list[str]) -> tuple[str, list[str], list[float]]:
    """Converters to CSV spell lists and objects as Python does, or flatten the objects.

    >>> user_in_row(["user_id", "friends", "votes.cool"], ["a", "['b']", "2"])
    ('a', ['b'], [0, 0, 2.0, 0, 0, 0, 0])
    """
    if len(cells) > len(header):
        raise BadRow(f"expected {len(header)} fields but found {len(cells)}")
    record: dict[str, Any] = {"friends": None}
    for name, cell in zip(header, cells, strict=False):
        name = name.removeprefix("votes.").replace("compliments.", "compliment_")
        record[name] = cell or None
        if cell.startswith(("[", "{", "b'")):
            with contextlib.suppress(ValueError, SyntaxError, RecursionError, MemoryError):
                value = ast.literal_eval(cell)
                record[name] = value.decode() if isinstance(value, bytes) else value
    if isinstance(record["friends"], str) and "[" in record["friends"]:
        raise BadRow("`friends` must be a list or comma-separated text")
    return read_user(record)


def _friends(value: Any) -> list[str]:
    items = _items(value, "friends")
    try:
        check_decoded("".join(items))
        if max(map(len, items), default=0) <= limits.MAX_ID_LENGTH:
            return items
    except TypeError:  # not all text
        pass
    return [json_id(item, "a friend") for item in items]


def _elite_years(value: Any) -> int:
    years = _items(str(value) if isinstance(value, int) else value, "elite")
    # The year 2020 is written "20,20"; its two halves are equal, and so count once.
    return len({str(year) for year in years})


def _items(value: Any, name: str) -> list[Any]:
    if isinstance(value, str):
        value = value.replace(" ", "").replace("\xa0", "").split(",")
    if value is not None and not isinstance(value, list):
        raise BadRow(f"`{name}` must be a list or comma-separated text")
    return [item for item in value or () if item not in ("", "None")]


def _object(record: dict[str, Any], name: str) -> dict[str, Any]:
    value = record.get(name) or {}
    if not isinstance(value, dict):
        raise BadRow(f"`{name}` must be an object of counts")
    return value


def _count(value: Any) -> float:
    if type(value) is int and 0 <= value < 2**63:
        return value
    if isinstance(value, dict) and len(value) == 1:  # mongoexport's {"$numberInt": "3"}
        (value,) = value.values()
    try:
        number = 0 if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 <= number < math.inf:
        raise BadRow(f"a count must be a number, 0 or more, not {str(value)[:40]!r}")
    return number

"""The best rows of a stored result, in the order in which its command shows them."""

import heapq
from collections.abc import Callable
from typing import Any

import numpy as np

from chains.core.result import Result
from mr_jobs.network.ids import id_order

Record = dict[str, Any]


def top_rows(result: Result, count: int) -> list[list[Any]]:
    columns, standing = result.columns, _standing(result)
    best = heapq.nsmallest(
        count, result.rows(), key=lambda row: standing(dict(zip(columns, row, strict=True)))
    )
    return list(map(list, best))


def _standing(result: Result) -> Callable[[Record], Any]:
    """A sort key: the highest score first, then the smallest id."""
    score = _SCORES.get(result.summary["command"], lambda row: 0)
    naming = [name for name in ("discussion", "id") if name in result.columns]
    return lambda row: (-score(row), [id_order(row[name]) for name in naming])


def _rounded(column: str) -> Callable[[Record], float]:
    """As in the jobs, rounding noise must not decide between equal scores."""
    return lambda row: float(np.float32(row[column]))


def _list_length(items: str) -> int:
    """
    >>> [_list_length(items) for items in ("", "a,b", '"a,""b",c')]
    [0, 2, 2]
    """
    outside_quotes = items.split('"')[::2]
    return sum(piece.count(",") for piece in outside_quotes) + bool(items)


_SCORES: dict[str, Callable[[Record], float]] = {
    "neighbors": lambda row: _list_length(row["friends"]),
    "degree": lambda row: row["degree"] if "degree" in row else row["in"] + row["out"],
    "triangles": lambda row: row["triangles"],
    "clustering": _rounded("coefficient"),
    "pagerank": _rounded("rank"),
}

"""What a result says of itself: its columns, its key, and how its rows rank.

A ranking is a list of terms, of which the first to differ decides. The lowest row comes first.

    name           a number, or an id in id order. Reals count to 7 digits, so that rounding
                   noise does not decide between equals.
    -name          the highest number first; `-in+out` adds two columns
    plain(name)    the value as it is: text by its code points, and reals to the last digit
    ids(name)      a list of ids, id by id
    length(name)   the number of ids in a list
    group(name)    the number of rows with this value, for the one of them with the smallest id
"""

import csv
import heapq
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mr_jobs.engine.ids import id_order
from mr_jobs.engine.strings import Strings
from mr_jobs.engine.table import Array, Column, texts

Columns = dict[str, type]
Standing = Sequence[Any]  # a row's value of each term

CHUNK = "chunk"  # in a key: a row's number among those of its id, which no column holds

_TERM = re.compile(r"-?(?:(\w+)\()?([\w+]+)\)?")


class ResultSchema(NamedTuple):
    columns: Columns
    key: Sequence[str]  # what tells one row from all others
    ranking: Sequence[str]

    def leading(
        self,
        table: Mapping[str, Column],
        count: int,
        score: Array | None = None,
        order: Array | None = None,
    ) -> list[tuple[Standing, int]]:
        """The standing and position of the first rows. Ties stay in their order.

        *score* stands in for the first term, where the caller has its numbers. *order* spares
        comparing text: numbers that never fall where the other terms rise.

        >>> table = {"id": texts(["10", "9", "a"]), "rank": np.array([0.3, 0.1 + 0.2, 0.5])}
        >>> [row for _, row in by_node("-rank", rank=float).leading(table, 2)]
        [2, 1]
        """
        first, *others = self.ranking
        lead = self._values(first, table, slice(None), score)
        rows = _contenders(lead, order, count)
        values = [lead[rows], *(self._values(term, table, rows) for term in others)]
        standings = zip(*(column.tolist() for column in values), strict=True)
        return heapq.nsmallest(count, zip(standings, rows.tolist(), strict=True))

    def _values(
        self, term: str, table: Mapping[str, Any], rows: Array | slice, given: Array | None = None
    ) -> Array:
        measure, names = parse_term(term)
        values: Array = table[names[0]][rows]
        kind = self.columns.get(names[0], str)
        if given is not None:
            values = given
        elif measure == "length":
            values = np.fromiter(map(_list_length, values), np.int64)
        elif measure == "ids":
            return texts(list(map(id_order, ids)) for ids in csv.reader(values))
        elif kind is str:
            return texts(values if measure == "plain" else map(id_order, Strings.of(values)))
        else:
            values = sum((table[name][rows] for name in names[1:]), values.astype(kind))
        values = -values if term.startswith("-") else values
        if kind is float and not measure:
            with np.errstate(over="ignore"):
                return np.where(np.isnan(values), np.inf, values).astype(np.float32)
        return values


def by_node(first_term: str, /, **columns: type) -> ResultSchema:
    """A row for each id. Of equals, the smallest id comes first."""
    return ResultSchema({"id": str, **columns}, ["id"], [first_term, "id"])


def parse_term(term: str) -> tuple[str, list[str]]:
    """
    >>> parse_term("-length(friends)"), parse_term("-in+out")
    (('length', ['friends']), ('', ['in', 'out']))
    """
    measure, names = _TERM.findall(term)[0]
    return measure, names.split("+")


def _contenders(lead: Array, order: Array | None, count: int) -> Array:
    """The rows that can be among the first, as far as numbers tell."""
    if lead.dtype == object or not 0 < count < len(lead):
        return np.arange(len(lead))
    last = np.partition(lead, count - 1)[count - 1]
    tied = np.flatnonzero(lead == last)
    if order is not None and len(tied) > count:
        tied = tied[order[tied] <= np.partition(order[tied], count - 1)[count - 1]]
    return np.concatenate([np.flatnonzero(lead < last), tied])


def _list_length(items: str) -> int:
    """
    >>> [_list_length(items) for items in ("", "a,b", '"a,""b",c')]
    [0, 2, 2]
    """
    outside_quotes = items.split('"')[::2]
    return sum(piece.count(",") for piece in outside_quotes) + bool(items)

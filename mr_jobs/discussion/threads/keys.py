"""A message's key: its discussion and id in one string, which decides where its rows live."""

from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from mr_jobs.engine import Sender, Strings
from mr_jobs.engine.draws import scramble
from mr_jobs.engine.ids import hashes_of
from mr_jobs.engine.strings import to_numpy
from mr_jobs.engine.table import Array, Column

SEPARATOR = "\0"  # which no id holds
ABSENT = -1


def keys_of(discussions: Column, ids: Column) -> Strings:
    return Strings.side_by_side([Strings.of(discussions), Strings.of(ids)], SEPARATOR)


def spell_key(key: str) -> str:
    """
    >>> spell_key("talk" + SEPARATOR + "7")
    "message '7' of discussion 'talk'"
    """
    discussion, name = key.split(SEPARATOR)[:2]
    return f"message {name!r}" + (f" of discussion {discussion!r}" if discussion else "")


def hashes(names: Column) -> Array:
    """32 bits for each key or discussion. A final separator makes no difference."""
    bare = Strings(pc.utf8_rtrim(Strings.of(names).arrow, SEPARATOR))
    return (scramble(hashes_of(bare)) >> np.uint64(32)).astype(np.int64)


def owners(sender: Sender, names: Column) -> Array:
    """The partition of each key or discussion."""
    if sender.partitions == 1:
        return np.zeros(len(names), np.int64)
    return hashes(names) % sender.partitions


def rows_among(keys: Column, wanted: Column) -> Array:
    """The first row that has each wanted key.

    >>> rows_among(Strings.of("ab"), Strings.of("bc")).tolist()
    [1, -1]
    """
    rows = pc.index_in(Strings.of(wanted).arrow, Strings.of(keys).arrow)
    return np.where(to_numpy(rows.is_valid(), bool), to_numpy(rows, np.int64), ABSENT)


def is_among(names: Column, wanted: Iterable[str]) -> Array:
    return to_numpy(pc.is_in(Strings.of(names).arrow, Strings.of(wanted).arrow), bool)


def group_numbers(names: Column) -> tuple[Strings, Array]:
    """The distinct names, and each name's position among them.

    >>> [part.tolist() for part in group_numbers(Strings.of("bab"))]
    [['b', 'a'], [0, 1, 0]]
    """
    encoded = Strings.of(names).arrow.dictionary_encode()
    return Strings(encoded.dictionary), to_numpy(encoded.indices, np.int64)

"""A message's key: its discussion and id in one string, which decides where its rows live."""

import zlib
from collections.abc import Iterable

import numpy as np

from mr_jobs.engine import Sender
from mr_jobs.engine.table import Array, texts

SEPARATOR = "\0"  # which no id holds
ABSENT = -1


def keys_of(discussions: Array, ids: Array) -> Array:
    return texts(map(SEPARATOR.join, zip(discussions.tolist(), ids.tolist(), strict=True)))


def spell_key(key: str) -> str:
    """
    >>> spell_key("talk" + SEPARATOR + "7")
    "message '7' of discussion 'talk'"
    """
    discussion, name = key.split(SEPARATOR)[:2]
    return f"message {name!r}" + (f" of discussion {discussion!r}" if discussion else "")


def hashes(names: Array) -> Array:
    """32 bits for each key or discussion. A final separator makes no difference."""
    sums = (zlib.crc32(name.rstrip(SEPARATOR).encode()) for name in names.tolist())
    # A CRC is linear, so similar ids share low bits until these are mixed.
    mixed = np.fromiter(sums, np.uint64, len(names)) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed >> np.uint64(32)).astype(np.int64)


def owners(sender: Sender, names: Array) -> Array:
    """The partition of each key or discussion."""
    if sender.partitions == 1:
        return np.zeros(len(names), np.int64)
    return hashes(names) % sender.partitions


class Index:
    """Finds rows by key.

    >>> Index(texts(["a", "b"])).rows(texts(["b", "c"])).tolist()
    [1, -1]
    """

    def __init__(self, keys: Array) -> None:
        self._row_of = dict(zip(keys.tolist(), range(len(keys)), strict=True))

    def rows(self, keys: Array) -> Array:
        row_of = self._row_of.get
        return np.fromiter((row_of(key, ABSENT) for key in keys.tolist()), np.int64, len(keys))


def is_among(names: Array, wanted: Iterable[str]) -> Array:
    return np.fromiter(map(set(wanted).__contains__, names.tolist()), bool, len(names))

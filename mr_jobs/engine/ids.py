"""The order of ids: integers by value, then all others by their UTF-8 bytes."""

import bisect
import contextlib
import hashlib
import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mr_jobs.engine.arrays import factorize, ranges, sum_lists
from mr_jobs.engine.draws import scramble
from mr_jobs.engine.strings import Strings, to_numpy
from mr_jobs.engine.table import Array, Column

_INTEGER = re.compile(r"-?[0-9]+")


def id_order(name: str) -> tuple[int, int, str]:
    """A sort key. Python orders strings by code point, which is also the order of their UTF-8.

    >>> sorted(["b", "10", "7", "007", "-1", "A"], key=id_order)
    ['-1', '007', '7', '10', 'A', 'b']
    """
    return (0, int(name), name) if _INTEGER.fullmatch(name) else (1, 0, name)


def compact(ids: Strings) -> Column:
    """Integers, if each would be written back the same.

    >>> [compact(Strings.of(["7", last])).tolist() for last in ("0", "007", "-1")]
    [[7, 0], ['7', '007'], ['7', '-1']]
    """
    digits, offsets = ids.content, ids.offsets
    if digits.min(initial=ord("0")) >= ord("0") and digits.max(initial=0) <= ord("9"):
        with contextlib.suppress(pa.ArrowInvalid):  # one is empty, or too large
            numbers = to_numpy(ids.arrow, np.int64)
            if not numbers[digits[offsets[:-1] - offsets[0]] == ord("0")].any():
                return numbers if (ids.sizes[numbers == 0] == 1).all() else ids
    return ids


def are_integers(ids: Column) -> bool:
    """Whether each fits 64 bits, and would be written back the same.

    >>> [are_integers(Strings.of(["-1", last])) for last in ("0", "007", "-0", "ann")]
    [True, False, False, False]
    """
    if not isinstance(ids, Strings):
        return True
    with contextlib.suppress(pa.ArrowInvalid):
        return bool(Strings(ids.arrow.cast(pa.int64())).arrow.equals(ids.arrow))
    return False


def sort_ids(*columns: Column) -> tuple[Column, Array]:
    """The distinct ids of some columns in order, and each id's position among them."""
    if all(column.dtype != object or not len(column) for column in columns):
        return factorize(np.concatenate([np.asarray(column, np.int64) for column in columns]))
    chunks = [Strings.of(column).arrow for column in columns if len(column)]
    encoded = pa.chunked_array(chunks).dictionary_encode().chunks
    distinct = Strings(encoded[-1].dictionary)
    order = _order_of(distinct)
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order), dtype=np.int32)
    codes = [position.take(to_numpy(chunk.indices, np.int32)) for chunk in encoded]
    return distinct[order], np.concatenate(codes)


def _order_of(ids: Strings) -> Array:
    """As by `id_order`. An integer may have any number of digits, so they are compared as text."""
    order = to_numpy(pc.sort_indices(ids.arrow), np.int64)
    is_integer = ids.matches(f"^{_INTEGER.pattern}$")[order]
    integers = ids[order[is_integer]]
    digits = integers.replaced("^-?0*", "")
    by_size = to_numpy(pc.rank(digits.arrow, tiebreaker="dense"), np.int64)
    sign = np.where(integers.matches("^-") & (digits.sizes > 0), -1, 1)
    by_value = np.lexsort((sign * by_size, sign * digits.sizes))
    return np.concatenate([order[is_integer][by_value], order[~is_integer]])


def cut_points(ordered: Column, splitters: Iterable[object]) -> list[int]:
    """Where each splitter would stand among ordered ids.

    >>> cut_points(np.array([2, 10, 30]), ["9", "ann"])
    [1, 3]
    """
    return [
        bisect.bisect_left(ordered, id_order(str(splitter)), key=lambda name: id_order(str(name)))
        for splitter in splitters
    ]


def find_ids(ordered: Column, wanted: list[str]) -> dict[str, int]:
    """The position of each wanted id that is among the ordered ones."""
    places = zip(wanted, cut_points(ordered, wanted), strict=True)
    return {name: at for name, at in places if at < len(ordered) and str(ordered[at]) == name}


def fingerprints(ids: Column) -> Array:
    """64 bits for each id, from which random draws are made, however the id is stored."""
    digests = (hashlib.blake2s(name.encode(), digest_size=8).digest() for name in Strings.of(ids))
    return np.frombuffer(b"".join(digests), "<u8")


def hashes_of(ids: Strings) -> Array:
    """Likewise, without a Python object for each.

    >>> len(set(hashes_of(Strings.of(["ab", "ba", "a", "ab", ""])).tolist()))
    4
    """
    places = ranges(np.zeros_like(ids.sizes), ids.sizes) << 8 | ids.content
    return sum_lists(scramble(places.view(np.uint64)).view(np.int64), ids.sizes).view(np.uint64)

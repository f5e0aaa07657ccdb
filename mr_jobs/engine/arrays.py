"""The index tricks that the analyses share, each under a name."""

from collections.abc import Callable, Iterator

import numpy as np

from mr_jobs.engine.table import Array

# Marking values in a table beats sorting them while the table is at most this much longer.
_DENSE = 8
_FEW_PASSES = 8  # over an array, which cost less than sorting it
_CACHED_ROWS = 1 << 15


def offsets_of(sizes: Array) -> Array:
    """Where each of several consecutive lists starts, and where the last ends.

    >>> offsets_of(np.array([2, 0, 3])).tolist()
    [0, 2, 2, 5]
    """
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def list_numbers(sizes: Array) -> Array:
    """For each member of consecutive lists, the number of its list.

    >>> list_numbers(np.array([2, 0, 1])).tolist()
    [0, 0, 2]
    """
    return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)


def ranges(starts: Array, sizes: Array) -> Array:
    """Several ranges, one after the other.

    >>> ranges(np.array([5, 0]), np.array([2, 3])).tolist()
    [5, 6, 0, 1, 2]
    """
    offsets = offsets_of(sizes)
    positions: Array = np.repeat(starts - offsets[:-1], sizes) + np.arange(offsets[-1])
    return positions


def run_starts(*columns: Array) -> Array:
    """The positions at which a run of equal rows begins.

    >>> run_starts(np.array([4, 4, 7, 9, 9])).tolist()
    [0, 2, 3]
    """
    begins = np.zeros(len(columns[0]), bool)
    begins[:1] = True
    for column in columns:
        begins[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(begins)


def run_sizes(starts: Array, total: int) -> Array:
    """The length of each run.

    >>> run_sizes(np.array([0, 2, 3]), 5).tolist()
    [2, 1, 2]
    """
    return np.diff(starts, append=total)


def sum_lists(values: Array, sizes: Array) -> Array:
    """Add up whole numbers or flags within each of consecutive lists, empty ones included.

    >>> sum_lists(np.array([1, 2, 5]), np.array([2, 0, 1])).tolist()
    [3, 0, 5]
    """
    return np.diff(offsets_of(values)[offsets_of(sizes)])


def count_in_lists(positions: Array, offsets: Array) -> Array:
    """How many of some ascending positions lie in each of consecutive lists.

    >>> count_in_lists(np.array([0, 1, 4]), np.array([0, 2, 2, 5])).tolist()
    [2, 0, 1]
    """
    return np.diff(np.searchsorted(positions, offsets))


def add_up(positions: Array, amounts: Array, size: int) -> Array:
    """Total the amounts at each position, keeping integers exact.

    >>> add_up(np.array([2, 0, 2]), np.array([1, 5, 3]), 4).tolist()
    [5, 0, 4, 0]
    """
    totals = np.zeros(size, np.float64 if amounts.dtype.kind == "f" else np.int64)
    np.add.at(totals, positions, amounts.astype(totals.dtype, copy=False))
    return totals


def distinct(values: Array) -> Array:
    """The distinct integers, in order.

    >>> distinct(np.array([30, 10, 30])).tolist()
    [10, 30]
    """
    if _is_dense(values):
        return np.flatnonzero(_marks(values)).astype(values.dtype)
    ordered = np.sort(values)
    found: Array = ordered[run_starts(ordered)]
    return found


def factorize(values: Array) -> tuple[Array, Array]:
    """The distinct integers in order, and each value's position among them.

    >>> [part.tolist() for part in factorize(np.array([30, 10, 30]))]
    [[10, 30], [1, 0, 1]]
    """
    if not _is_dense(values):
        found, codes = np.unique(values, return_inverse=True)
        return found, codes.astype(np.int32)
    marks = _marks(values)
    found = np.flatnonzero(marks)
    position = np.empty(len(marks), np.int32)
    position[found] = np.arange(len(found), dtype=np.int32)
    return found.astype(values.dtype), position.take(values)


def value_counts(values: Array) -> Array:
    """Each distinct value with how often it occurs, as `Aggregates.histogram` takes them.

    >>> value_counts(np.array([7, 3, 7])).tolist()
    [[3, 1], [7, 2]]
    """
    return np.transpose(np.unique(values, return_counts=True))


def smallest_alike(nodes: Array, kind: Array) -> Array:
    """For each node, the smallest one of the same kind.

    >>> smallest_alike(np.array([3, 5, 8]), np.array([0, 1, 0])).tolist()
    [3, 5, 3]
    """
    kinds, code = factorize(kind)
    smallest = np.full(len(kinds), np.iinfo(nodes.dtype).max, nodes.dtype)
    np.minimum.at(smallest, code, nodes)
    return smallest.take(code)


def find(ordered: Array, wanted: Array) -> tuple[Array, Array]:
    """Look values up in an ordered array: their positions, and whether they are there.

    >>> [part.tolist() for part in find(np.array([3, 8]), np.array([8, 9]))]
    [[1, 1], [True, False]]
    """
    if not len(ordered):
        return np.zeros(len(wanted), np.int64), np.zeros(len(wanted), bool)
    positions = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
    return positions, ordered[positions] == wanted


def numbering(ordered: Array, lookups: int) -> Callable[[Array], Array]:
    """Gives values their position in an ordered array, from 1, or 0 if they are not in it.
    A table does that, unless it would be much longer than *lookups*.

    >>> [numbering(np.array([3, 8]), lookups)(np.array([8, 9, 3])).tolist() for lookups in (0, 9)]
    [[2, 0, 1], [2, 0, 1]]
    """
    if len(ordered) and ordered[-1] < _DENSE * lookups:
        table = np.zeros(ordered[-1] + 2, np.int32)
        table[ordered] = np.arange(1, len(ordered) + 1)
        return lambda values: table.take(values, mode="clip")

    def search(values: Array) -> Array:
        positions, is_there = find(ordered, values)
        return np.where(is_there, positions + 1, 0).astype(np.int32)

    return search


def positions_in(ordered: Array, values: Array) -> Array:
    """Where values stand in an ordered array that has them all. Quicker than `searchsorted`.

    >>> positions_in(np.array([3, 8]), np.array([8, 3, 8])).tolist()
    [1, 0, 1]
    """
    return numbering(ordered, len(values))(values) - 1


def pack(high: Array, low: Array | int) -> Array:
    """Make one sortable integer of two node numbers; `unpack` undoes it.

    >>> [part.tolist() for part in unpack(pack(np.array([1]), np.array([2])))]
    [[1], [2]]
    """
    pairs = high.astype(np.int64)
    pairs <<= 32
    pairs |= low
    return pairs


def unpack(pairs: Array) -> tuple[Array, Array]:
    return (pairs >> 32).astype(np.int32), pairs.astype(np.int32)


def sort_together(pairs: Array, amounts: Array) -> tuple[Array, Array]:
    """Order packed pairs, with a whole amount each. Where that fits the bits which their nodes
    leave free it travels there, since NumPy sorts several times as fast as it finds an order.

    >>> [[int(part[0]) for part in sort_together(np.array([9, 4]), np.array([1, last]))]
    ...  for last in (7, 2**62)]
    [[4, 7], [4, 4611686018427387904]]
    """
    high, low = unpack(pairs)
    high_bits, low_bits, bits = (int(c.max(initial=0)).bit_length() for c in (high, low, amounts))
    if high_bits + low_bits + bits > 63:
        order = np.argsort(pairs)
        return pairs.take(order), amounts.take(order)
    words = (high.astype(np.int64) << low_bits | low) << bits | amounts
    words.sort()
    amounts = words & (1 << bits) - 1
    words >>= bits
    return words >> low_bits << 32 | words & (1 << low_bits) - 1, amounts


def batches(costs: Array, budget: int) -> Iterator[slice]:
    """Cut items into consecutive slices within a budget; a dearer item goes alone.

    >>> list(batches(np.array([2, 2, 9, 1]), 4))
    [slice(0, 2, None), slice(2, 3, None), slice(3, 4, None)]
    """
    spent = offsets_of(costs)
    start = 0
    while start < len(costs):
        end = max(start + 1, int(np.searchsorted(spent, spent[start] + budget, "right")) - 1)
        yield slice(start, end)
        start = end


def rows_by_value(values: Array, limit: int) -> Iterator[tuple[int, Array | slice]]:
    """Each of the numbers below a small limit that occurs, with its positions.

    >>> [(value, rows.tolist()) for value, rows in rows_by_value(np.array([2, 0, 2]), 3)]
    [(0, [1]), (2, [0, 2])]
    """
    if limit == 1:
        yield from [(0, slice(None))] * bool(len(values))
    elif limit <= _FEW_PASSES:
        small = values.astype(np.uint8)
        found = (np.flatnonzero(small == value) for value in range(limit))
        yield from ((value, rows) for value, rows in enumerate(found) if len(rows))
    else:
        order = np.argsort(values.astype(np.uint16), kind="stable")  # a radix sort, at 16 bits
        counts = np.bincount(values)
        bounds = offsets_of(counts).tolist()
        for value in np.flatnonzero(counts).tolist():
            yield value, order[bounds[value] : bounds[value + 1]]


def _is_dense(values: Array) -> bool:
    return len(values) > 0 and values.min() >= 0 and values.max() < _DENSE * len(values)


def _marks(values: Array) -> Array:
    marks = np.zeros(int(values.max()) + 1, bool)
    for start in range(0, len(values), _CACHED_ROWS):
        marks[values[start : start + _CACHED_ROWS].astype(np.intp, copy=False)] = True
    return marks

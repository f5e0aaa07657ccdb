"""A column of text that stays in Arrow's buffers, and is indexed like a NumPy array.

Arrow's own conversions from and to Python import pandas where it is installed, which takes longer
than reading a million rows. So everything passes as buffers here.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, overload

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Array = NDArray[Any]

TEXT = pa.large_string()


def to_arrow(numbers: Array) -> pa.Array:
    buffer = pa.py_buffer(np.ascontiguousarray(numbers))
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), [None, buffer])


def to_numpy(column: pa.Array, kind: type) -> Array:
    """Of numbers or truth values, without gaps."""
    stored = np.uint8 if kind is bool else kind
    column = column.cast(pa.from_numpy_dtype(stored))
    values: Array = np.frombuffer(column.buffers()[1] or b"", stored, column.offset + len(column))
    return values[column.offset :].view(kind)


def with_gaps(column: pa.Array, is_gap: Array) -> pa.Array:
    mask = to_arrow(is_gap.view(np.uint8)).cast(pa.bool_())
    return pc.if_else(mask, pa.nulls(1, column.type)[0], column)


class Strings:
    """
    >>> names = Strings.of(["ann", "Zoë", "7"])
    >>> names[1], names[np.array([2, 0])].tolist(), names[names.sizes > 3].tolist()
    ('Zoë', ['7', 'ann'], ['Zoë'])
    """

    dtype = np.dtype(object)  # as NumPy would hold them

    def __init__(self, arrow: pa.Array) -> None:
        self.arrow = arrow if arrow.type == TEXT else arrow.cast(TEXT)

    @classmethod
    def of(cls, values: Iterable[Any]) -> "Strings":
        """Of strings, or of an array of integers."""
        if isinstance(values, Strings):
            return values
        if isinstance(values, np.ndarray) and values.dtype != object:
            return cls(to_arrow(values))
        encoded = list(map(str.encode, values))
        sizes = np.fromiter(map(len, encoded), np.int64, len(encoded))
        return cls.from_buffers(sizes, b"".join(encoded))

    @classmethod
    def blank(cls, count: int) -> "Strings":
        return cls.from_buffers(np.zeros(count, np.int64), b"")

    @classmethod
    def from_buffers(cls, sizes: Array, content: Any) -> "Strings":
        offsets = np.zeros(len(sizes) + 1, np.int64)
        np.cumsum(sizes, out=offsets[1:])
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(content)]
        return cls(pa.Array.from_buffers(TEXT, len(sizes), buffers))

    @classmethod
    def join(cls, columns: Sequence[Iterable[Any]]) -> "Strings":
        return cls(pa.concat_arrays([cls.of(column).arrow for column in columns]))

    @classmethod
    def side_by_side(cls, columns: Sequence["Strings | str"], between: str = "") -> "Strings":
        """Row by row. A plain string stands in every row."""
        parts = [_scalar(each) if isinstance(each, str) else each.arrow for each in columns]
        return cls(pc.binary_join_element_wise(*parts, _scalar(between)))

    def __len__(self) -> int:
        return len(self.arrow)

    def __iter__(self) -> Iterator[str]:
        return iter(self.tolist())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.fromiter(self, object, len(self))

    @overload
    def __getitem__(self, rows: int) -> str: ...
    @overload
    def __getitem__(self, rows: Array | Sequence[int] | slice) -> "Strings": ...
    def __getitem__(self, rows: Any) -> "Strings | str":
        if isinstance(rows, int | np.integer):
            return self.item(rows)
        if isinstance(rows, slice):
            return Strings(self.arrow[rows])
        rows = np.asarray(rows)
        return self.take(
            np.flatnonzero(rows) if rows.dtype == bool else rows.astype(int, copy=False)
        )

    def item(self, row: int | np.integer[Any]) -> str:
        return str(self.arrow[int(row)].as_py())

    def take(self, rows: Array, axis: int = 0) -> "Strings":
        return Strings(self.arrow.take(to_arrow(rows)))

    def tolist(self) -> list[str]:
        return list(self.arrow.to_pylist())

    @property
    def offsets(self) -> Array:
        start, buffer = self.arrow.offset, self.arrow.buffers()[1]
        return np.frombuffer(buffer or bytes(8), np.int64, len(self) + 1, 8 * start)

    @property
    def sizes(self) -> Array:
        """In bytes."""
        return np.diff(self.offsets)

    @property
    def content(self) -> Array:
        """The bytes of all, end to end."""
        start, end = self.offsets[[0, -1]]
        return np.frombuffer(self.arrow.buffers()[2] or b"", np.uint8)[start:end]

    def holds(self, signs: bytes) -> bool:
        """Whether any has one of these bytes. It is far quicker than a pattern."""
        content = self.content.tobytes()
        return any(sign in content for sign in signs)

    def matches(self, pattern: str) -> Array:
        return to_numpy(pc.match_substring_regex(self.arrow, pattern), bool)

    def equals(self, text: "str | Strings") -> Array:
        other = _scalar(text) if isinstance(text, str) else text.arrow
        return to_numpy(pc.equal(self.arrow, other), bool)

    def only(self, is_kept: Array) -> "Strings":
        """The others are empty."""
        mask = to_arrow(is_kept.view(np.uint8)).cast(pa.bool_())
        return Strings(pc.if_else(mask, self.arrow, _scalar("")))

    def replaced(self, pattern: str, replacement: str) -> "Strings":
        return Strings(pc.replace_substring_regex(self.arrow, pattern, replacement))

    def trimmed(self, signs: str) -> "Strings":
        return Strings(pc.utf8_trim(self.arrow, signs))

    def split(self, separator: str) -> tuple[Array, "Strings"]:
        """The number of items in each, and all the items."""
        lists = pc.split_pattern(self.arrow, separator)
        return np.diff(to_numpy(lists.offsets, np.int64)), Strings(lists.flatten())

    def joined(self, offsets: Array, between: str) -> "Strings":
        """One string for each run of items.

        >>> Strings.of("abc").joined(np.array([0, 2, 2, 3]), ",").tolist()
        ['a,b', '', 'c']
        """
        lists = pa.LargeListArray.from_arrays(to_arrow(offsets.astype(np.int64)), self.arrow)
        return Strings(pc.binary_join(lists, _scalar(between)))


def _scalar(text: str) -> pa.Scalar:
    return Strings.of([text]).arrow[0]

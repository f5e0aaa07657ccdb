"""Values of NumPy, pandas and Arrow as Python's own, and ids as text."""

from collections.abc import Mapping
from typing import Any


def plain(value: Any) -> Any:
    """
    >>> import numpy as np
    >>> plain({np.int64(1): [np.float32(0.5), np.True_]}), plain(np.arange(2))
    ({1: [0.5, True]}, [0, 1])
    """
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(plain, value))
    if hasattr(value, "tolist"):
        return value.tolist()
    return value.as_py() if hasattr(value, "as_py") else value


def is_missing(value: Any) -> bool:
    """None, or unequal to itself as NaN and NaT are. pandas' NA will not even say."""
    return value is None or (value == value) is not True


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def id_text(value: Any) -> str | None:
    """NumPy and pandas make floats of the ids beside a weight or a gap. Other floats are no ids.

    >>> [id_text(value) for value in ("007", 7, 7.0, 7.5, 2.0**53, True)]
    ['007', '7', '7', None, None, None]
    """
    if isinstance(value, float):
        return str(int(value)) if abs(value) < 2**53 and value.is_integer() else None
    return str(value) if isinstance(value, str) or is_number(value) else None

"""What the terminal, the report and the notes spell alike."""

import itertools
from collections.abc import Sequence
from typing import Any


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def printable(text: str) -> str:
    """Users' text stays text: no control characters for a terminal to obey."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def largest_sizes(sizes: dict[str, int], most: int) -> list[int]:
    """From a summary's count of groups of each size.

    >>> largest_sizes({"2": 5, "10": 1}, 3)
    [10, 2, 2]
    """
    each = (int(size) for size in sorted(sizes, key=int, reverse=True) for _ in range(sizes[size]))
    return list(itertools.islice(each, most))


def with_notes(summary: dict[str, Any], notes: Sequence[str]) -> dict[str, Any]:
    return summary | {"notes": [*summary.get("notes", ()), *notes]} if notes else summary

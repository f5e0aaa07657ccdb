"""Where the nodes of a drawn network go, and which of their labels have room. Nothing is random."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mr_jobs.engine.draws import draw_chances
from mr_jobs.engine.table import Array

_ROUNDS = 200
_LETTER_WIDTH = 0.58  # of the font's size, for most Latin text


class Box(NamedTuple):
    x: float  # its centre
    y: float
    width: float
    height: float

    @classmethod
    def of_text(cls, text: str, x: float, y: float, size: float) -> "Box":
        wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
        return cls(x, y, (len(text) + wide) * size * _LETTER_WIDTH + 4, size * 1.1)

    def overlaps(self, other: "Box") -> bool:
        across = abs(self.x - other.x) < (self.width + other.width) / 2
        return across and abs(self.y - other.y) < (self.height + other.height) / 2


def distances(count: int, edges: Array, lengths: Array) -> Array:
    """Along the edges. Parts with none between them are a little further apart than all else.

    >>> distances(3, np.array([[0, 1]]), np.array([2.0])).tolist()
    [[0.0, 2.0, 2.2], [2.0, 0.0, 2.2], [2.2, 2.2, 0.0]]
    """
    from scipy.sparse import csgraph, csr_array  # slow to import

    ends = edges.T.astype(np.int32)  # SciPy 1.13 and 1.14 take no wider index
    apart = csgraph.shortest_path(csr_array((lengths, ends), (count, count)), directed=False)
    return np.where(np.isinf(apart), 1.1 * max(1, apart[np.isfinite(apart)].max()), apart)


def arrange(wanted: Array) -> Array:
    """Points whose distances come near the *wanted* ones, the short ones most, with the long side
    across. This is stress majorization (Gansner, Koren and North) from classical scaling.

    >>> a, b, c = arrange(np.array([[0, 3, 4], [3, 0, 5], [4, 5, 0.0]]))
    >>> [round(float(np.hypot(*side)), 2) for side in (a - b, a - c, b - c)]
    [3.0, 4.0, 5.0]
    """
    count = len(wanted)
    if count == 1:
        return np.zeros((1, 2))
    nudge = draw_chances(np.arange(2 * count)).reshape(count, 2) - 0.5  # parts look-alike nodes
    squares = wanted**2
    centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    sizes, axes = np.linalg.eigh(-centred / 2)
    points = axes[:, -2:] * np.sqrt(np.abs(sizes[-2:])) + nudge * wanted[wanted > 0].min() / 2
    weight = np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0)
    solve = np.linalg.inv(np.diag(weight.sum(1)) - weight + weight.mean())
    for _ in range(_ROUNDS):
        pull = weight * wanted / np.maximum(_apart(points), 1e-9)
        points = solve @ (pull.sum(1)[:, None] * points - pull @ points)
    points -= points.mean(0)
    turned: Array = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    return turned


def separate(points: Array, radii: Array) -> Array:
    """Push discs apart until none overlap.

    >>> a, b = separate(np.array([[0, 0], [1, 0.0]]), np.array([2, 1]))
    >>> bool(np.hypot(*(a - b)) > 2.99)
    True
    """
    for _ in range(_ROUNDS):
        apart = np.maximum(_apart(points), 1e-9)
        push = np.maximum(radii[:, None] + radii - apart, 0) / apart / 2
        np.fill_diagonal(push, 0)
        if push.max() < 1e-3:
            break
        points = points + push.sum(1)[:, None] * points - push @ points
    return points


def fit(points: Array, radii: Array, width: float, height: float) -> tuple[Array, float]:
    """Scale and move discs to the middle of a frame. Gives the scale too."""
    low, high = (points - radii[:, None]).min(0), (points + radii[:, None]).max(0)
    scale = float(min(np.array([width, height]) / np.maximum(high - low, 1e-9)))
    return (points - (low + high) / 2) * scale + [width / 2, height / 2], scale


def with_room(boxes: Sequence[Box]) -> list[bool]:
    """Each label is shown unless it would cover an earlier one.

    >>> with_room([Box(0, 0, 4, 2), Box(3, 0, 4, 2), Box(6, 0, 4, 2)])
    [True, False, True]
    """
    shown: list[bool] = []
    for box in boxes:
        earlier = (other for other, is_shown in zip(boxes, shown, strict=False) if is_shown)
        shown.append(not any(map(box.overlaps, earlier)))
    return shown


def _apart(points: Array) -> Array:
    across, down = (axis[:, None] - axis for axis in points.T)
    apart: Array = np.sqrt(across * across + down * down)
    return apart

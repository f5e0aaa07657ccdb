"""Laying out a discussion as a tree of replies, with its other links as curves."""

import textwrap
from collections import defaultdict
from dataclasses import dataclass

from chains.discussion.wording import percent
from chains.results.reporting.threads import DrawnMessage, Thread
from chains.results.reporting.wording import clip, spell

WIDTH = 1040
_WIDEST_COLUMN = 320
_LETTER_WIDTH = 6.6
_SHORTEST_EXCERPT_LINE = 16
_LARGEST_RADIUS = 17
_LIGHTEST_SHADE = 0.15
_HOVER_LENGTH = 500
_ARROWS_PER_MESSAGE = 5

Point = complex


@dataclass(frozen=True)
class Mark:
    x: float
    y: float
    status: str
    shade: float
    label: str
    hover: str
    excerpt: list[str]  # lines beside the mark, where there is room


@dataclass(frozen=True)
class Arrow:
    path: str
    intention: str


@dataclass(frozen=True)
class Drawing:
    thread: Thread
    height: float
    radius: float
    marks: list[Mark]
    arrows: list[Arrow]


def draw(thread: Thread) -> Drawing:
    messages = thread.messages
    cells = _tree_cells(messages)
    columns = max(cell.real for cell in cells.values()) + 1
    depth = max(cell.imag for cell in cells.values())
    across = min(_WIDEST_COLUMN, WIDTH / (columns + 0.5))
    down = max(36, min(84, 520 / (depth + 1)))
    radius = min(_LARGEST_RADIUS, 0.42 * across, 0.26 * down)
    letters = int((across - 2 * radius - 24) / _LETTER_WIDTH) if down > 50 else 0
    left = (WIDTH - (columns - 0.5) * across) / 2
    points = {
        name: complex(left + cell.real * across, 30 + cell.imag * down)
        for name, cell in cells.items()
    }
    weights = [message.weight for message in messages.values()]
    lightest, span = min(weights), max(weights) - min(weights)
    marks, arrows = [], []
    for name, message in messages.items():
        share = (message.weight - lightest) / span if span else 0.5
        marks.append(_mark(message, points[name], share, letters))
        for target in [to for to in message.links if to in points][:_ARROWS_PER_MESSAGE]:
            path = _path(points[name], points[target], radius, target == message.above)
            arrows.append(Arrow(path, message.links[target]))
    return Drawing(thread, round(60 + depth * down), round(radius, 1), marks, arrows)


def _tree_cells(messages: dict[str, DrawnMessage]) -> dict[str, Point]:
    """Column and depth: each leaf has its own column, and a message is centred over its leaves.

    >>> _tree_cells({n: DrawnMessage(n, "1" if n != "1" else None) for n in "123"})
    {'1': (0.5+0j), '2': 1j, '3': (1+1j)}
    """
    leaves: dict[str | None, int] = defaultdict(int)
    for message in reversed(messages.values()):
        leaves[message.id] = leaves[message.id] or 1
        leaves[message.above] += leaves[message.id]
    next_free: dict[str | None, Point] = {None: 0j}  # below each message
    cells = {}
    for name, message in messages.items():
        corner = next_free[message.above]
        next_free[message.above] += leaves[name]
        next_free[name] = corner + 1j
        cells[name] = corner + (leaves[name] - 1) / 2
    return cells


def _mark(message: DrawnMessage, point: Point, weight_share: float, letters: int) -> Mark:
    by = f" by {clip(message.author, 60)}" if message.author else ""
    chance = "" if message.probability is None else f"{percent(message.probability)} to be accepted"
    facts = ", ".join(filter(None, [message.status, chance, f"weight {spell(message.weight)}"]))
    excerpt = clip(message.text, _HOVER_LENGTH) if letters >= _SHORTEST_EXCERPT_LINE else ""
    return Mark(
        round(point.real, 1),
        round(point.imag, 1),
        message.status or "unjudged",
        round(_LIGHTEST_SHADE + (1 - _LIGHTEST_SHADE) * weight_share, 2),
        f"{message.weight:.3g}",
        f"{clip(message.id, 60)}{by}: {facts}\n{clip(message.text, _HOVER_LENGTH)}".strip(),
        textwrap.wrap(excerpt, letters, max_lines=2, placeholder="…") if excerpt else [],
    )


def _path(start: Point, end: Point, radius: float, is_reply: bool) -> str:
    """An SVG curve that stops short of both marks, to leave room for its arrowhead."""
    way = end - start
    if is_reply:  # up, across and up again, clear of the excerpts; heads fan out below the mark
        first = start + 0.75j * way.imag
        second = end - 0.75j * way.imag - 2.5 * radius * way.real / (abs(way.real) + 6 * radius)
    elif way:
        sideways = min(44, abs(way) / 3) * 1j * _unit(way)
        first, second = start + way / 3 + sideways, end - way / 3 + sideways
    else:
        first, second = start + radius * (-3.4 - 2j), start + radius * (-3.4 + 2j)
    start += radius * _unit(first - start)
    end += (1.15 * radius + 2) * _unit(second - end)
    places = (f"{point.real:.1f},{point.imag:.1f}" for point in (start, first, second, end))
    return "M{} C{} {} {}".format(*places)


def _unit(vector: Point) -> Point:
    return vector / abs(vector)

"""Picking the discussions to draw, and a bounded part of each, from streamed rows."""

import heapq
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from chains.engine.output.result import Result
from chains.results.table import records
from mr_jobs.engine.ids import id_order

MOST_THREADS = 3
MOST_MESSAGES = 100


@dataclass
class DrawnMessage:
    id: str
    above: str | None  # the message under which it is drawn
    weight: float = 0
    status: str = ""  # unknown without a `defeaters` result
    probability: float | None = None
    author: str = ""
    text: str = ""
    links: dict[str, str] = field(default_factory=dict)  # each target's intention


@dataclass
class Thread:
    name: str
    size: int  # also counts the messages that are not drawn
    messages: dict[str, DrawnMessage]  # each after the one above it


def largest_threads(result: Result, count: int) -> dict[str, int]:
    """With their sizes."""
    sizes = Counter(row["discussion"] for row in records(result))
    largest = heapq.nsmallest(count, sizes, key=lambda name: (-sizes[name], id_order(name)))
    return {name: sizes[name] for name in largest}


def pick_threads(
    verdicts: Result | None, messages: Result | None, sizes: dict[str, int]
) -> list[Thread]:
    """The first few, with the status from *verdicts* and the rest from *messages*."""
    largest = list(sizes)[:MOST_THREADS]
    anchors: dict[str, dict[str, str | None]] = {name: {} for name in largest}
    for row in _records(verdicts):
        if row["discussion"] in anchors:
            anchors[row["discussion"]][row["id"]] = None
    for row in _records(messages):
        known = anchors.get(row["discussion"])
        if known is not None and (not verdicts or row["id"] in known):
            known[row["id"]] = row.get("parent") or next(iter(_links(row)), None)
    threads = {n: Thread(n, sizes[n], _nearest_the_root(anchors[n])) for n in largest}
    for message, row in _drawn(threads, messages):
        message.weight, message.links = row.get("weight") or 0, _links(row)
        message.author, message.text = row.get("author") or "", row.get("text") or ""
    for message, row in _drawn(threads, verdicts):
        message.weight, message.status = row["weight"], row["status"]
        message.probability = row.get("probability")
    return list(threads.values())


def _nearest_the_root(anchors: dict[str, str | None]) -> dict[str, DrawnMessage]:
    """Breadth first from the roots. A cycle has none, so it is entered at its smallest id.

    >>> found = _nearest_the_root({"a": "b", "b": "a", "2": "1", "1": None})
    >>> [(message.id, message.above) for message in found.values()]
    [('1', None), ('2', '1'), ('a', None), ('b', 'a')]
    """
    ordered = sorted(anchors, key=id_order)
    replies = defaultdict(list)
    for name in ordered:
        replies[anchors[name]].append(name)
    found: dict[str, DrawnMessage] = {}
    for start in sorted(ordered, key=lambda name: (anchors[name] in anchors, name not in replies)):
        waiting = deque([DrawnMessage(start, None)])
        while waiting and len(found) < MOST_MESSAGES:
            message = waiting.popleft()
            if message.id not in found:
                found[message.id] = message
                below = replies.get(message.id, [])[:MOST_MESSAGES]
                waiting.extend(DrawnMessage(reply, message.id) for reply in below)
    return found


def _drawn(
    threads: dict[str, Thread], result: Result | None
) -> Iterator[tuple[DrawnMessage, dict[str, Any]]]:
    for row in _records(result):
        thread = threads.get(row["discussion"])
        if thread and row["id"] in thread.messages:
            yield thread.messages[row["id"]], row


def _links(row: dict[str, Any]) -> dict[str, str]:
    return {link["to"]: link.get("intention") or "none" for link in row.get("links", ())}


def _records(result: Result | None) -> Iterator[dict[str, Any]]:
    return records(result) if result else iter(())

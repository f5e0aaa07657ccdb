"""How many partitions an input takes, and the splits that its mappers read."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from chains.commands.options import MAX_PARTITIONS
from chains.runners.job import ReadingPlan
from chains.runners.runner import PARTITION_BYTES, Capacity
from mr_jobs.formats import Readable, Source, Split
from mr_jobs.storage import path_of

SMALLEST_SPLIT_BYTES = 1 << 20
_COMPRESSION_RATIO = 4
_FEW_PARTITIONS = 8  # beyond, the messages between them cost more than the cache gains
_MOST_STREAMED_FILES = 4000  # each is named on a command line
# No larger than a block, and so that a block of the usual sizes holds whole splits.
_LARGEST_STREAMED_BYTES = 64 << 20


def choose_partitions(sources: Sequence[Source], capacity: Capacity) -> int:
    """Enough to bound a task's memory, and to fill the cores where that pays."""
    size, tasks = sum(map(text_size, sources)), capacity.tasks
    for_speed = min(_FEW_PARTITIONS, math.ceil(size / capacity.cached_bytes))
    least = max(1, for_speed, math.ceil(size / capacity.partition_bytes))
    if size < tasks * capacity.bytes_worth_a_task:
        return max(least, size // capacity.bytes_worth_a_task)
    return min(MAX_PARTITIONS, tasks * math.ceil(least / tasks))


def plan_reading(
    readables: Sequence[Readable], mappers: int, streams: Callable[[str], bool]
) -> ReadingPlan:
    """Cut the input into splits, and share them out in order, about as much to each mapper."""
    total = sum(text_size(readable.source) for readable in readables)
    share = max(SMALLEST_SPLIT_BYTES, min(PARTITION_BYTES, math.ceil(total / mappers)))
    plan = ReadingPlan(min(share, _LARGEST_STREAMED_BYTES))
    uses = Counter(path_of(readable.source.uri) for readable in readables)
    planned = number = 0
    for readable in readables:
        source, dialect = readable.source, readable.dialect
        has_room = len(plan.streamed) < _MOST_STREAMED_FILES and uses[path_of(source.uri)] == 1
        is_worth_a_mapper = source.size >= min(total, plan.stream_bytes) / 8
        if has_room and is_worth_a_mapper and _suits_hadoop(readable, plan) and streams(source.uri):
            count = math.ceil(source.size / plan.stream_bytes)
            plan.streamed.append((Split(source, number=number), dialect))
        else:
            count = max(1, round(text_size(source) / share)) if dialect["splittable"] else 1
            size = text_size(source) // count
            for split in _cut(readable, count, number):
                mapper = (planned + size // 2) // share
                plan.manifests.setdefault(mapper, []).append((split, dialect))
                planned += size
        number += count
    return plan


def _cut(readable: Readable, count: int, first_number: int) -> Iterator[Split]:
    source = readable.source
    heading = min(source.size, readable.dialect.get("heading_bytes", 0))
    cuts = [0, *(max(heading, source.size * n // count) for n in range(1, count + 1))]
    for part, (start, end) in enumerate(itertools.pairwise(cuts)):
        yield Split(source, start, end if count > 1 else None, first_number + part)


def _suits_hadoop(readable: Readable, plan: ReadingPlan) -> bool:
    source, dialect = readable.source, readable.dialect
    may_be_cut = dialect["splittable"] and dialect.get("heading_bytes", 0) <= plan.stream_bytes
    is_plain = dialect["encoding"] == "utf-8" and not source.compression
    return is_plain and (may_be_cut or source.size <= plan.stream_bytes)


def text_size(source: Source) -> int:
    return source.text_bytes or source.size * (_COMPRESSION_RATIO if source.compression else 1)

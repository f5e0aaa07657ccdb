"""The first half of loading: reads any graph input, and ranks its ids.

Each of some partitions ranks one range of ids, which a sample decides, and a node is its id's rank.
Meanwhile the edges wait as numbers, in chunks. An id's text is shuffled once for each chunk that
mentions it. Where the driver could not take the sample, mappers do, which costs a job.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from mr_jobs.engine import Array, Outgoing, Partition, Sender, Step
from mr_jobs.engine.ids import cut_points, sort_ids
from mr_jobs.engine.table import Bytes, Counts, Ids, Nodes, Reals, Table, Texts, join_columns, texts
from mr_jobs.reading import InputError, Text
from mr_jobs.reading.graphs.batch import EdgeBatch
from mr_jobs.reading.graphs.dialect import Dialect
from mr_jobs.reading.graphs.read import read_edges
from mr_jobs.reading.reading_job import ReadingJob

CHUNK_ROWS = 500_000
SAMPLED_IDS = 256
DROPPED = -1


class Chunk(Table):
    """Edges whose ends are positions in an ordered list of ids."""

    ids: Ids  # empty once they have gone to their rankers
    source: Nodes
    target: Nodes
    weight: Reals
    listed: Nodes
    traits: Reals
    asked: Counts  # by ranker: how many of the ids went there


class IdSample(Table):
    ids: Ids


class RowCount(Table):
    file: Texts
    good_rows: Counts
    bad_rows: Counts
    declared: Counts  # by the file's own first line, or -1


class Asked(Table):
    ids: Ids
    is_listed: Bytes
    holder: Nodes  # one: the partition that has the chunk


class Ranked(Table):
    """A ranker's answers for all chunks of one holder, in their order."""

    rank: Nodes  # within the sender's range of ids


class RangeSize(Table):
    size: Counts


class NamedNodes(Table):
    node: Nodes
    id: Ids


class RankIds(ReadingJob):
    rankers: int = 1  # the first partitions. They hold the chunks too.
    splitters: list[str] | None = None  # the first id of each range but the first
    listed_only: bool = False  # drop friends who have no row of their own

    def steps(self) -> list[Step]:
        ranges = [RangeSize, NamedNodes]
        rank = Step(self.rank, [Asked, RowCount], ranges, may_send=[Ranked], carries=[Chunk])
        if self.splitters is not None:
            return [self.reading(rank)]
        ask = Step(self.ask, [Chunk, IdSample], may_send=[Chunk, Asked], carries=[RowCount])
        return [self.reading(ask), rank]

    def read(self, text: Text, dialect: dict[str, Any], sender: Sender) -> Outgoing:
        rows = 0
        samples = [np.empty(0, np.int64)]
        for serial, chunk in enumerate(_chunks(read_edges(text, Dialect(**dialect)))):
            rows += len(chunk.source)
            holder = (sender.number + serial) % self.rankers
            if self.splitters is None:
                samples.append(spread_over(chunk.ids, SAMPLED_IDS))
            else:
                yield from _ask_ranks(sender, chunk, texts(self.splitters), holder)
            yield sender.post(chunk, holder)
        if self.splitters is None:
            sample, _ = sort_ids(join_columns(samples))
            yield sender.post(IdSample(spread_over(sample, SAMPLED_IDS)), *range(self.rankers))
        declared = -1 if dialect["declared_rows"] is None else dialect["declared_rows"]
        counts = np.array([[rows], [text.bad_rows], [declared]])
        yield sender.post(RowCount(texts([text.name]), *counts), 0)

    def ask(self, here: Partition) -> Outgoing:
        splitters = splitters_of(here.read(IdSample).ids, self.rankers)
        for chunk in here.read_each(Chunk):
            yield from _ask_ranks(here, chunk, splitters, here.number)
            yield here.keep(chunk)

    def rank(self, here: Partition) -> Outgoing:
        counted = here.read(RowCount)
        _check_declared_rows(counted)
        questions = list(here.read_each(Asked))
        asked = Asked.join(questions)
        ids, ranks = sort_ids(asked.ids)
        if self.listed_only:
            kept = np.zeros(len(ids), bool)
            kept[ranks[asked.is_listed > 0]] = True
            here.report(outsiders=np.count_nonzero(~kept))
            ids, ranks = ids[kept], np.where(kept, np.cumsum(kept) - 1, DROPPED)[ranks]
        answers = defaultdict(list)
        for question in questions:
            answers[question.holder.item()].append(ranks[: len(question.ids)])
            ranks = ranks[len(question.ids) :]
        for holder, answer in answers.items():
            yield here.post(Ranked(np.concatenate(answer)), holder)
        here.report(rows=counted.good_rows.sum(), nodes=len(ids))
        yield here.post(RangeSize(np.array([len(ids)])), *range(self.rankers))
        yield here.keep(NamedNodes(np.arange(len(ids)), ids))


def splitters_of(sample: Array, rankers: int) -> Array:
    """
    >>> splitters_of(np.array([8, 2, 6, 4, 2]), 2).tolist()
    [6]
    """
    return spread_over(sort_ids(sample)[0], rankers)[1:]


def _ask_ranks(sender: Sender, chunk: Chunk, splitters: Array, holder: int) -> Outgoing:
    """Takes the ids out of the chunk."""
    is_listed = np.zeros(len(chunk.ids), bool)
    is_listed[chunk.listed] = True
    bounds = [0, *cut_points(chunk.ids, splitters), len(chunk.ids)]
    for ranker, (start, end) in enumerate(itertools.pairwise(bounds)):
        if start < end:
            asked = Asked(chunk.ids[start:end], is_listed[start:end], np.array([holder]))
            yield sender.post(asked, ranker)
    chunk.ids, chunk.asked = np.empty(0, np.int64), np.diff(bounds)


def _chunks(batches: Iterable[EdgeBatch]) -> Iterator[Chunk]:
    waiting: list[EdgeBatch] = []
    for batch in batches:
        waiting.append(batch)
        if sum(len(batch.source) + len(batch.listed) for batch in waiting) >= CHUNK_ROWS:
            yield _encode(EdgeBatch.join(waiting))
            waiting = []
    yield _encode(EdgeBatch.join(waiting))


def _encode(batch: EdgeBatch) -> Chunk:
    ids, codes = sort_ids(join_columns([batch.source, batch.target, batch.listed]))
    source, target, listed = np.split(codes, [len(batch.source), 2 * len(batch.source)])
    return Chunk(ids, source, target, batch.weight, listed, batch.traits, np.empty(0))


def spread_over(ordered: Array, count: int) -> Array:
    """At most *count* evenly spaced items, from the first on."""
    count = min(count, len(ordered))
    return ordered[np.arange(count) * len(ordered) // max(count, 1)]


def _check_declared_rows(counted: RowCount) -> None:
    """A count in a file's first line exposes a truncated file, or an edge taken for a count."""
    for file in dict.fromkeys(counted.file[counted.declared >= 0]):
        splits = counted.take(counted.file == file)
        rows, declared = int((splits.good_rows + splits.bad_rows).sum()), int(splits.declared[0])
        if rows not in (declared, 2 * declared):  # some files list each edge both ways
            raise InputError(
                f"{file}: the line above the edges announces {declared:,} of them, but {rows:,} "
                "follow. Copy the file again if it is cut short. Otherwise pass --format edges "
                "with --header to skip that line, or with --no-header to read it as an edge."
            )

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
from mr_jobs.graph.plausibility import FileAccount, Sides, add_up_accounts, spellings_of_numbers
from mr_jobs.reading import Text
from mr_jobs.reading.graphs.batch import EdgeBatch
from mr_jobs.reading.graphs.dialect import Dialect
from mr_jobs.reading.graphs.read import read_edges
from mr_jobs.reading.reading_job import ReadingJob

CHUNK_ROWS = 500_000
SAMPLED_IDS = 256
DROPPED = -1
_LISTED, _SOURCE, _TARGET = 1, 2, 4  # bits of `Asked.roles`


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


class FileAccounts(Table):
    account: Texts  # a `FileAccount` for each split


class Asked(Table):
    ids: Ids
    roles: Bytes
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
        rank = Step(self.rank, [Asked, FileAccounts], ranges, may_send=[Ranked], carries=[Chunk])
        if self.splitters is not None:
            return [self.reading(rank)]
        ask = Step(self.ask, [Chunk, IdSample], may_send=[Chunk, Asked], carries=[FileAccounts])
        return [self.reading(ask), rank]

    def read(self, text: Text, dialect: dict[str, Any], sender: Sender) -> Outgoing:
        how, account = Dialect(**dialect), FileAccount(text.name)
        samples = [np.empty(0, np.int64)]
        for serial, chunk in enumerate(_chunks(read_edges(text, how))):
            account.count(chunk.source, chunk.listed, chunk.weight)
            holder = (sender.number + serial) % self.rankers
            if self.splitters is None:
                samples.append(spread_over(chunk.ids, SAMPLED_IDS))
            else:
                yield from _ask_ranks(sender, chunk, texts(self.splitters), holder)
            yield sender.post(chunk, holder)
        if self.splitters is None:
            sample, _ = sort_ids(join_columns(samples))
            yield sender.post(IdSample(spread_over(sample, SAMPLED_IDS)), *range(self.rankers))
        yield sender.post(FileAccounts(texts([account.closed(text, how)])), 0)

    def ask(self, here: Partition) -> Outgoing:
        splitters = splitters_of(here.read(IdSample).ids, self.rankers)
        for chunk in here.read_each(Chunk):
            yield from _ask_ranks(here, chunk, splitters, here.number)
            yield here.keep(chunk)

    def rank(self, here: Partition) -> Outgoing:
        here.report(**add_up_accounts(here.read(FileAccounts).account, here.figures))
        questions = list(here.read_each(Asked))
        asked = Asked.join(questions)
        ids, ranks = sort_ids(asked.ids)
        is_listed, is_source, is_target = (
            _marked(len(ids), ranks[asked.roles & role > 0]) for role in (_LISTED, _SOURCE, _TARGET)
        )
        here.report(sides=Sides.of(is_source, is_target), **spellings_of_numbers(ids))
        if self.listed_only:
            kept = is_listed
            here.report(outsiders=np.count_nonzero(~kept))
            ids, ranks = ids[kept], np.where(kept, np.cumsum(kept) - 1, DROPPED)[ranks]
        answers = defaultdict(list)
        for question in questions:
            answers[question.holder.item()].append(ranks[: len(question.ids)])
            ranks = ranks[len(question.ids) :]
        for holder, answer in answers.items():
            yield here.post(Ranked(np.concatenate(answer)), holder)
        here.report(nodes=len(ids))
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
    ends = {_LISTED: chunk.listed, _SOURCE: chunk.source, _TARGET: chunk.target}
    roles = np.bitwise_or.reduce(
        [_marked(len(chunk.ids), at) * np.uint8(r) for r, at in ends.items()]
    )
    bounds = [0, *cut_points(chunk.ids, splitters), len(chunk.ids)]
    for ranker, (start, end) in enumerate(itertools.pairwise(bounds)):
        if start < end:
            asked = Asked(chunk.ids[start:end], roles[start:end], np.array([holder]))
            yield sender.post(asked, ranker)
    chunk.ids, chunk.asked = np.empty(0, np.int64), np.diff(bounds)


def _marked(size: int, positions: Array) -> Array:
    marks = np.zeros(size, bool)
    marks[positions.astype(np.intp)] = True  # quicker than NumPy's own conversion
    return marks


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

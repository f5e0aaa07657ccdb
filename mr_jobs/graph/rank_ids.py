"""The first half of loading: reads any graph input, and ranks its ids.

Each of some partitions ranks one range of ids, which a sample decides, and a node is its id's rank.
Meanwhile the edges wait as numbers, in chunks. An id's text is shuffled once for each chunk that
mentions it. Where the driver could not take the sample, mappers do, which costs a job.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from mr_jobs.engine import Array, Outgoing, Partition, Sender, Step, Strings
from mr_jobs.engine.ids import cut_points, sort_ids
from mr_jobs.engine.table import Bytes, Column, Counts, Ids, Nodes, Reals, Table, Texts, texts
from mr_jobs.formats.graphs.dialect import Dialect
from mr_jobs.formats.graphs.read import EdgeBatch, read_edges
from mr_jobs.formats.reading_job import Inputs, ReadingJob
from mr_jobs.graph.plausibility import FileAccount, Sides, add_up_accounts, spellings_of_numbers

CHUNK_ROWS = 500_000
TEXT_CHUNK_ROWS = 1_500_000  # each chunk sorts and sends its ids, which costs more for text
SAMPLED_IDS = 256
DROPPED = -1
_ROLES = _LISTED, _VERTEX, _SOURCE, _TARGET = 1, 2, 4, 8  # bits of `Asked.roles`


class Chunk(Table):
    """Edges whose ends are positions in an ordered list of ids."""

    ids: Ids  # empty once they have gone to their rankers
    source: Nodes
    target: Nodes
    listed: Nodes
    vertices: Nodes
    weight: Reals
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


class RankedIds(Table):
    node: Nodes
    id: Ids


class RankIds(ReadingJob):
    rankers: int = 1  # the first partitions. They hold the chunks too.
    splitters: list[str] | None = None  # the first id of each range but the first
    listed_only: bool = False  # drop friends who have no row of their own

    def steps(self) -> list[Step]:
        ranges = [RangeSize, RankedIds]
        rank = Step(self.rank, [Asked, FileAccounts], ranges, may_send=[Ranked], carries=[Chunk])
        if self.splitters is not None:
            return [self.reading(rank)]
        ask = Step(self.ask, [Chunk, IdSample], may_send=[Chunk, Asked], carries=[FileAccounts])
        return [self.reading(ask), rank]

    def read(self, inputs: Inputs, sender: Sender) -> Outgoing:
        accounts, samples = [], list[Column]()

        def batches() -> Iterator[EdgeBatch]:
            for text, given in inputs:
                dialect, account = Dialect(**given), FileAccount(text.name, text.split.number)
                for batch in read_edges(text, dialect):
                    account.count(batch)
                    yield batch
                accounts.append(account.closed(text, dialect))

        for serial, chunk in enumerate(_chunks(batches())):
            holder = (sender.number + serial) % self.rankers
            if self.splitters is None:
                samples.append(spread_over(chunk.ids, SAMPLED_IDS))
            else:
                yield from _ask_ranks(sender, chunk, self.splitters, holder)
            yield sender.post(chunk, holder)
        if self.splitters is None:
            sample = spread_over(sort_ids(*samples)[0], SAMPLED_IDS)
            yield sender.post(IdSample(sample), *range(self.rankers))
        yield sender.post(FileAccounts(texts(accounts)), 0)

    def ask(self, here: Partition) -> Outgoing:
        splitters = splitters_of(here.read(IdSample).ids, self.rankers)
        for chunk in here.read_each(Chunk):
            yield from _ask_ranks(here, chunk, splitters, here.number)
            yield here.keep(chunk)

    def rank(self, here: Partition) -> Outgoing:
        here.report(**add_up_accounts(here.read(FileAccounts).account, here.aggregates))
        questions = list(here.read_each(Asked))
        ids, ranks = sort_ids(*(question.ids for question in questions or [Asked.empty()]))
        roles = np.concatenate([question.roles for question in questions or [Asked.empty()]])
        is_listed, is_vertex, is_source, is_target = (
            _marked(len(ids), ranks[roles & role > 0]) for role in _ROLES
        )
        here.report(described=np.count_nonzero(is_vertex & (is_source | is_target)))
        here.report(sides=Sides.of(is_source, is_target), **spellings_of_numbers(ids))
        if self.listed_only:
            kept = is_listed | is_vertex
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
        yield here.keep(RankedIds(np.arange(len(ids)), ids))


def splitters_of(sample: Column, rankers: int) -> list[str]:
    """
    >>> splitters_of(np.array([8, 2, 6, 4, 2]), 2)
    ['6']
    """
    return Strings.of(spread_over(sort_ids(sample)[0], rankers)).tolist()[1:]


def _ask_ranks(sender: Sender, chunk: Chunk, splitters: list[str], holder: int) -> Outgoing:
    """Takes the ids out of the chunk."""
    ends = zip(_ROLES, (chunk.listed, chunk.vertices, chunk.source, chunk.target), strict=True)
    roles = np.bitwise_or.reduce([_marked(len(chunk.ids), at) * np.uint8(r) for r, at in ends])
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
    waiting, rows = [EdgeBatch.empty()], 0
    for batch in batches:
        waiting.append(batch)
        rows += len(batch.source) + len(batch.listed) + len(batch.vertices)
        if rows >= (CHUNK_ROWS if batch.source.dtype != object else TEXT_CHUNK_ROWS):
            yield _encode(waiting)
            waiting, rows = [EdgeBatch.empty()], 0
    yield _encode(waiting)


def _encode(batches: list[EdgeBatch]) -> Chunk:
    *ends, weight, traits = zip(*(batch.columns() for batch in batches), strict=True)
    ids, codes = sort_ids(*itertools.chain(*ends))
    sizes = [sum(map(len, columns)) for columns in ends]
    source, target, listed, vertices = np.split(codes, np.cumsum(sizes[:-1]))
    return Chunk(
        ids,
        source,
        target,
        listed,
        vertices,
        np.concatenate(weight),
        np.concatenate(traits),
        np.empty(0),
    )


def spread_over(ordered: Column, count: int) -> Column:
    """At most *count* evenly spaced items, from the first on."""
    count = min(count, len(ordered))
    return ordered[np.arange(count) * len(ordered) // max(count, 1)]

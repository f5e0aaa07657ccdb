"""Rows that wait for the ranks of their ids, and what their mapper asks the rankers."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from mr_jobs.engine import Array, Attributes, Outgoing, Sender
from mr_jobs.engine.arrays import factorize, rows_by_value
from mr_jobs.engine.draws import scramble
from mr_jobs.engine.ids import cut_points, sort_ids
from mr_jobs.engine.table import Bytes, Counts, Fields, Ids, Nodes, Table
from mr_jobs.formats.graphs.dialect import LISTED, SOURCE, TARGET, VERTEX
from mr_jobs.formats.graphs.read import EdgeRows, NodeRows
from mr_jobs.formats.times import LEFT_OUT, check_periods

CHUNK_ROWS = 500_000
TEXT_CHUNK_ROWS = 1_500_000  # each chunk sorts and sends its ids, which costs more for text
_ATTRIBUTE_BYTES = 64 << 20


class Chunk(EdgeRows):
    """Edges whose ends are positions in an ordered list of ids."""

    source: Nodes
    target: Nodes


class ChunkIds(NodeRows):
    """That list, and the rows of nodes, whose `id` is a position in it too."""

    id: Nodes
    ids: Ids


class AskedCounts(Table):
    count: Counts  # by ranker: how many of a chunk's ids went there


class Asked(Table):
    """A chunk's ids in one ranker's range."""

    ids: Ids
    roles: Bytes
    holder: Nodes  # one: the partition that has the chunk
    # Where rows are chosen: the periods, and for each in turn the positions that its rows use.
    period: Nodes
    size: Counts
    used: Nodes
    # The positions that have attributes.
    described: Nodes
    row: Counts
    attributes: Fields

    def by_period(self, ranks: Array) -> Iterator[tuple[int, Array]]:
        """The ranks that its chunk needs."""
        if not len(self.period):
            return iter([(0, ranks)])
        pieces = np.split(ranks.take(self.used), np.cumsum(self.size)[:-1])
        return (each for each in zip(self.period.tolist(), pieces, strict=True) if len(each[1]))


def chunks_of(batches: Iterable[EdgeRows | NodeRows]) -> Iterator[tuple[Chunk, ChunkIds]]:
    edges, nodes, rows, size = [EdgeRows.empty()], [NodeRows.empty()], 0, 0
    for batch in batches:
        if isinstance(batch, EdgeRows):
            edges.append(batch)
        else:
            nodes.append(batch)
        ids = batch.columns()[0]
        rows, size = rows + len(ids), size + batch.attributes.nbytes
        if (
            rows >= (CHUNK_ROWS if ids.dtype != object else TEXT_CHUNK_ROWS)
            or size > _ATTRIBUTE_BYTES
        ):
            yield _encode(edges, nodes)
            edges, nodes, rows, size = edges[:1], nodes[:1], 0, 0
    yield _encode(edges, nodes)


def ask_ranks(
    sender: Sender,
    chunk: Chunk,
    own: ChunkIds,
    splitters: list[str],
    holder: int,
    label: Callable[[int], str],
    to: int | None = None,
) -> Outgoing:
    """The ids go to their rankers, and the rows of each period to the *holder*."""
    to = holder if to is None else to
    ends = (LISTED, own.id[own.role == LISTED]), (VERTEX, own.id[own.role == VERTEX])
    marks = (*ends, (SOURCE, chunk.source), (TARGET, chunk.target))
    roles = np.bitwise_or.reduce([marked(len(own.ids), at) * np.uint8(r) for r, at in marks])
    bounds = np.array([0, *cut_points(own.ids, splitters), len(own.ids)])
    periods, used, cuts = [], [], []
    for period, rows in _rows_by_period(chunk.period):
        piece = chunk.take(rows)
        places, codes = factorize(np.concatenate([piece.source, piece.target]))
        piece.source, piece.target = np.split(codes, 2)
        periods.append(period)
        used.append(places)
        cuts.append(np.searchsorted(places, bounds))
        yield sender.post(replace(piece, period=piece.period[:0]), to, period=label(period))
        yield sender.post(AskedCounts(np.diff(cuts[-1])), to, period=label(period))
    if is_whole := len(chunk.source) > len(chunk.period):
        yield sender.post(chunk, to)
        yield sender.post(AskedCounts(np.diff(bounds)), to)
    for ranker, (start, end) in enumerate(itertools.pairwise(bounds.tolist())):
        if start < end:
            pieces = [
                each[at[ranker] : at[ranker + 1]] for each, at in zip(used, cuts, strict=True)
            ]
            rows = np.flatnonzero((own.row > 0) & (own.id >= start) & (own.id < end))
            asked = Asked(
                *(own.ids[start:end], roles[start:end], np.array([holder])),
                np.array([] if is_whole else periods or [LEFT_OUT]),
                np.array(list(map(len, pieces))),
                np.concatenate([np.empty(0, np.int32), *pieces]) - start,
                *(own.id[rows] - start, own.row[rows], own.attributes.take(rows)),
            )
            yield sender.post(asked, ranker)


def imbalance_of(source: Array, target: Array, weight: Array) -> Array:
    """Their sum is 0 if every row is listed as often the other way round, with the same weight.

    >>> ends, weight = np.array([1, 2], np.uint64), np.array([0.5, 0.5])
    >>> imbalance_of(ends, ends[::-1], weight).tolist()
    [0]
    """
    pair = scramble(np.minimum(source, target)) + np.maximum(source, target)
    row = scramble(scramble(pair) ^ (weight + 0.0).view(np.uint64))  # -0.0 becomes 0.0
    total: Array = row[source < target].sum(keepdims=True) - row[source > target].sum()
    return total


def marked(size: int, positions: Array) -> Array:
    marks = np.zeros(size, bool)
    marks[positions.astype(np.intp)] = True  # quicker than NumPy's own conversion
    return marks


def _rows_by_period(period: Array) -> Iterator[tuple[int, Array]]:
    kept = np.flatnonzero(period != LEFT_OUT)
    first = int(period[kept].min(initial=np.iinfo(np.int32).max))
    periods, codes = factorize(period[kept] - np.int32(first))
    check_periods(len(periods))
    for code, rows in rows_by_value(codes, len(periods)) if len(kept) else ():
        yield first + int(periods[code]), kept[rows]


def _encode(edges: list[EdgeRows], nodes: list[NodeRows]) -> tuple[Chunk, ChunkIds]:
    sources, targets, *of_edges, attributes = zip(*(each.columns() for each in edges), strict=True)
    listed, *of_nodes, described = zip(*(each.columns() for each in nodes), strict=True)
    ids, codes = sort_ids(*sources, *targets, *listed)
    source, target, node = np.split(codes, np.cumsum([sum(map(len, sources))] * 2))
    weight, period, time = map(np.concatenate, of_edges)
    role, row = map(np.concatenate, of_nodes)
    chunk = Chunk(source, target, weight, period, time, Attributes.join(attributes))
    return chunk, ChunkIds(node, role, row, Attributes.join(described), ids)

"""The first half of loading: reads any graph input, and ranks its ids.

Each of some partitions ranks one range of ids, which a sample decides, and a node is its id's rank.
Meanwhile the edges wait as numbers, in chunks. An id's text is shuffled once for each chunk that
mentions it. Where the driver could not take the sample, mappers do, which costs a job.

Mappers choose the rows, and rankers the nodes. Each period is ranked as a graph of its own.
"""

import functools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from mr_jobs.engine import Array, Attributes, Outgoing, Partition, Sender, Step, Strings
from mr_jobs.engine.arrays import distinct, offsets_of
from mr_jobs.engine.ids import are_integers, compact, hashes_of, sort_ids
from mr_jobs.engine.inbox import KEPT
from mr_jobs.engine.table import Bytes, Column, Counts, Fields, Ids, Nodes, Table, Texts, texts
from mr_jobs.formats.graphs.conditions import NODES
from mr_jobs.formats.graphs.dialect import ROLES, Dialect
from mr_jobs.formats.graphs.read import EdgeRows, NodeRows, read_edges
from mr_jobs.formats.graphs.selection import Selection
from mr_jobs.formats.reading_job import Inputs, ReadingJob
from mr_jobs.formats.times import LEFT_OUT, check_periods
from mr_jobs.formats.values import kind_of
from mr_jobs.graph.attributes import few_values, merged
from mr_jobs.graph.chunks import (
    Asked,
    AskedCounts,
    Chunk,
    ChunkIds,
    ask_ranks,
    chunks_of,
    imbalance_of,
    marked,
)
from mr_jobs.graph.plausibility import FileAccount, Sides, add_up_accounts, spellings_of_numbers

SAMPLED_IDS = 256
DROPPED = -1


class IdSample(Table):
    ids: Ids


class FileAccounts(Table):
    account: Texts  # a `FileAccount` for each split


class Findings(Table):
    """What every ranker must know of each mapper's rows."""

    attributes: Texts  # the names of those of nodes
    periods: Texts  # pairs of one and its rows
    imbalance: Texts


class Ranked(Table):
    """A ranker's answers for all chunks of one holder, in their order."""

    rank: Nodes  # within the sender's range of ids
    id: Ids  # empty unless the rows are to be stored


class RangeSize(Table):
    size: Counts


class RankedIds(Table):
    node: Nodes
    id: Ids
    is_listed: Bytes  # it stays whichever rows are chosen; empty unless they are to be stored
    attributes: Fields


RANKED = (Chunk, AskedCounts, Ranked, RangeSize, RankedIds)


class RankIds(ReadingJob):
    rankers: int = 1  # the first partitions. They hold the chunks too.
    splitters: list[str] | None = None  # the first id of each range but the first
    listed_only: bool = False  # drop friends who have no row of their own
    selection: Mapping[str, Any] = {}  # the fields of a `Selection`
    largest_stands: Sequence[str] = ()  # attributes, of a node with several rows
    is_numbered: bool = False  # the files give each id's rank, and the id as an attribute

    def steps(self) -> list[Step]:
        known, waiting = [FileAccounts, Findings], [Chunk, AskedCounts]
        rank = Step(self.rank, [Asked, *known], [RangeSize, RankedIds], [Ranked], carries=waiting)
        if self.splitters is not None:
            return [self.reading(rank)]
        ask = Step(self.ask, [Chunk, ChunkIds, IdSample], may_send=[*waiting, Asked], carries=known)
        return [self.reading(ask), rank]

    @functools.cached_property
    def _chosen(self) -> Selection:
        return Selection(**self.selection)

    def read(self, inputs: Inputs, sender: Sender) -> Outgoing:
        accounts, samples = [], list[Column]()
        names, periods, imbalance = set[str](), Counter[int](), 0

        def batches() -> Iterator[EdgeRows | NodeRows]:
            for text, given in inputs:
                dialect, account = Dialect(**given), FileAccount(text.name, text.split.number)
                for batch in read_edges(text, dialect, self._chosen):
                    if isinstance(batch, EdgeRows):
                        account.count(batch)
                        batch.time = batch.time[: None if self._chosen.keeps_rows else 0]
                    yield batch
                accounts.append(account.closed(text, dialect))

        for serial, (chunk, own) in enumerate(chunks_of(batches())):
            holder = (sender.number + serial) % self.rankers
            names.update(own.attributes.arrays)
            periods.update(_rows_in_periods(chunk))
            if len(chunk.period) and len(chunk.weight):  # a few rows may be symmetric by chance
                hashes = hashes_of(Strings.of(own.ids))
                source, target = hashes.take(chunk.source), hashes.take(chunk.target)
                imbalance += imbalance_of(source, target, chunk.weight).item()
            if self.splitters is None:
                samples.append(spread_over(own.ids, SAMPLED_IDS))
                yield from (sender.post(chunk, holder), sender.post(own, holder))
            else:
                yield from ask_ranks(sender, chunk, own, self.splitters, holder, self._chosen.label)
        if self.splitters is None:
            sample = spread_over(sort_ids(*samples)[0], SAMPLED_IDS)
            yield sender.post(IdSample(sample), *range(self.rankers))
        found = sorted(names), [*periods.items()], str(imbalance)
        yield sender.post(Findings.of_rows([found]), *range(self.rankers))
        yield sender.post(FileAccounts(texts(accounts)), 0)

    def ask(self, here: Partition) -> Outgoing:
        splitters = splitters_of(here.read(IdSample).ids, self.rankers)
        for chunk, own in zip(here.read_each(Chunk), here.read_each(ChunkIds), strict=True):
            label = self._chosen.label
            yield from ask_ranks(here, chunk, own, splitters, here.number, label, to=KEPT)

    def rank(self, here: Partition) -> Outgoing:
        here.report(**add_up_accounts(here.read(FileAccounts).account, here.aggregates))
        questions, found = list(here.read_each(Asked)) or [Asked.empty()], here.read(Findings)
        ids, ranks = sort_ids(*(question.ids for question in questions))
        roles = np.concatenate([question.roles for question in questions])
        is_listed, is_vertex, is_source, is_target = (
            marked(len(ids), ranks[roles & role > 0]) for role in ROLES
        )
        here.report(sides=Sides.of(is_source, is_target), **spellings_of_numbers(ids))
        answers = np.split(ranks, offsets_of(np.array([len(q.ids) for q in questions]))[1:-1])
        is_end = is_source | is_target
        attributes = self._describe(here, questions, answers, ids, is_end | is_listed)
        if self.is_numbered:
            ids = compact(attributes.text("id"))
            attributes.arrays.pop("id", None)
        stays = is_listed | is_vertex
        passes = self._passing(ids, attributes, {n for own in found.attributes for n in own})
        if self.listed_only:
            here.report(outsiders=np.count_nonzero(is_end & ~stays))
            is_end = is_end & stays
        needed = defaultdict(list)
        for question, own in zip(questions, answers, strict=True):
            for period, some in question.by_period(own) if len(own) else ():
                needed[period].append((question.holder.item(), some))
        nodes = RankedIds(np.empty(0), ids, np.empty(0), attributes)
        if self._chosen.keeps_rows:  # one whose friends were all left out has no row but its own
            nodes.is_listed = stays | (passes is not True)
        sizes, in_any = [], np.zeros(len(ids), bool)
        for period in self._periods(here, found):
            used = marked(len(ids), np.concatenate([ranks[:0], *(r for _, r in needed[period])]))
            in_any |= (kept := (stays | (used & is_end)) & passes)
            sizes.append((period, int(np.count_nonzero(kept))))
            yield from self._answer(here, nodes, kept, needed.pop(period), period)
        here.report(nodes=np.count_nonzero(in_any), period_nodes=sizes, ids=len(ids))
        here.report(first_ids=Strings.of(ids[:1]))

    def _periods(self, here: Partition, found: Findings) -> list[int]:
        rows = Counter[int]({} if self._chosen.every else {0: 0})
        for own in found.periods:
            rows.update(dict(own))
        check_periods(len(rows))
        if here.number == 0:
            here.report(period_rows=sorted(rows.items()))
            here.report(may_be_symmetric=not sum(map(int, found.imbalance)) % 2**64)
        return sorted(rows)

    def _describe(
        self, here: Partition, asked: list[Asked], ranks: list[Array], ids: Column, is_known: Array
    ) -> Attributes:
        node = np.concatenate([own.take(q.described) for q, own in zip(asked, ranks, strict=True)])
        row = np.concatenate([question.row for question in asked])
        here.report(fitting_splits=distinct(row[is_known[node]] >> 32))
        given = Attributes.join([question.attributes for question in asked])
        attributes, conflicts = merged(given, node, row, ids, self.largest_stands)
        cells = {name: attributes.text(name) for name in attributes.arrays.keys() - {"id"}}
        found = [[name, kind_of(own), few_values(own)] for name, own in sorted(cells.items())]
        here.report(attributes=found, conflicts=[[*it, name] for name, it in conflicts.items()])
        return attributes

    def _passing(self, ids: Column, attributes: Attributes, names: set[str]) -> Array | bool:
        passes: Array | bool = True
        for condition in self._chosen.conditions:
            if name := condition.among({"id", *names}, NODES):
                cells = ids if name == "id" else attributes.text(name)
                passes &= condition.test(cells, self._chosen.time_format)[0]
        return passes

    def _answer(
        self, here: Partition, nodes: RankedIds, kept: Array, needed: list[Any], period: int
    ) -> Outgoing:
        label, by_holder = self._chosen.label(period), defaultdict(list)
        for holder, ranks in needed:
            by_holder[holder].append(ranks)
        new_rank = None if kept.all() else np.where(kept, np.cumsum(kept) - 1, DROPPED)
        for holder, each in by_holder.items():
            ranks = np.concatenate(each)
            ids = nodes.id[ranks if self._chosen.keeps_rows else ranks[:0]]
            ranks = ranks if new_rank is None else new_rank.take(ranks)
            yield here.post(Ranked(ranks, ids), holder, period=label)
        nodes = nodes.take(slice(None) if new_rank is None else kept)
        nodes.node = np.arange(len(nodes.id))
        if self._chosen.keeps_rows:
            here.report(integer_ids=are_integers(nodes.id))
        yield here.post(RangeSize(np.array([len(nodes.id)])), *range(self.rankers), period=label)
        yield here.keep(nodes, period=label)


def _rows_in_periods(chunk: Chunk) -> dict[int, int]:
    if not len(chunk.period):
        return {0: len(chunk.source)} if len(chunk.source) else {}
    if not len(kept := chunk.period[chunk.period != LEFT_OUT]):
        return {}
    counts = np.bincount(kept - (first := int(kept.min())))
    return {first + n: int(counts[n]) for n in np.flatnonzero(counts).tolist()}


def splitters_of(sample: Column, rankers: int) -> list[str]:
    """
    >>> splitters_of(np.array([8, 2, 6, 4, 2]), 2)
    ['6']
    """
    return Strings.of(spread_over(sort_ids(sample)[0], rankers)).tolist()[1:]


def spread_over(ordered: Column, count: int) -> Column:
    """At most *count* evenly spaced items, from the first on."""
    count = min(count, len(ordered))
    return ordered[np.arange(count) * len(ordered) // max(count, 1)]

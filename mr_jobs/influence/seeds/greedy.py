"""One round of greedy seed selection: again and again, the node in the most uncovered samples.

Each partition offers its best nodes with their samples, and names the best that it holds back.
Gains only fall, so the first partition can pick for as long as its choice beats all of those.
The picks are exactly those of sequential greedy, with ties to the smallest id. A round makes at
least one and usually all, and shuffles about `OFFERED_CELLS` at most.
"""

import heapq
from collections.abc import Iterator
from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, Outgoing, Partition, ResultSchema, Step
from mr_jobs.engine.arrays import add_up, batches
from mr_jobs.engine.strings import Strings
from mr_jobs.engine.table import Array, Bits64, Counts, Ids, Nodes, Table
from mr_jobs.graph import NodeIds
from mr_jobs.influence.model.trial_sets import Active, TrialsJob

OFFERED_CELLS = 1 << 22
OFFERS_PER_SEED = 64


class Offers(Table):
    node: Nodes
    id: Ids
    gain: Counts  # in samples


class Picks(Offers):
    """The seeds so far, in the order of picking."""


class BestHeldBack(Offers):
    """The best node that a partition did not offer."""


class Coverage(Table):
    """The uncovered samples that offered nodes are in."""

    node: Nodes
    word: Counts
    samples: Bits64


class Covered(Table):
    samples: Bits64  # by word: those that hold a seed


class PickSeeds(TrialsJob):
    k: int = 1
    picked: int = 0  # in earlier rounds

    def steps(self) -> list[Step]:
        earlier, offered = [Covered, Picks] if self.picked else [], [Offers, BestHeldBack]
        return [
            Step(
                self.offer,
                [NodeIds, Active, *earlier],
                offered,
                may_send=[Coverage],
                carries=earlier,
            ),
            Step(self.pick, reads=[*offered, Coverage, *earlier], sends=[Covered, Picks]),
        ]

    def offer(self, here: Partition) -> Outgoing:
        ids = here.read(NodeIds).id
        gain, cells = np.zeros((2, len(ids)), np.int64)
        for members in self._uncovered(here):
            place = here.place(members.node)
            gain += add_up(place, np.bitwise_count(members.samples), len(ids))
            cells += np.bincount(place, minlength=len(ids))
        ranked = Offers(here.nodes(len(ids)), ids, gain).take(np.argsort(-gain, kind="stable"))
        ranked = ranked.take(~np.isin(ranked.node, self._picks(here).node))
        costs = cells[here.place(ranked.node[: OFFERS_PER_SEED * self.k])]
        count = next(batches(costs, OFFERED_CELLS // self.partitions), slice(0)).stop
        offers = ranked.take(slice(count))
        yield here.post(offers, 0)
        yield here.post(BestHeldBack(*ranked.take(slice(count, count + 1)).columns()), 0)
        for members in self._uncovered(here):
            yield here.post(members.take(np.isin(members.node, offers.node)), 0)

    def pick(self, here: Partition) -> Outgoing:
        if here.number != 0:
            return
        offers, earlier, covered = here.read(Offers), self._picks(here), self._covered(here)
        wanted = self.k - len(earlier.node)
        rows, gains = _greedy(offers, here.read(Coverage), here.read(BestHeldBack), covered, wanted)
        picks = Picks.join([earlier, Picks(offers.node[rows], offers.id[rows], np.array(gains))])
        here.report(picked=len(picks.node), covered=picks.gain.sum())
        yield here.broadcast(picks)
        yield here.broadcast(Covered(covered))

    def _covered(self, here: Partition) -> Array:
        return here.read_copy(Covered).samples if self.picked else np.zeros(self.words, np.uint64)

    def _picks(self, here: Partition) -> Picks:
        return here.read(Picks) if self.picked else Picks.empty()

    def _uncovered(self, here: Partition) -> Iterator[Coverage]:
        covered, nodes = self._covered(here), here.nodes(self.places)
        for band in here.read_each(Active):
            word, place = self.lane_and_place(band.cell)
            members = Coverage(nodes[place], word, band.trials & ~covered[word])
            yield members.take(members.samples != 0)


class WriteSeeds(TrialsJob):
    """The seeds in the order of picking, each with the spread that it adds to those before it."""

    def result_schema(self) -> ResultSchema:
        return ResultSchema({"rank": int, "id": str, "gain": float}, ["id"], ["rank"])

    def steps(self) -> list[Step]:
        return [Step(self.write, reads=[Picks])]

    def write(self, here: Partition) -> Outgoing:
        if here.number == 0:  # every partition has the picks
            picks = here.read(Picks)
            rank = np.arange(1, len(picks.node) + 1)
            here.report(seeds=Strings.of(picks.id), covered=picks.gain.sum())
            gain = picks.gain * self.nodes / self.trials
            yield here.write(rank, picks.id, gain)

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        return {
            "seeds": aggregates.joined("seeds"),
            "estimated_spread": aggregates.count("covered") * self.nodes / self.trials,
            "samples": self.trials,
        }


def _greedy(
    offers: Offers, members: Coverage, held_back: Offers, covered: Array, wanted: int
) -> tuple[list[int], list[int]]:
    """The rows of the offers that are certain picks, and their gains. Adds to *covered*.

    A gain is counted again only when its node comes to the front (Minoux's lazy greedy).
    """
    members = members.take(np.argsort(members.node, kind="stable"))
    starts, ends = (np.searchsorted(members.node, offers.node + past) for past in (0, 1))
    queue = sorted(_priorities(offers))
    best_held_back = min(_priorities(held_back), default=None)
    rows: list[int] = []
    gains: list[int] = []
    while queue and len(rows) < wanted and (not best_held_back or queue[0] < best_held_back):
        last_known, node, row = heapq.heappop(queue)
        own = members.take(slice(starts[row], ends[row]))
        gain = int(np.bitwise_count(own.samples & ~covered[own.word]).sum())
        if gain < -last_known:
            heapq.heappush(queue, (-gain, node, row))
        else:
            covered[own.word] |= own.samples
            rows.append(row)
            gains.append(gain)
    return rows, gains


def _priorities(offers: Offers) -> Iterator[tuple[int, int, int]]:
    """(-gain, node, row), so that the best offer is the smallest."""
    return zip((-offers.gain).tolist(), offers.node.tolist(), range(len(offers.node)), strict=True)

"""One round of greedy seed selection: again and again, the node that adds most for its cost.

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
from mr_jobs.engine.draws import draw_chances
from mr_jobs.engine.strings import Strings
from mr_jobs.engine.table import Array, Bits64, Counts, Ids, Nodes, Reals, Table
from mr_jobs.graph import OUT, GraphPartition, NodeIds
from mr_jobs.influence.model.trial_sets import Active, TrialsJob
from mr_jobs.influence.seeds.costs import Costs, affords

OFFERED_CELLS = 1 << 22
OFFERS_PER_SEED = 64
_FREE = 1e-200  # stands for a cost of 0
_MOST_POINTS = 100  # of a curve in the summary


class Offers(Table):
    node: Nodes
    id: Ids
    gain: Counts  # in samples
    cost: Reals
    merit: Reals  # the highest is picked first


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
    """A baseline goes by a fixed *order* instead: that of degree, or a random one."""

    budget: float = 1
    fills: bool = True  # it goes on when no node adds anything
    order: str = "gain"
    first: int = -1  # a node that is picked before all others
    random_seed: int = 0
    picked: int = 0  # in earlier rounds

    def steps(self) -> list[Step]:
        earlier, offered = [Covered, Picks] if self.picked else [], [Offers, BestHeldBack]
        known = [GraphPartition, NodeIds, Costs, Active, *earlier]
        return [
            Step(self.offer, known, offered, may_send=[Coverage], carries=earlier),
            Step(self.pick, reads=[*offered, Coverage, *earlier], sends=[Covered, Picks]),
        ]

    def offer(self, here: Partition) -> Outgoing:
        ids, cost, picks = here.read(NodeIds).id, here.read(Costs).cost, self._picks(here)
        nodes, (gain, cells) = here.nodes(len(ids)), np.zeros((2, len(ids)), np.int64)
        for members in self._uncovered(here):
            place = here.place(members.node)
            gain += add_up(place, np.bitwise_count(members.samples), len(ids))
            cells += np.bincount(place, minlength=len(ids))
        is_open = affords(self.budget, picks.cost.sum() + cost) & ~np.isin(nodes, picks.node)
        here.report(
            best_alone=[int((gain * is_open).max()), -int(nodes[np.argmax(gain * is_open)])]
        )
        ranked = Offers(nodes, ids, gain, cost, self._merits(here, gain, cost))
        ranked = ranked.take(is_open & ((gain > 0) | self.fills))
        ranked = ranked.take(np.argsort(-ranked.merit, kind="stable"))
        count = min(
            next(batches(amounts, most), slice(0)).stop
            for amounts, most in (
                (cells[here.place(ranked.node)], OFFERED_CELLS // self.partitions),
                (np.ceil(ranked.cost / self.budget * 2**20), OFFERS_PER_SEED << 20),
            )
        )
        offers = ranked.take(slice(count))
        yield here.post(offers, 0)
        yield here.post(BestHeldBack(*ranked.take(slice(count, count + 1)).columns()), 0)
        for members in self._uncovered(here):
            yield here.post(members.take(np.isin(members.node, offers.node)), 0)

    def pick(self, here: Partition) -> Outgoing:
        if here.number != 0:
            return
        earlier, covered = self._picks(here), self._covered(here)
        new = self._greedy(here, covered, earlier.cost.sum())
        picks = Picks.join([earlier, Picks(*new.columns())])
        here.report(picked=len(picks.node), covered=picks.gain.sum(), cost=picks.cost.sum())
        here.report(held_back=len(here.read(BestHeldBack).node))
        points = np.cumsum([picks.cost, picks.gain * self.nodes / self.trials], axis=1).T
        here.report(reach=points[:: -(len(points) // _MOST_POINTS + 1)][::-1])
        yield here.broadcast(picks)
        yield here.broadcast(Covered(covered))

    def _merits(self, here: Partition, gain: Array, cost: Array) -> Array:
        nodes = here.nodes(len(gain))
        if self.order == "degree":
            return here.read(GraphPartition).degree_along(OUT)
        if self.order == "random":
            return draw_chances(nodes, self.random_seed, -1)
        return np.where(nodes == self.first, np.inf, gain / cost.clip(_FREE))

    def _greedy(self, here: Partition, covered: Array, spent: float) -> Offers:
        """The offers that are certain picks. Adds to *covered*.

        A gain is counted again only when its node comes to the front (Minoux's lazy greedy).
        """
        offers, members = here.read_copy(Offers), here.read(Coverage)
        members = members.take(np.argsort(members.node, kind="stable"))
        starts, ends = (np.searchsorted(members.node, offers.node + past) for past in (0, 1))
        queue, rows = sorted(_priorities(offers)), []
        best_held_back = min(_priorities(here.read(BestHeldBack)), default=None)
        while queue and (not best_held_back or queue[0] < best_held_back):
            _, node, row = heapq.heappop(queue)
            if not affords(self.budget, spent + (cost := offers.cost[row])):
                continue
            own = members.take(slice(starts[row], ends[row]))
            known, gain = offers.gain[row], np.bitwise_count(own.samples & ~covered[own.word]).sum()
            offers.gain[row] = gain
            if gain < known and self.order == "gain":
                heapq.heappush(queue, (-(gain / max(cost, _FREE)), node, row))
            elif gain or self.fills:
                covered[own.word] |= own.samples
                rows.append(row)
                spent += cost
        return offers.take(np.array(rows, int))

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


def _priorities(offers: Offers) -> Iterator[tuple[int, int, int]]:
    """(-merit, node, row), so that the best offer is the smallest."""
    return zip((-offers.merit).tolist(), offers.node.tolist(), range(len(offers.node)), strict=True)

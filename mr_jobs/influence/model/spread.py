"""Cascades (Kempe, Kleinberg and Tardos 2003), in every trial.

A node that has just become active gets one try at each of its out-neighbours. The models differ
only in the `Chances`.

A superstep is one hop. It visits the out-edges of newly active nodes once for each 64 trials. Only
successful tries are sent, combined per target. Partitions that have all edges need no supersteps:
each runs a share of the lanes to their end, and sends the active cells to their owners.
"""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

import numpy as np

from mr_jobs.engine import Aggregates, Kernel, Kinds, Outgoing, Partition, Step
from mr_jobs.engine.arrays import batches, ranges
from mr_jobs.engine.coins import WORK_PER_TOSS, passes, trials_in, word_keys
from mr_jobs.engine.table import Array, Nodes, Table
from mr_jobs.graph import Starts
from mr_jobs.influence.model.arrivals import Arrivals, unite
from mr_jobs.influence.model.chances import Chances
from mr_jobs.influence.model.trial_sets import Active, TrialCells, TrialsJob, admit, in_bands
from mr_jobs.influence.model.whole import run_cascades

_TRIES_AT_ONCE = 1 << 22
_LANES_AT_ONCE = 1 << 15
_BATCHES_PER_PARTITION = 4  # at least, because lanes differ in their work


class Joined(Table):
    """When each node became active in the first trial."""

    place: Nodes
    superstep: Nodes


class SpreadStep(TrialsJob):
    start_tables: ClassVar[Kinds] = (Starts,)  # what `starts_in` reads
    until_none = "messages"

    first_word: int = 0  # runs whose words do not overlap are independent
    is_whole: bool = False  # every partition has all `Chances` and `start_tables`
    trace: bool = False  # takes supersteps

    def steps(self) -> list[Step]:
        given: Kinds = [Chances, *self.start_tables]
        sent = [Active, Arrivals, Joined]
        if self.is_whole:
            return [Step(self.run_whole, reads=given, may_send=[Active])]
        return [
            Step(self.start, reads=given, may_send=sent),
            Step(self.advance, reads=[Chances, *sent], may_send=sent),
        ]

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        return {"supersteps": len(steps) + steps[0].largest("hops")}

    def starts_in(self, here: Partition, lanes: Array) -> TrialCells:
        """Lane by lane: those of this partition's nodes, and perhaps others."""
        starts, (track, word) = here.read(Starts), np.divmod(lanes, self.words)
        starts = starts.take(np.argsort(starts.track))
        first, end = np.searchsorted(starts.track, [track, track + 1])
        sizes, trials = end - first, trials_in(word, self.trials)
        return TrialCells(
            lanes.repeat(sizes), starts.node[ranges(first, sizes)], trials.repeat(sizes)
        )

    def run_whole(self, here: Partition) -> Outgoing:
        chances = here.read(Chances)
        for lanes in self._batches_of_lanes(here.number, self.partitions):
            self.set_status(f"{lanes[0] / (self.tracks * self.words):.0%} of the cascades")
            starts = self.starts_in(here, lanes)
            for cells, hops in run_cascades(chances, starts, self._word_keys(starts.lane)):
                active = Active(self.cell_at(cells.lane, here.place(cells.node)), cells.trials)
                yield here.send(active, to=here.owner(cells.node))
                here.report(hops=max(hops, here.aggregates.get("hops", 0)))

    def start(self, here: Partition) -> Outgoing:
        return self.activate(here, iter(()), self._first_arrivals(here), Joined.empty())

    def advance(self, here: Partition) -> Outgoing:
        bands, arrivals = here.read_each(Active), here.read_each(Arrivals)
        return self.activate(here, bands, arrivals, here.read(Joined))

    def activate(
        self, here: Partition, bands: Iterator[Active], arrivals: Iterable[Arrivals], joined: Joined
    ) -> Outgoing:
        chances = here.read(Chances)
        arrived = unite(arrivals, cells=self.tracks * self.words * self.places)
        for active, fresh in admit(bands, arrived):
            yield from map(here.keep, in_bands(active))
            yield from self.try_neighbors(here, chances, fresh)
            if self.trace:
                places = fresh.cell[(fresh.cell < self.places) & (fresh.trials & 1 > 0)]
                joined = Joined.join([joined, Joined(places, np.full(len(places), self.superstep))])
        if self.trace:
            yield here.keep(joined)

    def try_neighbors(self, here: Partition, chances: Chances, fresh: Active) -> Outgoing:
        lane, place = self.lane_and_place(fresh.cell)
        word_key = self._word_keys(lane)
        edges = chances.offsets, chances.friend_index, chances.chance, chances.key, chances.floor
        tries = chances.degree[place]
        for rows in batches(tries, _TRIES_AT_ONCE):
            most = int(tries[rows].sum())
            hits = np.empty(most, np.int64), np.empty(most, np.int32), np.empty(most, np.uint64)
            senders = lane[rows], word_key[rows], place[rows], fresh.trials[rows]
            last_hit = np.full(len(chances.distinct_friends), -1, np.int32)
            count = _try_edges.for_work(WORK_PER_TOSS * most)(senders, edges, hits, last_hit)
            hit_lane, hit_friend, hit_trials = (column[:count] for column in hits)
            target = chances.distinct_friends.take(hit_friend)
            sent = Arrivals(self.cell_at(hit_lane, here.place(target)), hit_trials)
            yield here.send(sent, to=here.owner(target))
            here.report(messages=here.aggregates.get("messages", 0) + count)

    def _first_arrivals(self, here: Partition) -> Iterator[Arrivals]:
        for lanes in self._batches_of_lanes(0, 1):
            starts = self.starts_in(here, lanes)
            own = starts.take(here.owner(starts.node) == here.number)
            yield Arrivals(self.cell_at(own.lane, here.place(own.node)), own.trials)

    def _batches_of_lanes(self, share: int, shares: int) -> Iterator[Array]:
        lanes = self.tracks * self.words
        size = min(_LANES_AT_ONCE, -(-lanes // (_BATCHES_PER_PARTITION * shares)))
        for first in range(share * size, lanes, shares * size):
            yield np.arange(first, min(first + size, lanes))

    def _word_keys(self, lanes: Array) -> Array:
        return word_keys(self.first_word + lanes % self.words)


@Kernel
def _try_edges(
    senders: tuple[Array, ...], edges: tuple[Array, ...], hits: tuple[Array, ...], last_hit: Array
) -> int:
    """Fill *hits* with a row for each lane and friend that a try reaches; return how many.

    Senders come lane by lane, so a friend's last hit is the only one that can be added to.
    """
    lane, word_key, place, trials = senders
    offsets, friend_index, chance, edge_key, floor = edges
    hit_lane, hit_friend, hit_trials = hits
    count = lane_start = 0
    for sender in range(len(lane)):
        if sender and lane[sender] != lane[sender - 1]:
            lane_start = count
        for edge in range(offsets[place[sender]], offsets[place[sender] + 1]):
            least = floor[edge] if len(floor) else 0.0
            won = passes(edge_key[edge] ^ word_key[sender], least, chance[edge], trials[sender])
            if not won:
                continue
            friend = friend_index[edge]
            if last_hit[friend] >= lane_start:
                hit_trials[last_hit[friend]] |= won
            else:
                hit_lane[count], hit_friend[count], hit_trials[count] = lane[sender], friend, won
                last_hit[friend] = count
                count += 1
    return count

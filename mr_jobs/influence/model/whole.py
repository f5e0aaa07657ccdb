"""Whole cascades, for a task that has all edges. A hop costs only the edges of its frontier.

The coins and hops are those of `SpreadStep`'s supersteps, and so is the outcome.
"""

from collections.abc import Iterator

import numpy as np

from mr_jobs.engine import Array, Kernel, Outgoing, Partition, Step
from mr_jobs.engine.arrays import run_starts
from mr_jobs.engine.coins import WORK_PER_TOSS, passes
from mr_jobs.engine.kernel import unsigned
from mr_jobs.graph import GraphJob
from mr_jobs.influence.model import trial_sets
from mr_jobs.influence.model.chances import Chances, LooseEdges
from mr_jobs.influence.model.trial_sets import TrialCells


class CopyEdges(GraphJob):
    """Gives every partition the `Chances` of all nodes."""

    def steps(self) -> list[Step]:
        return [
            Step(self.copy, reads=[Chances], sends=[LooseEdges]),
            Step(self.assemble, reads=[LooseEdges], sends=[Chances]).local(),
        ]

    def copy(self, here: Partition) -> Outgoing:
        yield here.broadcast(LooseEdges.of(here.read(Chances)))

    def assemble(self, here: Partition) -> Outgoing:
        yield here.keep(here.read(LooseEdges).by_source(np.arange(self.nodes)))


def run_cascades(
    chances: Chances, starts: TrialCells, word_key: Array
) -> Iterator[tuple[TrialCells, int]]:
    """The active cells, a band at a time, each with the most hops in which a try succeeded.

    *starts* come lane by lane, with a *word_key* for each.
    """
    nodes, band = len(chances.node), trial_sets.BAND_CELLS
    offsets, friends = unsigned(chances.offsets), unsigned(chances.friend)
    edges = offsets, friends, chances.chance, chances.key, chances.floor
    lanes = len(run_starts(starts.lane))
    run = _run_lanes.for_work(WORK_PER_TOSS * lanes * (len(chances.friend) + 1))
    done = 0
    while done < len(starts.lane):
        room = band + nodes
        found = np.empty(room, np.int64), np.empty(room, np.int32), np.empty(room, np.uint64)
        left = (column[done:] for column in (*starts.columns(), word_key))
        rows, cells, hops = run(tuple(left), edges, found, band)
        done += rows
        yield TrialCells(*found).take(slice(cells)), hops


@Kernel
def _run_lanes(
    starts: tuple[Array, ...], edges: tuple[Array, ...], found: tuple[Array, ...], band: int
) -> tuple[int, int, int]:
    """Breadth first, until *found* holds a band. Returns the starts, cells and hops done."""
    lane, start, start_trials, word_key = starts
    offsets, friends, chance, edge_key, floor = edges
    found_lane, found_node, found_trials = found
    nodes = len(offsets) - 1
    active, arriving = np.zeros(nodes, np.uint64), np.zeros(nodes, np.uint64)  # by node
    frontier, following = np.empty(nodes, np.int32), np.empty(nodes, np.int32)
    fresh = np.empty(nodes, np.uint64)  # by position in the frontier
    row = cells = most_hops = 0
    while row < len(lane) and cells < band:
        this_lane, lane_key = lane[row], word_key[row]
        first_cell, size, hops = cells, 0, 0
        while row < len(lane) and lane[row] == this_lane:
            following[size], arriving[start[row]] = start[row], start_trials[row]
            row, size = row + 1, size + 1
        while size:
            for at in range(size):
                node = frontier[at] = following[at]
                if not active[node]:
                    found_node[cells] = node
                    cells += 1
                active[node] |= arriving[node]
                fresh[at], arriving[node] = arriving[node], 0
            senders, size, has_won = size, 0, False
            for at in range(senders):
                trials = fresh[at]
                for edge in range(offsets[frontier[at]], offsets[frontier[at] + 1]):
                    friend, least = friends[edge], floor[edge] if len(floor) else 0.0
                    inactive = trials & ~active[friend]
                    # A try at an active node changes nothing, but its success counts as a hop.
                    tried = inactive if has_won else trials
                    won = passes(edge_key[edge] ^ lane_key, least, chance[edge], tried)
                    has_won |= won != 0
                    if won & inactive:
                        if not arriving[friend]:
                            following[size] = friend
                            size += 1
                        arriving[friend] |= won & inactive
            hops += has_won
        for cell in range(first_cell, cells):
            found_lane[cell], found_trials[cell] = this_lane, active[found_node[cell]]
            active[found_node[cell]] = 0
        most_hops = max(most_hops, hops)
    return row, cells, most_hops

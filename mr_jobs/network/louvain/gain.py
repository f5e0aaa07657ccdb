"""The move of one node that raises modularity most, as kernels.

Modularity is the share of the weight inside communities, less `resolution` times the share that
chance would put there (Newman; Leicht and Newman when directed).
"""

from typing import NamedTuple

import numpy as np

from mr_jobs.engine import Array, Kernel
from mr_jobs.graph import KernelCsr


class Standing(NamedTuple):
    """Communities are numbered from 0, as the rows of *community_volume*."""

    community: Array  # by node
    of_friend: Array
    volume: Array  # by node
    community_volume: Array
    chance: float  # the resolution, over the weight of the whole graph


@Kernel
def choose_at_once(edges: KernelCsr, now: Standing, rows: Array, chosen: Array) -> None:
    """Each of some nodes chooses as if no other moved."""
    tally, met = _scratch(now)
    for row in rows:
        chosen[row] = _best_community(row, edges, now, tally, met)


@Kernel
def mark_due(edges: KernelCsr, now: Standing, has_moved: Array, is_due: Array) -> None:
    """A node is due once a friend has moved to a community that is not its own."""
    for row in range(len(is_due)):
        edge = edges.start[row]
        while edge < edges.end[row] and not is_due[row]:
            friend, edge = edges.member[edge], edge + np.uint64(1)
            is_due[row] = has_moved[friend] and now.of_friend[friend] != now.community[row]


@Kernel
def move_in_turn(edges: KernelCsr, now: Standing, queue: Array) -> None:
    """Until none in the queue can gain. A node that moves puts its friends back (Traag, Waltman
    and van Eck 2019). `now.of_friend` must be `now.community`."""
    tally, met = _scratch(now)
    is_queued, head, tail = np.ones(len(queue), np.bool_), 0, len(queue)
    while head < tail:
        row = queue[head % len(queue)]
        head, is_queued[row] = head + 1, False
        old, new = now.community[row], _best_community(row, edges, now, tally, met)
        if new == old:
            continue
        now.community[row] = new
        for side in range(2):
            now.community_volume[old, side] -= now.volume[row, side]
            now.community_volume[new, side] += now.volume[row, side]
        for edge in range(edges.start[row], edges.end[row]):
            friend = edges.member[edge]
            if not is_queued[friend] and now.community[friend] != new:
                queue[tail % len(queue)], is_queued[friend] = friend, True
                tail += 1


def _scratch(now: Standing) -> tuple[Array, Array]:
    communities = len(now.community_volume)
    return np.zeros(communities, np.int64), np.empty(communities, np.int32)


def _best_community(row: int, edges: KernelCsr, now: Standing, tally: Array, met: Array) -> int:
    """Of equals, its own, or else that of its smallest friend."""
    count = 0
    for edge in range(edges.start[row], edges.end[row]):
        community = now.of_friend[edges.member[edge]]
        if not tally[community]:
            met[count] = community
            count += 1
        tally[community] += edges.edge_value[edge]
    best: int = now.community[row]
    # A gain that is only rounding could move nodes in a circle for ever.
    most = _gain(row, best, 1, now, tally) + 1e-12 * (now.volume[row, 0] + now.volume[row, 1])
    for community in met[:count]:
        if tally[community] > most:  # else its volume need not be fetched
            gain = _gain(row, community, 0, now, tally)
            if gain > most:
                best, most = community, gain
        tally[community] = 0
    return best


def _gain(row: int, community: int, is_in: int, now: Standing, tally: Array) -> float:
    leaving, entering = now.volume[row, 0], now.volume[row, 1]
    others_leaving = now.community_volume[community, 0] - is_in * leaving
    others_entering = now.community_volume[community, 1] - is_in * entering
    by_chance = float(leaving) * others_entering + float(entering) * others_leaving
    gain: float = tally[community] - now.chance * by_chance
    return gain

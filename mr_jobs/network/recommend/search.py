"""One hop of the search for recommendations, for the users of one partition.

A user's candidates are on the friend lists of its frontier, and a candidate's `mutual` is the
number of those lists that it is on. Only the best `top` are kept as the lists go by.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mr_jobs.engine import Array, Kernel
from mr_jobs.engine.arrays import batches, sum_lists
from mr_jobs.graph import Csr, KernelCsr

LONG_LIST = 1000
CROWD = 16  # users with the same long lists, from which counting those lists once pays
_ROWS_AT_ONCE = 1 << 22
_NODE_BITS = 2**31 - 1
_SEEN = -(2**62)


class FriendCandidates(NamedTuple):
    user: Array
    node: Array
    mutual: Array


class Crowd(NamedTuple):
    """What some users' long lists add to each candidate, and those candidates, best first."""

    mutual: Array
    ranking: Array


class Search(NamedTuple):
    """What stays the same from user to user. `tally` is all 0 between two of them."""

    lists: KernelCsr
    top: int
    counts: bool
    tally: Array  # by candidate: the lists that it is on, or below 0 if the user has seen it
    touched: Array  # the candidates that the user has reached


def best_candidates(
    frontier: Csr, seen: Csr, lists: Csr, top: int, counts: bool
) -> Iterator[FriendCandidates]:
    """Each user's best *top* candidates (0 for all), in no order.

    *frontier* and *seen* have a row per user; the members of *frontier* are rows of *lists*.
    Unless it *counts*, mutual is 0 and the smallest candidates are best.
    """
    if not len(lists.member):
        return
    low, high = int(lists.member.min()), int(lists.member.max())
    lists = Csr(lists.node, lists.size, lists.member - low)
    seen = seen.only((seen.member >= low) & (seen.member <= high))
    tally, touched, nothing = np.zeros((3, high - low + 1), np.int64)
    search = Search(lists.for_kernel(), top or len(tally), counts, tally, touched)
    crowds = _crowds(frontier, lists.size) if top and counts else {}
    alone = np.ones(len(frontier.node), bool)
    for users in crowds.values():
        alone[users] = False
    seen = Csr(seen.node, seen.size, seen.member - low)

    def best_of(users: Array, crowd: Crowd) -> Iterator[FriendCandidates]:
        own, own_seen = frontier.take(users), seen.take(users)
        if len(crowd.ranking):
            own = own.only(lists.size[own.member] < LONG_LIST)
        reach = sum_lists(lists.size[own.member], own.size)
        room = np.minimum(reach + len(crowd.ranking), min(search.top, len(tally)))
        for rows in batches(room, _ROWS_AT_ONCE):
            row, key = np.empty((2, room[rows].sum()), np.int64)
            scan = _scan.for_work(3 * reach[rows].sum() + 10 * len(row))
            lists_of_users = own.take(rows).for_kernel(), own_seen.take(rows).for_kernel()
            found = scan(search, crowd, *lists_of_users, row, key)
            node = low + (~key[:found] & _NODE_BITS)
            yield FriendCandidates(own.node[rows][row[:found]], node, key[:found] >> 31)

    yield from best_of(np.flatnonzero(alone), Crowd(nothing, nothing[:0]))
    for shared, users in crowds.items():
        mutual = np.bincount(lists.take(np.array(shared)).member, minlength=len(tally))
        listed = np.flatnonzero(mutual)
        ranking = listed[np.argsort(-mutual[listed], kind="stable")]
        yield from best_of(np.array(users), Crowd(mutual, ranking))


def _crowds(frontier: Csr, list_sizes: Array) -> dict[tuple[int, ...], list[int]]:
    """Users grouped by their long lists. Else a hub would cost its degree squared."""
    is_long = list_sizes[frontier.member] >= LONG_LIST
    long_lists: dict[int, list[int]] = defaultdict(list)
    users = frontier.row[is_long].tolist()
    for user, row in zip(users, frontier.member[is_long].tolist(), strict=True):
        long_lists[user].append(row)
    groups = defaultdict(list)
    for user, rows in long_lists.items():
        groups[tuple(rows)].append(user)
    return {shared: users for shared, users in groups.items() if len(users) >= CROWD}


def _offer(keys: Array, start: int, size: int, top: int, key: int) -> int:
    """Offer a key to the min-heap at keys[start:start + size], which keeps the largest *top*."""
    if size < top:
        at = size
        while at and keys[start + (at - 1) // 2] > key:
            keys[start + at] = keys[start + (at - 1) // 2]
            at = (at - 1) // 2
        keys[start + at] = key
        return size + 1
    at, child = 0, 1
    while child < size:
        if child + 1 < size and keys[start + child + 1] < keys[start + child]:
            child += 1
        if keys[start + child] >= key:
            break
        keys[start + at] = keys[start + child]
        at, child = child, 2 * child + 1
    keys[start + at] = key
    return size


def _set_tally(search: Search, seen: KernelCsr, user: int, value: int) -> None:
    for at in range(seen.start[user], seen.end[user]):
        search.tally[seen.member[at]] = value


def _tally_lists(search: Search, frontier: KernelCsr, user: int) -> int:
    """Go through the lists of a user's frontier. Gives the number of candidates reached."""
    lists, tally, reached = search.lists, search.tally, 0
    for row in frontier.member[frontier.start[user] : frontier.end[user]]:
        unseen = 0
        for entry in range(lists.start[row], lists.end[row]):
            node = lists.member[entry]
            if tally[node] == 0:
                search.touched[reached] = node
                reached += 1
            tally[node] += 1
            unseen += tally[node] > 0
            if unseen == search.top and not search.counts:  # in order, so the rest are larger
                break
    return reached


def _add_from_crowd(search: Search, crowd: Crowd, reached: int) -> int:
    """Of the candidates that are only on the crowd's lists, just the first `top` can win."""
    enough = reached + search.top
    for node in crowd.ranking:
        if reached == enough:
            break
        if search.tally[node] == 0:
            search.touched[reached] = node
            reached += 1
    return reached


def _keep_best(search: Search, crowd: Crowd, reached: int, keys: Array, start: int) -> int:
    """A candidate's key is its mutual friends above its inverted number, so larger is better."""
    kept = 0
    for node in search.touched[:reached]:
        mutual = search.tally[node] + crowd.mutual[node] if search.counts else 0
        key = mutual << 31 | (~node & _NODE_BITS)
        if kept < search.top or key > keys[start]:
            kept = _offer(keys, start, kept, search.top, key)
        search.tally[node] = 0
    return kept


@Kernel
def _scan(
    search: Search,
    crowd: Crowd,
    frontier: KernelCsr,
    seen: KernelCsr,
    users: Array,
    keys: Array,
) -> int:
    """Fill *users* and *keys* with each user's best candidates, and say how many they are."""
    written = 0
    for user in range(len(frontier.start)):
        _set_tally(search, seen, user, _SEEN)
        reached = _add_from_crowd(search, crowd, _tally_lists(search, frontier, user))
        kept = _keep_best(search, crowd, reached, keys, written)
        _set_tally(search, seen, user, 0)
        for at in range(written, written + kept):
            users[at] = user
        written += kept
    return written

"""One hop of the search for recommendations, for the users of one partition.

A user's candidates are on the friend lists of its frontier, and a candidate's `mutual` is the
number of those lists that it is on. Only the best `top` are kept as the lists go by.

Scores rank by seven digits, so that rounding does not decide between equals. Long lists are added
first, so a sum is the same to its last digit whether or not its user is in a crowd.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mr_jobs.engine import Array, Kernel
from mr_jobs.engine.arrays import batches, sum_lists
from mr_jobs.engine.table import Reals
from mr_jobs.graph import Csr, KernelCsr

LONG_LIST = 1000
CROWD = 16  # users with the same long lists, from which counting those lists once pays
_ROWS_AT_ONCE = 1 << 21
_NODE_BITS = 2**31 - 1
_SEEN = -(2**62)

Best = tuple[Array, Array, Array, Array]  # the user, node, mutual friends and score of candidates


class FriendLists(Csr):
    by_member = (*Csr.by_member, "amount")

    amount: Reals  # what it adds to the candidate's score; empty where that follows from `mutual`


class Scoring(NamedTuple):
    top: int  # 0 for all
    counts: bool  # else mutual is 0, and the smallest candidates are best
    length: Array  # by list, whatever part of it is here
    degree: Array  # by node, for Jaccard's score; else empty


class Crowd(NamedTuple):
    """What some users' long lists add to each candidate, and those candidates, best first."""

    mutual: Array
    total: Array
    ranking: Array


class Search(NamedTuple):
    """What stays the same from user to user. `tally` is all 0 between two of them."""

    lists: KernelCsr
    is_long: Array
    degree: Array
    top: int
    counts: bool
    tally: Array  # by candidate: the lists that it is on, or below 0 if the user has seen it
    total: Array  # by candidate: its amounts on them, and those of the crowd
    touched: Array  # the candidates that the user has reached


def best_candidates(
    frontier: Csr, seen: Csr, lists: FriendLists, scoring: Scoring
) -> Iterator[Best]:
    """Each user's best candidates, in no order.

    *frontier* and *seen* have a row per user; the members of *frontier* are rows of *lists*.
    """
    if not len(lists.member):
        return
    low, high = int(lists.member.min()), int(lists.member.max())
    lists = replace(lists, member=lists.member - low)
    seen = seen.only((seen.member >= low) & (seen.member <= high))
    seen = replace(seen, member=seen.member - low)
    tally, touched, nothing = np.zeros((3, high - low + 2), np.int64)  # one to spare
    is_long, top = scoring.length >= LONG_LIST, min(scoring.top or len(tally), len(tally))
    given = lists.for_kernel(lists.amount), is_long, scoring.degree[low:], top, scoring.counts
    search = Search(*given, tally, np.zeros(len(tally)), touched)
    own_degree = scoring.degree[frontier.node] if len(scoring.degree) else frontier.node * 0
    crowds = _crowds(frontier, is_long, own_degree) if scoring.top and scoring.counts else {}
    alone = np.ones(len(frontier.node), bool)
    for users in crowds.values():
        alone[users] = False

    def best_of(users: Array, crowd: Crowd) -> Iterator[Best]:
        own, own_seen, search.total[:] = frontier.take(users), seen.take(users), crowd.total
        if len(crowd.ranking):
            own = own.only(~is_long[own.member])
        reach = sum_lists(lists.size[own.member], own.size)
        room = np.minimum(reach + len(crowd.ranking), top)
        for rows in batches(room, _ROWS_AT_ONCE):
            row, node, mutual = np.empty((3, room[rows].sum()), np.int64)
            found = row, node, mutual, (score := np.empty(len(row)))
            scan = _scan.for_work(3 * reach[rows].sum() + 10 * len(row))
            lists_of_users = own.take(rows).for_kernel(), own_seen.take(rows).for_kernel()
            end = scan(search, crowd, *lists_of_users, own_degree[users[rows]], found)
            yield own.node[rows][row[:end]], low + node[:end], mutual[:end], score[:end]

    yield from best_of(np.flatnonzero(alone), Crowd(nothing, np.zeros(len(tally)), nothing[:0]))
    for (degree, *shared), users in crowds.items():
        yield from best_of(np.array(users), _crowd_of(search, lists.take(np.array(shared)), degree))


def _crowds(frontier: Csr, is_long: Array, degree: Array) -> dict[tuple[int, ...], list[int]]:
    """Users grouped by degree and long lists. Else a hub would cost its degree squared."""
    long = frontier.only(is_long[frontier.member])
    rows, offsets, groups = long.member.tolist(), long.offsets.tolist(), defaultdict(list)
    for user in np.flatnonzero(long.size).tolist():
        groups[(int(degree[user]), *rows[offsets[user] : offsets[user + 1]])].append(user)
    return {shared: users for shared, users in groups.items() if len(users) >= CROWD}


def _crowd_of(search: Search, lists: FriendLists, own_degree: int) -> Crowd:
    mutual = np.bincount(lists.member, minlength=len(search.tally))
    total = np.bincount(lists.member[: len(lists.amount)], lists.amount, len(mutual)).astype(float)
    listed = np.flatnonzero(mutual)
    score = (total if len(lists.amount) else mutual)[listed]
    if len(search.degree):
        score = score / (own_degree + search.degree[listed] - score)
    return Crowd(mutual, total, listed[np.argsort(-score.astype(np.float32), kind="stable")])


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


def _tally_lists(search: Search, rows: Array) -> int:
    """Go through the lists of a user's frontier. Gives the number of candidates reached."""
    (start, end, member, amount), tally, total = search.lists, search.tally, search.total
    touched, reached = search.touched, 0
    for is_long in (True, False):
        for row in rows:
            if search.is_long[row] != is_long:
                continue
            unseen = 0
            for entry in range(start[row], end[row]):
                node = member[entry]
                touched[reached] = node  # without a branch, which could not be predicted
                reached += tally[node] == 0
                tally[node] += 1
                if len(amount) and tally[node] > 0:
                    total[node] += amount[entry]
                if not search.counts:
                    unseen += tally[node] > 0
                    if unseen == search.top:  # in order, so the rest are larger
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


def _keep_best(
    search: Search, crowd: Crowd, nodes: Array, own_degree: int, found: Best, start: int
) -> int:
    """A candidate's key is the bits of its score above its inverted number, so larger is better."""
    (_, keys, mutuals, scores), tally, total, kept = found, search.tally, search.total, 0
    degree, shared, has_amounts = search.degree, crowd.mutual, len(search.lists.edge_value) > 0
    for node in nodes:
        mutual = tally[node] + shared[node] if search.counts else 0
        score = total[node] if has_amounts else 1.0 * mutual
        total[node] = score = score / (own_degree + degree[node] - mutual) if len(degree) else score
        key = np.int64(np.float32(score).view(np.int32)) << 31 | (~node & _NODE_BITS)
        if kept < search.top or key > keys[start]:
            kept = _offer(keys, start, kept, search.top, key)
    for at in range(start, start + kept):
        keys[at] = node = ~keys[at] & _NODE_BITS
        mutuals[at], scores[at] = tally[node] + shared[node], total[node]
    for node in nodes:
        tally[node], total[node] = 0, crowd.total[node]
    return kept


@Kernel
def _scan(
    search: Search, crowd: Crowd, frontier: KernelCsr, seen: KernelCsr, degree: Array, found: Best
) -> int:
    """Fill *found* with each user's best candidates, and say how many they are."""
    written = 0
    for user in range(len(frontier.start)):
        _set_tally(search, seen, user, _SEEN)
        rows = frontier.member[frontier.start[user] : frontier.end[user]]
        reached = _add_from_crowd(search, crowd, _tally_lists(search, rows))
        kept = _keep_best(search, crowd, search.touched[:reached], degree[user], found, written)
        _set_tally(search, seen, user, 0)
        for at in range(written, written + kept):
            found[0][at] = user
        written += kept
    return written

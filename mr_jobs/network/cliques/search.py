"""Bron-Kerbosch with pivoting, on bit sets, for the nodes of one partition.

A node's subproblem has its later friends in degree order as candidates, and its earlier ones as
excluded, so each maximal clique is found once, at its first node. Each friend has a row of bits:
which of the node's later friends it is adjacent to.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mr_jobs.engine import Array, Kernel
from mr_jobs.engine.arrays import find, offsets_of, sum_lists
from mr_jobs.engine.kernel import count_bits
from mr_jobs.graph import Csr, GraphPartition

BUFFER_MEMBERS = 1 << 21
_ONE = np.uint64(1)


class Subproblems(NamedTuple):
    offsets: Array  # by place: where its friends start
    later: Array  # by place: how many of them are later in degree order; those come first
    friend_index: Array  # by edge, as in `Edges`
    row_offsets: Array  # by place: where its rows start in `bits`
    bits: Array


class Stack(NamedTuple):
    """The recursion, by depth. It is kept outside the kernel so that a full buffer can pause it."""

    cursor: Array  # the place, and the depth: -1 before the place is begun
    candidates: Array  # bit sets
    excluded: Array  # bit sets: later friends that were candidates before
    branches: Array  # bit sets: the candidates still to try
    chosen: Array
    earlier: Array  # rows of earlier friends; those adjacent to all of `chosen` come first
    earlier_count: Array


def new_subproblems(graph: GraphPartition, upward: Array) -> Subproblems:
    later = sum_lists(upward, graph.degree)
    friend_index = graph.friend_index[np.argsort(graph.row * np.int64(2) + ~upward, kind="stable")]
    row_offsets = offsets_of(graph.degree * ((later + 63) // 64))
    return Subproblems(
        graph.offsets, later, friend_index, row_offsets, np.zeros(row_offsets[-1], np.uint64)
    )


def add_edges(problems: Subproblems, friends: Array, later_friends: Csr) -> None:
    """Fill in the rows of some friends, from the lists of their own later friends."""
    friend_index, is_friend = find(friends, later_friends.member)
    lists = Csr(later_friends.node, later_friends.size, friend_index).only(is_friend)
    list_of = np.full(len(friends), -1)
    list_of[np.searchsorted(friends, lists.node)] = np.arange(len(lists.node))
    fill_rows = _fill_rows.for_work(len(problems.friend_index) + 10 * len(lists.member))
    fill_rows(problems, list_of, lists.offsets, lists.member, np.full_like(list_of, -1))


def find_cliques(problems: Subproblems, min_size: int) -> Iterator[Csr]:
    """Buffers of cliques: each one's first node as a place, its others as indices of friends."""
    depth, degree = int(problems.later.max(initial=0)) + 1, np.diff(problems.offsets)
    candidates, excluded, branches = np.zeros((3, depth + 1, (depth + 63) // 64), np.uint64)
    chosen, earlier, earlier_count = (
        np.zeros(size, np.int64) for size in (depth, degree.max(initial=0), depth + 1)
    )
    stack = Stack(np.array([0, -1]), candidates, excluded, branches, chosen, earlier, earlier_count)
    # A set of k candidates can hold 3^(k/3) maximal cliques.
    search = _search.for_work(30 * degree @ 3.0 ** (np.minimum(problems.later, 45) / 3))
    while stack.cursor[0] < len(degree):
        place, size, member = np.empty((3, BUFFER_MEMBERS + depth), np.int32)
        cliques, members = search(problems, stack, min_size, place, size, member)
        yield Csr(place[:cliques], size[:cliques], member[:members])


@Kernel
def _fill_rows(
    problems: Subproblems, list_of: Array, list_offsets: Array, member: Array, position: Array
) -> None:
    offsets, later, friend_index, row_offsets, bits = problems
    for place in range(len(later)):
        first, width, base = offsets[place], (later[place] + 63) // 64, row_offsets[place]
        for row in range(later[place]):
            position[friend_index[first + row]] = row
        for row in range(offsets[place + 1] - first if width else 0):
            listed = list_of[friend_index[first + row]]
            if listed < 0:
                continue
            for entry in range(list_offsets[listed], list_offsets[listed + 1]):
                column = position[member[entry]]
                if column >= 0:
                    bits[base + row * width + column // 64] |= _ONE << np.uint64(column % 64)
                    if row < later[place]:
                        bits[base + column * width + row // 64] |= _ONE << np.uint64(row % 64)
        for row in range(later[place]):
            position[friend_index[first + row]] = -1


def _next_member(sets: Array, depth: int, width: int, start: int) -> int:
    """The first member of a bit set from *start* on, or -1."""
    for index in range(start // 64, width):
        word = sets[depth, index]
        if index == start // 64:
            word = word >> np.uint64(start % 64) << np.uint64(start % 64)
        if word:
            return index * 64 + count_bits(~word & (word - _ONE))
    return -1


def _overlap(sets: Array, depth: int, bits: Array, row_start: int, width: int) -> int:
    total = 0
    for index in range(width):
        total += count_bits(sets[depth, index] & bits[row_start + index])
    return total


def _choose_branches(stack: Stack, depth: int, bits: Array, base: int, width: int) -> None:
    """The pivot is adjacent to the most candidates, and only the others need a branch."""
    pivot, most = 0, -1
    for index in range(stack.earlier_count[depth]):
        shared = _overlap(stack.candidates, depth, bits, base + stack.earlier[index] * width, width)
        if shared > most:
            pivot, most = stack.earlier[index], shared
    for sets in (stack.excluded, stack.candidates):
        row = _next_member(sets, depth, width, 0)
        while row >= 0:
            shared = _overlap(stack.candidates, depth, bits, base + row * width, width)
            if shared > most:
                pivot, most = row, shared
            row = _next_member(sets, depth, width, row + 1)
    for index in range(width):
        stack.branches[depth, index] = (
            stack.candidates[depth, index] & ~bits[base + pivot * width + index]
        )


def _descend(
    stack: Stack, depth: int, row: int, bits: Array, base: int, width: int
) -> tuple[int, bool]:
    """Add a candidate to the clique. Gives the candidates left, and whether any is excluded."""
    index, bit = row // 64, _ONE << np.uint64(row % 64)
    stack.chosen[depth] = row
    left, blocked, kept = 0, False, 0
    for word in range(width):
        friends = bits[base + row * width + word]
        stack.candidates[depth + 1, word] = stack.candidates[depth, word] & friends
        stack.excluded[depth + 1, word] = stack.excluded[depth, word] & friends
        left += count_bits(stack.candidates[depth + 1, word])
        blocked |= stack.excluded[depth + 1, word] != 0
    for at in range(stack.earlier_count[depth]):
        if bits[base + stack.earlier[at] * width + index] & bit:
            stack.earlier[kept], stack.earlier[at] = stack.earlier[at], stack.earlier[kept]
            kept += 1
    stack.earlier_count[depth + 1] = kept
    stack.branches[depth, index] &= ~bit
    stack.candidates[depth, index] &= ~bit
    stack.excluded[depth, index] |= bit
    return left, blocked or kept > 0


def _begin(stack: Stack, later: int, degree: int) -> None:
    for index in range((later + 63) // 64):
        stack.candidates[0, index] = ~np.uint64(0) >> np.uint64(max(0, 64 * (index + 1) - later))
        stack.excluded[0, index] = 0
    for row in range(later, degree):
        stack.earlier[row - later] = row
    stack.earlier_count[0] = degree - later


@Kernel
def _search(
    problems: Subproblems, stack: Stack, min_size: int, first: Array, size: Array, member: Array
) -> tuple[int, int]:
    """Go on until the buffer is full. Gives the number of cliques and of members in it."""
    offsets, later, friend_index, row_offsets, bits = problems
    place, depth = stack.cursor[0], stack.cursor[1]
    cliques = members = 0
    while place < len(later) and members + len(stack.chosen) <= len(member):
        base, width = row_offsets[place], (later[place] + 63) // 64
        if depth < 0:
            if later[place] + 1 < min_size:
                place += 1
                continue
            depth = 0
            _begin(stack, later[place], offsets[place + 1] - offsets[place])
            _choose_branches(stack, depth, bits, base, width)
        row = _next_member(stack.branches, depth, width, 0)
        if row < 0:
            depth -= 1
            place += depth < 0
            continue
        left, blocked = _descend(stack, depth, row, bits, base, width)
        if depth + 2 + left < min_size:
            continue
        if left:
            depth += 1
            _choose_branches(stack, depth, bits, base, width)
        elif not blocked:
            first[cliques], size[cliques] = place, depth + 1
            for level in range(depth + 1):
                member[members + level] = friend_index[offsets[place] + stack.chosen[level]]
            cliques, members = cliques + 1, members + depth + 1
    stack.cursor[0], stack.cursor[1] = place, depth
    return cliques, members

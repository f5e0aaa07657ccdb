"""The two ways in which a vertex program's messages reach their nodes.

Messages that a ufunc combines are combined per target before they are sent, so a hub receives one
from each partition. Any others go once to each partition in which their sender has a friend.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mr_jobs.engine import Kernel, Outgoing, Partition
from mr_jobs.engine.table import Array, Nodes, Table, Values
from mr_jobs.graph.csr import KernelCsr
from mr_jobs.graph.partition import GraphPartition

_CELLS_AT_ONCE = 3 << 20  # of messages with several columns


class Combined(Table):
    node: Nodes  # the receiver
    message: Values


class Messages(Table):
    node: Nodes  # the sender
    message: Values


class Routes(Table):
    """`routes_to_friends`, worked out once."""

    place: Nodes
    partition: Nodes


class Received(NamedTuple):
    """All messages to a partition's nodes. Node i has edges `offsets[i]` to `offsets[i + 1]`."""

    offsets: Array
    sender: Array  # by edge: a row of `message`
    times: Array  # by edge: 2 where the message comes both along and against edges, else 1
    message: Array  # one for each sender


def send_combined(
    here: Partition, edges: GraphPartition, combine: np.ufunc, message: Array, is_by_edge: bool
) -> Outgoing:
    """Send a message that has a row for each node, or for each edge."""
    if combine is np.add and message.dtype.kind != "f":
        message = message.astype(np.int64)  # flags and small integers would wrap around
    yield here.keep(Combined(edges.node[:0], message[:0]))  # gives the type, if nothing else comes
    if combine is np.add and not is_by_edge:
        yield from map(here.send_to_owners, _add_along(edges, message))
        return
    combined = _neutral(combine, message, len(edges.distinct_friends))
    by_edge = message if is_by_edge else message.repeat(edges.degree, axis=0)
    combine.at(combined, edges.friend_index, by_edge)
    yield here.send_to_owners(Combined(edges.distinct_friends, combined))


def receive_combined(here: Partition, combine: np.ufunc, places: int) -> Array:
    combined = _neutral(combine, next(here.read_each(Combined)).message, places)
    for arrived in here.read_each(Combined):  # each has a node once, and `at` is slow for rows
        place = here.place(arrived.node)
        merged = combine(combined.take(place, axis=0), arrived.message)
        combined = combined.astype(merged.dtype, copy=False)  # some partitions may have reals
        combined[place] = merged
    return combined


def _neutral(combine: np.ufunc, like: Array, rows: int) -> Array:
    """What changes no message when combined with it.

    >>> _neutral(np.minimum, np.array([0.5]), 2).tolist()
    [inf, inf]
    """
    neutral: Any = combine.identity
    if neutral is None and like.dtype.kind in "iu":
        neutral = np.iinfo(like.dtype).max if combine is np.minimum else np.iinfo(like.dtype).min
    elif neutral is None:
        lowest = False if like.dtype == bool else -np.inf
        neutral = np.inf if combine is np.minimum else lowest
    return np.full((rows, *like.shape[1:]), np.array(neutral).astype(like.dtype))


def _add_along(edges: GraphPartition, message: Array) -> Iterator[Combined]:
    """The sum for each distinct friend. It needs no message by edge."""
    friends = edges.distinct_friends
    if message.ndim == 1:
        from scipy.sparse import csc_array  # slow to import, and few commands need it

        ones, offsets = np.ones(len(edges.member), message.dtype), edges.offsets.astype(np.int32)
        matrix = csc_array((ones, edges.friend_index, offsets), (len(friends), len(message)))
        yield Combined(friends, matrix @ message)
        return
    rows, unsent = np.ascontiguousarray(message.reshape(len(message), -1)), edges.for_kernel()
    unsent, size = unsent._replace(start=unsent.start.copy()), _CELLS_AT_ONCE // rows.shape[1] + 1
    add = _add_rows.for_work(len(edges.member) * rows.shape[1])
    for first in range(0, len(friends), size):
        sums = np.zeros((len(some := friends[first : first + size]), rows.shape[1]), rows.dtype)
        add(unsent, rows, first, sums)
        yield Combined(some, sums.reshape(len(some), *message.shape[1:]))


@Kernel
def _add_rows(unsent: KernelCsr, message: Array, first: int, sums: Array) -> None:
    """For the next few friends, which are at the start of the lists."""
    start, end, member, _ = unsent
    for sender in range(len(message)):
        for edge in range(start[sender], end[sender]):
            friend = np.int64(member[edge]) - first
            if friend >= len(sums):
                break
            start[sender] += np.uint64(1)
            for column in range(message.shape[1]):
                sums[friend, column] += message[sender, column]

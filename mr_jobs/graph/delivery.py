"""The two ways in which a vertex program's messages reach their nodes.

Messages that a ufunc combines are combined per target before they are sent, so a hub receives one
from each partition. Any others go once to each partition in which their sender has a friend.
"""

from typing import Any, NamedTuple

import numpy as np

from mr_jobs.engine import Kernel, Outgoing, Partition
from mr_jobs.engine.table import Array, Nodes, Table, Values
from mr_jobs.graph.csr import KernelCsr
from mr_jobs.graph.partition import GraphPartition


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
    if combine is np.add and not is_by_edge:
        combined = _add_along(edges, message)
    else:
        combined = _neutral(combine, message, len(edges.distinct_friends))
        by_edge = message if is_by_edge else message.repeat(edges.degree, axis=0)
        combine.at(combined, edges.friend_index, by_edge)
    yield here.keep(Combined(edges.node[:0], combined[:0]))  # gives the type, if nothing else comes
    yield here.send_to_owners(Combined(edges.distinct_friends, combined))


def receive_combined(here: Partition, combine: np.ufunc, places: int) -> Array:
    tables = list(here.read_each(Combined))
    combined = _neutral(combine, np.concatenate([each.message[:0] for each in tables]), places)
    for arrived in tables:  # a sender's has a node once, and `at` is slow for several columns
        place = here.place(arrived.node)
        combined[place] = combine(combined.take(place, axis=0), arrived.message)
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


def _add_along(edges: GraphPartition, message: Array) -> Array:
    """The sum for each distinct friend. As a matrix product, it needs no message by edge."""
    if message.ndim == 2:  # SciPy takes twice as long for several columns
        wide = np.zeros((len(edges.distinct_friends), message.shape[1]), message.dtype)
        add = _add_rows.for_work(len(edges.member) * message.shape[1])
        add(edges.for_kernel(), np.ascontiguousarray(message), wide)
        return wide
    from scipy.sparse import csc_array  # slow to import, and few commands need it

    ones, offsets = np.ones(len(edges.member), message.dtype), edges.offsets.astype(np.int32)
    shape = (len(edges.distinct_friends), len(message))
    sums: Array = csc_array((ones, edges.friend_index, offsets), shape) @ message
    return sums


@Kernel
def _add_rows(edges: KernelCsr, message: Array, sums: Array) -> None:
    for sender in range(len(message)):
        for edge in range(edges.start[sender], edges.end[sender]):
            friend = edges.member[edge]
            for column in range(message.shape[1]):
                sums[friend, column] += message[sender, column]

"""The compiled loops of the SciPy peer. Row i of a graph is ``starts[i]:starts[i + 1]``."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from benchmarks.peers.arrays import Array

Loop = TypeVar("Loop", bound=Callable[..., Array])


def _compiled(loop: Loop) -> Loop:
    return cast(Loop, numba.njit(cache=True)(loop))


@_compiled
def count_triangles(starts: Array, higher: Array) -> Array:
    """Triangles at each node, given each node's neighbours of higher degree."""
    nodes = len(starts) - 1
    counts = np.zeros(nodes, np.int64)
    marked = np.zeros(nodes, np.uint8)
    for low in range(nodes):
        friends = higher[starts[low] : starts[low + 1]]
        for friend in friends:
            marked[friend] = 1
        for middle in friends:
            closed = 0
            for top in higher[starts[middle] : starts[middle + 1]]:
                # Adding the mark is quicker than a branch that cannot be predicted.
                closed += marked[top]
                counts[top] += marked[top]
            counts[low] += closed
            counts[middle] += closed
        for friend in friends:
            marked[friend] = 0
    return counts


@_compiled
def commonest_labels(starts: Array, heard: Array, votes: Array) -> Array:
    """The label with most votes in each row, ties to the smallest."""
    nodes = len(starts) - 1
    labels = np.empty(nodes, np.int32)
    tally = np.zeros(nodes, np.int32)
    for node in range(nodes):
        best, most = node, 0
        for edge in range(starts[node], starts[node + 1]):
            label = heard[edge]
            tally[label] += votes[edge]
            if tally[label] > most or (tally[label] == most and label < best):
                best, most = label, tally[label]
        labels[node] = best
        for edge in range(starts[node], starts[node + 1]):
            tally[heard[edge]] = 0
    return labels

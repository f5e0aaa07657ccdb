"""What a vertex program knows of the nodes of one partition."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mr_jobs.engine import Aggregates, Array, Partition, Strings
from mr_jobs.engine.draws import draw_words
from mr_jobs.engine.ids import find_ids, hashes_of
from mr_jobs.errors import InputError
from mr_jobs.formats.graphs.column_names import named
from mr_jobs.graph.attributes import unknown_attribute
from mr_jobs.graph.partition import GraphPartition, NodeAttributes, NodeIds


class OutEdges(NamedTuple):
    source: Array  # a row of the nodes' arrays
    weight: Array


class OwnNodes:
    """Each array has a row for each node, as the state has."""

    def __init__(self, here: Partition, edges: GraphPartition) -> None:
        self._here, self._edges = here, edges
        self.number = edges.node.copy()  # from 0, in id order, over the whole graph
        self.degree = edges.degree.copy()  # how many nodes it sends to
        self.loop = edges.loop.copy()  # the weight of its self-loop, or 0

    def __len__(self) -> int:
        return len(self.number)

    @cached_property
    def out_weight(self) -> Array:
        """The weight of the edges along which each node sends, and of its self-loop."""
        if not len(self._edges.weight):
            return self.degree + self.loop
        return np.bincount(self._edges.row, self._edges.weight, len(self)) + self.loop

    @cached_property
    def ids(self) -> Array:
        """As text."""
        return np.asarray(Strings.of(self._here.read(NodeIds).id))

    def draw_words(self, *occasion: int) -> Array:
        """64 random bits that depend on the id alone, new for each occasion (a seed, a step)."""
        return draw_words(self._hashes, *occasion)

    @cached_property
    def _hashes(self) -> Array:
        return hashes_of(Strings.of(self._here.read(NodeIds).id))

    def __getitem__(self, name: str) -> Array:
        """An attribute. A missing number is NaN, and missing text is empty."""
        attributes = self._here.read(NodeAttributes).attributes
        if (found := named(name, attributes.arrays)) is None:
            raise unknown_attribute(f"nodes[{name!r}]", attributes.arrays)
        return np.asarray(attributes.values(found))

    def named(self, *ids: str) -> Array:
        """A mask of the nodes with these ids. An id that the graph lacks ends the run."""
        return self.by_id(dict.fromkeys(map(str, ids), 1)) > 0

    def by_id(self, values: Mapping[str, float]) -> Array:
        """Each named node's value, and 0 for the others. Ids are checked as by `named`."""
        found = find_ids(self._here.read(NodeIds).id, list(values))
        self._extend("found", found)
        self._extend("wanted", values if self._here.number == 0 else ())
        column = np.zeros(len(self))
        column[list(found.values())] = [values[name] for name in found]
        return column

    def add_to_totals(self, **amounts: Array) -> None:
        """Sum numbers over the whole graph. The next superstep and `is_done` see the sums."""
        for name, values in amounts.items():
            if np.ndim(values) != 1:  # a lone number would count once for each partition
                raise InputError(f"The total {name} takes one column of values, a row for a node.")
            self._extend("totals", [(name, np.sum(values).item())])

    def _extend(self, figure: str, items: Iterable[Any]) -> None:
        self._here.aggregates.setdefault(figure, []).extend(items)


def totals_of(aggregates: Aggregates) -> dict[str, float]:
    """What the partitions gave to `add_to_totals`."""
    amounts = defaultdict(list)
    for name, amount in aggregates.joined("totals"):
        amounts[name].append(amount)
    return {name: sum(each) for name, each in amounts.items()}


def check_found(
    flag: str,
    wanted: Sequence[str],
    aggregates: Aggregates,
    remedy: str = "Give ids as the input has them",
) -> None:
    """Refuse ids that no partition reported as `found`."""
    if unknown := sorted(set(wanted) - set(aggregates.joined("found"))):
        shown = ", ".join(map(repr, unknown[:5]))
        raise InputError(f"{flag}: the graph has no node {shown}. {remedy}.")

"""The packed adjacency form: a list of nodes for each of some nodes."""

import dataclasses
from collections.abc import Iterable
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from typing_extensions import Self

from mr_jobs.engine.arrays import count_in_lists, list_numbers, offsets_of, ranges
from mr_jobs.engine.kernel import unsigned
from mr_jobs.engine.table import Array, Counts, Nodes, Table


class KernelCsr(NamedTuple):
    """`Csr` as a kernel takes them."""

    start: Array  # by list
    end: Array  # by list
    member: Array
    edge_value: Array  # by member, where members differ

    def take(self, rows: Array) -> "KernelCsr":
        return self._replace(start=self.start.take(rows), end=self.end.take(rows))


class Csr(Table):
    """A subclass gives the lists a name in transit, and may add columns.

    >>> lists = Csr(np.array([7, 8]), np.array([1, 2]), np.array([3, 4, 5]))
    >>> lists.take(np.array([1])).member.tolist(), lists.only(lists.member != 4).size.tolist()
    ([4, 5], [1, 1])
    """

    by_list: ClassVar[tuple[str, ...]] = ("node", "size")
    by_member: ClassVar[tuple[str, ...]] = ("member",)

    node: Nodes
    size: Counts
    member: Nodes  # all lists, one after the other

    @cached_property
    def offsets(self) -> Array:
        """By list: where its members start."""
        return offsets_of(self.size)

    @cached_property
    def row(self) -> Array:
        """By member: the number of its list."""
        return list_numbers(self.size)

    def take(self, rows: Array | slice) -> Self:
        """Select whole lists."""
        rows = np.arange(len(self.node))[rows] if isinstance(rows, slice) else rows
        if rows.dtype == bool:
            members = rows.repeat(self.size)
        else:
            members = ranges(self.offsets[rows], self.size[rows])
        columns = self._select(self.by_list, rows) | self._select(self.by_member, members)
        return dataclasses.replace(self, **columns)

    def only(self, members: Array) -> Self:
        """Keep the members of a mask."""
        kept = np.flatnonzero(members)
        size = count_in_lists(kept, self.offsets)
        return dataclasses.replace(self, size=size, **self._select(self.by_member, kept))

    def in_order(self) -> Self:
        return self.take(np.argsort(self.node, kind="stable"))

    def for_kernel(self, edge_value: Array | None = None) -> KernelCsr:
        offsets, member = unsigned(self.offsets), unsigned(self.member)
        return KernelCsr(
            offsets[:-1], offsets[1:], member, member if edge_value is None else edge_value
        )

    def _select(self, names: Iterable[str], rows: Array) -> dict[str, Array]:
        """A column that does not apply is empty, and stays so."""
        columns = {name: getattr(self, name) for name in names if len(getattr(self, name))}
        return {n: c[rows] if rows.dtype == bool else c.take(rows, 0) for n, c in columns.items()}

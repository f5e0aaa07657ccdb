"""Tables: the typed groups of arrays that steps send to each other."""

import dataclasses
import functools
from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Any, ClassVar, get_type_hints

import numpy as np
from typing_extensions import Self, dataclass_transform

from mr_jobs.engine.attributes import Attributes
from mr_jobs.engine.strings import Array as Array
from mr_jobs.engine.strings import Strings

Column = Array | Strings

# A column's annotation fixes the type in which it is stored.
Nodes = Annotated[Array, np.int32]
Counts = Annotated[Array, np.int64]
Reals = Annotated[Array, np.float64]
Bytes = Annotated[Array, np.uint8]
Bits64 = Annotated[Array, np.uint64]
Texts = Annotated[Array, object]  # strings, or any other JSON value
Words = Annotated[Strings, Strings]  # strings that are worked on a column at a time
Values = Annotated[Array, None]  # stored as they are
Ids = Annotated[Column, None]  # int64 while every id is a plain integer, else `Strings`
Fields = Annotated[Attributes, Attributes]


def texts(values: Iterable[Any]) -> Array:
    """Make a column of Python values, even of lists, which `np.array` would unpack.

    >>> texts([[1], [2]]).shape
    (2,)
    """
    return np.fromiter(values, dtype=object)


def rows_of(*columns: Column) -> Iterator[tuple[Any, ...]]:
    return zip(*(column.tolist() for column in columns), strict=True)


def read_only(column: Column) -> Column:
    """In one piece, as kernels take it. An empty one lets go of the array that it is cut from."""
    if not isinstance(column, np.ndarray):
        return column
    column = np.ascontiguousarray(column) if len(column) else column.copy()
    column.flags.writeable = False
    return column


def join_columns(columns: Sequence[Any]) -> Any:
    """Concatenate. Integer ids become strings when they meet strings.

    >>> join_columns([np.array([7]), Strings.of(["ann"])]).tolist()
    ['7', 'ann']
    """
    if len(columns) == 1:
        return columns[0]
    if isinstance(columns[0], Attributes):
        return Attributes.join(columns)
    if any(isinstance(column, Strings) for column in columns):
        return Strings.join(columns)
    return np.concatenate(columns)


def _column_of(kind: Any, cells: Sequence[Any]) -> Any:
    if kind in (Strings, Attributes):
        return Strings.of(cells) if kind is Strings else Attributes()
    return np.fromiter(cells, kind or np.int64, len(cells))


@dataclass_transform()
class Table:
    """Subclasses are dataclasses whose fields are columns."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    kind_name: ClassVar[str]  # in transit; with its module, so that no two are ever confused

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(cls)
        cls.kind_name = f"{cls.__module__}.{cls.__qualname__}"

    @classmethod
    def kind_names(cls, period: str) -> list[str]:
        """Under which a job of that period finds it: for all periods, or for that one alone."""
        return [cls.kind_name, f"{cls.kind_name}@{period}"] if period else [cls.kind_name]

    @classmethod
    def empty(cls) -> Self:
        return cls(*(_column_of(kind, ()) for kind in cls._stored_types().values()))

    def columns(self) -> list[Any]:
        return [getattr(self, name) for name in self._stored_types()]

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[Any]]) -> Self:
        if not rows:
            return cls.empty()
        return cls(*map(_column_of, cls._stored_types().values(), zip(*rows, strict=True)))

    def copy(self) -> Self:
        return type(self)(*(c.copy() if isinstance(c, np.ndarray) else c for c in self.columns()))

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return rows_of(*self.columns())

    def take(self, rows: Array | slice) -> Self:
        """Select rows. Columns are equally long, or left empty where they do not apply."""
        if isinstance(rows, slice):
            return type(self)(*(column[rows] for column in self.columns()))
        chosen = np.flatnonzero(rows) if rows.dtype == bool else rows
        return type(self)(*(c.take(chosen, 0) if len(c) else c for c in self.columns()))

    @classmethod
    def join(cls, tables: Sequence[Self]) -> Self:
        """Concatenate column by column; no tables give an empty one."""
        if not tables:
            return cls.empty()
        return cls(*map(join_columns, zip(*(table.columns() for table in tables), strict=True)))

    def typed_columns(self) -> list[Any]:
        """In the types that their annotations fix."""
        typed = zip(self.columns(), self._stored_types().values(), strict=True)
        return [
            Strings.of(c)
            if kind is Strings
            else c
            if kind in (None, Attributes)
            else np.asarray(c, kind)
            for c, kind in typed
        ]

    @classmethod
    @functools.cache
    def _stored_types(cls) -> dict[str, Any]:
        hints = get_type_hints(cls, include_extras=True)
        return {field.name: hints[field.name].__metadata__[0] for field in dataclasses.fields(cls)}

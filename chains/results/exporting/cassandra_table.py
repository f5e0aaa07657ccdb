"""A table in Cassandra. Rows are written under their key, so a repeat or a retry adds none."""

import re
import time
from collections import Counter, deque
from collections.abc import Iterable
from typing import Any

from chains.results.exporting.server import SHORTER_ROWS
from chains.results.table import Row, TableLayout
from mr_jobs.formats import BadRow, shown

_CQL_TYPES = {str: "text", int: "bigint", float: "double"}
_WRITES_AT_ONCE = 64
_MOST_REPLICAS = 3
_PAUSES = (0.1, 0.5, 1, 2, 4, 8, 15, 30)  # seconds before each retry
# Only its words tell a row's fault from the table's, as when that was dropped.
_TOO_LARGE = re.compile(r'(Key length of|CQL Message of size|Rejected an oversized)[^".]*')
_LOWEST_LIMIT = 1 << 19  # on a write: half of the smallest segment that a commit log can have


class CassandraTable:
    def __init__(self, session: Any, keyspace: str, name: str) -> None:
        self._session, self._known = session, session.cluster.metadata
        self._keyspace, self._name = keyspace, name
        self._path = f"{_quoted(keyspace)}.{_quoted(name)}"
        self._inserts: dict[tuple[str, ...], Any] = {}

    @property
    def exists(self) -> bool:
        keyspace = self._known.keyspaces.get(self._keyspace)
        return keyspace is not None and self._name in keyspace.tables

    def make_ready(self, layout: TableLayout) -> None:
        """Create it, or check it: under another key, rows would silently replace each other."""
        wanted = {name: _CQL_TYPES[kind] for name, kind in layout.columns.items()}
        if not self.exists:  # even IF NOT EXISTS needs the right to create
            self._create(wanted, layout)
        existing = self._known.keyspaces[self._keyspace].tables[self._name]
        found = {name: column.cql_type for name, column in existing.columns.items()}
        key = {column.name for column in existing.primary_key}
        if key != set(layout.key) or not wanted.items() <= found.items():
            columns = ", ".join(map(" ".join, wanted.items()))
            raise BadRow(
                f"the table {self._keyspace}.{self._name} does not fit these rows, which need "
                f"{columns} and the primary key ({', '.join(layout.key)})",
                "Name a new table",
            )

    def write(self, layout: TableLayout, rows: Iterable[Row]) -> int:
        """Returns once a quorum has every row. No two may share a key: they go in any order."""
        insert, count = self._insert(tuple(layout.columns)), 0
        # The driver's own helper reads rows on its network thread, where an error would be lost.
        unconfirmed: deque[tuple[Any, Row]] = deque()
        for row in rows:
            unconfirmed.append((self._session.execute_async(insert, row), row))
            count += 1
            if len(unconfirmed) == _WRITES_AT_ONCE:
                self._confirm(layout, insert, *unconfirmed.popleft())
        for write, row in unconfirmed:
            self._confirm(layout, insert, write, row)
        return count

    def _confirm(self, layout: TableLayout, insert: Any, write: Any, row: Row) -> None:
        from cassandra import InvalidRequest, WriteFailure

        try:
            self._wait_and_repeat(insert, write, row)
        except (InvalidRequest, WriteFailure) as error:
            if not (said := _why_too_large(error, row)):
                raise
            key = shown(str(row[list(layout.columns).index(layout.key[0])]))
            remedy = "Use shorter ids" if said.startswith("Key") else SHORTER_ROWS.capitalize()
            raise BadRow(f"the row of {key} is too large ({said})", remedy) from None

    def _wait_and_repeat(self, insert: Any, write: Any, row: Row) -> None:
        """The driver's retry policies neither wait nor cover a node that says nothing."""
        from cassandra import WriteFailure

        has_failed = False
        for pause in _PAUSES:
            try:
                write.result()
                return
            except WriteFailure:  # once may be the replica's fault, twice may be the row's
                if has_failed:
                    raise
                has_failed = True
            except _passing_errors():
                pass
            time.sleep(pause)
            write = self._session.execute_async(insert, row)
        write.result()

    def _insert(self, columns: tuple[str, ...]) -> Any:
        if columns not in self._inserts:
            names, marks = ", ".join(map(_quoted, columns)), ", ".join("?" * len(columns))
            insert = self._session.prepare(f"INSERT INTO {self._path} ({names}) VALUES ({marks})")
            insert.is_idempotent = True
            self._inserts[columns] = insert
        return self._inserts[columns]

    def _create(self, types: dict[str, str], layout: TableLayout) -> None:
        if self._keyspace not in self._known.keyspaces:
            nodes = Counter(host.datacenter for host in self._known.all_hosts())
            replicas = {centre: min(_MOST_REPLICAS, count) for centre, count in nodes.items()}
            self._session.execute(
                f"CREATE KEYSPACE IF NOT EXISTS {_quoted(self._keyspace)} WITH replication = %s",
                [{"class": "NetworkTopologyStrategy", **replicas}],
            )
        columns = ", ".join(f"{_quoted(name)} {kind}" for name, kind in types.items())
        self._session.execute(
            f"CREATE TABLE IF NOT EXISTS {self._path} "
            f"({columns}, PRIMARY KEY ({', '.join(map(_quoted, layout.key))}))"
        )
        self._session.cluster.refresh_keyspace_metadata(self._keyspace)
        self._session.cluster.refresh_table_metadata(self._keyspace, self._name)


def _why_too_large(error: Exception, row: Row) -> str | None:
    """Before version 4.1, only the replicas refuse a row for its size, and they give no reason."""
    from cassandra import WriteFailure

    if isinstance(error, WriteFailure):
        size = sum(len(str(cell).encode()) for cell in row)
        return f"the replicas refuse its {size:,} bytes" if size >= _LOWEST_LIMIT else None
    said = _TOO_LARGE.search(str(error))
    return said[0] if said else None


def _passing_errors() -> tuple[type[Exception], ...]:
    from cassandra import OperationTimedOut, Timeout, Unavailable
    from cassandra.cluster import NoHostAvailable
    from cassandra.connection import ConnectionException
    from cassandra.protocol import OverloadedErrorMessage as Overloaded

    return OperationTimedOut, Timeout, Unavailable, Overloaded, NoHostAvailable, ConnectionException


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'

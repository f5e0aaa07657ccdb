"""From a Kafka topic to a Cassandra table. An offset is committed after its rows are written."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

from chains.results.exporting.cassandra import Cassandra
from chains.results.exporting.cassandra_table import CassandraTable
from chains.results.exporting.kafka import Kafka
from chains.results.exporting.published import HEADER, read_message
from chains.results.exporting.reading_topic import read_topic
from chains.results.table import Row, TableLayout
from mr_jobs.errors import InputError
from mr_jobs.formats import BadRow

_SHOWN_BAD_ROWS = 5


def consume(
    kafka: Kafka, cassandra: Cassandra, group: str | None, follows: bool, skips_bad_rows: bool
) -> dict[str, Any]:
    """Each table has a group of its own, unless one is named."""
    address = cassandra.server.address
    group = group or f"socialmr-{address.host}-{address.port}-{cassandra.keyspace}.{cassandra.name}"
    with read_topic(kafka, group, follows) as topic, cassandra.table() as table:
        moving = _Moving(table, skips_bad_rows)
        with contextlib.suppress(*[KeyboardInterrupt] * follows):  # the only way to end it
            for messages in topic.batches(from_start=not table.exists):
                moving.write(messages)
                topic.commit(messages)
    summary = {"rows": moving.rows, "group": group, "bad_rows": moving.bad_rows}
    said = {"bad_row_examples": moving.bad_examples, "notes": topic.notes}
    return summary | {key: lines for key, lines in said.items() if lines}


class _Moving:
    def __init__(self, table: CassandraTable, skips_bad_rows: bool) -> None:
        self._table, self._skips_bad_rows = table, skips_bad_rows
        self._fitting: TableLayout | None = None
        self.rows = self.bad_rows = 0
        self.bad_examples: list[str] = []

    def write(self, messages: list[Any]) -> None:
        for layout, entries in itertools.groupby(self._read(messages), lambda entry: entry[0]):
            self._write_alike(layout, [(row, message) for _, row, message in entries])

    def _write_alike(self, layout: TableLayout, entries: list[tuple[Row, Any]]) -> None:
        """If the table refuses a row, each half is written in turn, until that row stands alone."""
        at = list(map(list(layout.columns).index, layout.key))
        latest = {tuple(row[place] for place in at): row for row, _ in entries}
        try:
            self._table.write(layout, latest.values())
            self.rows += len(entries)
        except BadRow as bad:
            if half := len(entries) // 2:
                self._write_alike(layout, entries[:half])
                self._write_alike(layout, entries[half:])
            else:
                self._reject(entries[0][1], bad)

    def _read(self, messages: list[Any]) -> Iterator[tuple[TableLayout, Row, Any]]:
        for message in messages:
            header = dict(message.headers() or ()).get(HEADER)
            try:
                layout, row = read_message(message.value(), header)
                if layout != self._fitting:
                    self._table.make_ready(layout)
                    self._fitting = layout
            except BadRow as bad:
                self._reject(message, bad)
            else:
                yield layout, row, message

    def _reject(self, message: Any, bad: BadRow) -> None:
        place = f"{message.topic()}, partition {message.partition()}, offset {message.offset()}"
        if not self._skips_bad_rows:
            raise InputError(
                f"{place}: {bad.problem}. {bad.remedy}, or pass --skip-bad-rows to leave such "
                "messages out."
            )
        self.bad_rows += 1
        if len(self.bad_examples) < _SHOWN_BAD_ROWS:
            self.bad_examples.append(f"{place}: {bad.problem}")

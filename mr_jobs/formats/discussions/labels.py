"""A labels file: rows of from, to and intention."""

from collections.abc import Iterator
from dataclasses import replace

from mr_jobs.formats import Sample, Text
from mr_jobs.formats.discussions.fields import Fields
from mr_jobs.formats.discussions.own import intention_code
from mr_jobs.formats.tables.dialect import TableDialect
from mr_jobs.formats.tables.read import named_dialect, read_records

_COLUMNS = ["from", "to", "intention"]


def detect_labels(sample: Sample) -> TableDialect:
    """A header may reorder the columns, add `discussion`, and add others that are ignored."""
    dialect = named_dialect(sample, lambda row: {*_COLUMNS} <= {*map(str.lower, row)}, False)
    if dialect.has_header:
        return dialect
    return replace(dialect, names=_COLUMNS, min_fields=3, max_fields=3)


def read_labels(text: Text, dialect: TableDialect) -> Iterator[tuple[str, str, str, int]]:
    """Yield the discussion (empty for any), from, to and intention."""
    for record in read_records(text, dialect):
        with text.rejecting():
            cells = Fields(row=record).object("row")
            row = Fields((name.lower(), cell) for name, cell in cells.items())
            if "predicted" in row and not row.get("intention"):  # of `stance review`, and left open
                continue
            intention = intention_code(row.get("intention"))
            yield row.optional_id("discussion"), row.id("from"), row.id("to"), intention

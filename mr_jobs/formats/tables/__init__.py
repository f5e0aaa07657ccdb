"""The one reader of tables: delimited text, workbooks, Parquet and ORC, as batches of columns."""

from mr_jobs.formats.tables.dialect import BLANKS, Batch, TableDialect
from mr_jobs.formats.tables.header import is_number
from mr_jobs.formats.tables.printed import as_object
from mr_jobs.formats.tables.read import named_dialect, read_batches, read_records
from mr_jobs.formats.tables.rows import Row, cut_rows
from mr_jobs.formats.tables.sample import SAMPLED_ROWS, TableSample

__all__ = [
    "BLANKS",
    "SAMPLED_ROWS",
    "Batch",
    "Row",
    "TableDialect",
    "TableSample",
    "as_object",
    "cut_rows",
    "is_number",
    "named_dialect",
    "read_batches",
    "read_records",
]  # fmt: skip

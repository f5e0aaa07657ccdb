"""A DataFrame as input. The executors write it as text, which is then read like any file."""

import functools
from typing import Any

from chains.calls import Progress
from chains.runners.runner import StoredTable
from chains.runners.spark.application import perform, spark_uri
from mr_jobs.errors import InputError

_WRITTEN_AS = {"header": True, "escape": '"', "lineSep": "\n", "compression": "none"}
_WRITTEN_AS |= {"ignoreLeadingWhiteSpace": False, "ignoreTrailingWhiteSpace": False}
_READ_AS = {"format": "edges", "delimiter": ",", "header": True, "comments": False}


def write_table(table: Any, context: Any, folder: str, progress: Progress) -> StoredTable:
    if not context or not hasattr(table, "_jdf"):
        raise InputError(
            "-r spark takes a DataFrame only of a running Spark session, and not through Spark "
            "Connect. Save this one, and name its files."
        )
    folder = f"{folder}/DataFrame"
    write = functools.partial(table.write.options(**_WRITTEN_AS).csv, spark_uri(folder))
    perform(context, "socialmr: the input", write, progress.update)
    return StoredTable(folder, _READ_AS)

"""A DataFrame as input. The executors write it as Parquet, which is then read like any file."""

import functools
from typing import Any

from chains.commands import Progress
from chains.runners.spark.application import perform, spark_uri
from mr_jobs.errors import InputError


def write_table(table: Any, context: Any, folder: str, progress: Progress) -> str:
    if not context or not hasattr(table, "_jdf"):
        raise InputError(
            "-r spark takes a DataFrame only of a running Spark session, and not through Spark "
            "Connect. Save this one, and name its files."
        )
    folder = f"{folder}/DataFrame"
    write = functools.partial(table.write.parquet, spark_uri(folder))
    perform(context, "socialmr: the input", write, progress.update)
    return folder

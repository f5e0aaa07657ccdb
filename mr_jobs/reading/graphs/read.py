"""The one reader of graph input: a split and its dialect in, batches of edges out."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mr_jobs.reading import BadRow, Text
from mr_jobs.reading.graphs.batch import BATCH_IDS, BatchBuilder, EdgeBatch
from mr_jobs.reading.graphs.delimited import DelimitedReader
from mr_jobs.reading.graphs.dialect import Dialect
from mr_jobs.reading.graphs.fields import read_weight
from mr_jobs.reading.graphs.yelp import read_user
from mr_jobs.reading.json_values import json_id, json_values


def read_edges(text: Text, dialect: Dialect) -> Iterator[EdgeBatch]:
    if dialect.format in ("json", "yelp"):
        yield from _read_json(text, dialect)
        return
    yield from DelimitedReader(text, dialect).batches()
    if text.split.start == 0:
        for first in range(1, dialect.numbered_nodes + 1, BATCH_IDS):
            batch = EdgeBatch.empty()
            batch.listed = np.arange(first, min(first + BATCH_IDS, dialect.numbered_nodes + 1))
            yield batch


def _read_json(text: Text, dialect: Dialect) -> Iterator[EdgeBatch]:
    found = BatchBuilder()
    for value in json_values(text, dialect.by_line):
        is_array = isinstance(value, list) and all(isinstance(item, list | dict) for item in value)
        for record in value if is_array else [value]:
            try:
                if dialect.format == "yelp":
                    user, friends, traits = read_user(record)
                    found.add_list(user, friends)
                    found.traits += traits
                else:
                    found.add_edge(*_json_edge(record, dialect))
            except BadRow as bad:
                text.reject(bad)
        if found.is_full():
            yield found.take()
    yield found.take()


def _json_edge(record: Any, dialect: Dialect) -> tuple[str, str, float | None]:
    fields = dict(enumerate(record)) if isinstance(record, list) else record
    if not isinstance(fields, dict):
        raise BadRow("an edge must be a JSON object or array")
    source = json_id(fields.get(dialect.source), f"the source ({dialect.source!r})")
    target = json_id(fields.get(dialect.target), f"the target ({dialect.target!r})")
    if dialect.weight is None:
        return source, target, None
    return source, target, read_weight(lambda: fields.get(dialect.weight), dialect)

"""The one reader of graph input: a split and its dialect in, batches of edges out."""

from collections.abc import Iterator

import numpy as np

from mr_jobs.engine.table import Array, as_text
from mr_jobs.reading import Text
from mr_jobs.reading.graphs.batch import BATCH_IDS, EdgeBatch
from mr_jobs.reading.graphs.delimited import DelimitedReader
from mr_jobs.reading.graphs.dialect import Dialect
from mr_jobs.reading.graphs.documents.read import read_document
from mr_jobs.reading.graphs.json_edges import read_json
from mr_jobs.reading.graphs.numbered import read_metis
from mr_jobs.reading.graphs.parquet import read_parquet

_READERS = {"json": read_json, "metis": read_metis, "parquet": read_parquet}


def read_edges(text: Text, dialect: Dialect) -> Iterator[EdgeBatch]:
    if dialect.is_document:
        yield from read_document(text, dialect)
        return
    is_json = dialect.format == "yelp" and not dialect.header
    reader = _READERS.get("json" if is_json else dialect.format)
    left, right = dialect.sides or ("", "")
    for batch in reader(text, dialect) if reader else DelimitedReader(text, dialect).batches():
        batch.source, batch.listed = _on_side(left, batch.source), _on_side(left, batch.listed)
        batch.target = _on_side(right, batch.target)
        yield batch
    for side, nodes in ((left, dialect.numbered_nodes), (right, dialect.numbered_targets)):
        for first in range(1, nodes + 1, BATCH_IDS) if text.split.start == 0 else ():
            batch = EdgeBatch.empty()
            batch.listed = _on_side(side, np.arange(first, min(first + BATCH_IDS, nodes + 1)))
            yield batch


def _on_side(side: str, ids: Array) -> Array:
    return f"{side}:" + as_text(ids) if side else ids

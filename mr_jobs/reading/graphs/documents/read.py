"""The reader of each format."""

from collections.abc import Iterator

from mr_jobs.reading import Text
from mr_jobs.reading.graphs.batch import EdgeBatch
from mr_jobs.reading.graphs.dialect import Dialect
from mr_jobs.reading.graphs.documents import (
    gml,
    matrix,
    node_link,
    pajek,
    trivial,
    ucinet,
    xml_graphs,
)
from mr_jobs.reading.graphs.documents.document import Document

_READERS = {
    "graphml": xml_graphs.read_graphml,
    "gexf": xml_graphs.read_gexf,
    "gml": gml.read_gml,
    "pajek": pajek.read_pajek,
    "dl": ucinet.read_ucinet,
    "tgf": trivial.read_trivial,
    "node-link": node_link.read_node_link,
    "matrix": matrix.read_matrix,
    "dense-mtx": matrix.read_dense_matrix,
}


def read_document(text: Text, dialect: Dialect) -> Iterator[EdgeBatch]:
    _READERS[dialect.format](document := Document(text, dialect))
    return document.batches()

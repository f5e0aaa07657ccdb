"""Each node's distinct friends, as one query: ``python -m benchmarks.peers.with_duckdb IN OUT``."""

import sys
from typing import Any

import duckdb

READERS = {
    "tsv": "read_csv($1, delim = '\t', header = false, names = ['source', 'target'])",
    "csv": "read_csv($1, header = true)",
    "parquet": "read_parquet($1)",
}
QUERY = """
    WITH pairs AS (
        SELECT DISTINCT least(source, target) AS a, greatest(source, target) AS b
        FROM {} WHERE source <> target
    )
    SELECT id, count(*) FROM (SELECT unnest([a, b]) AS id FROM pairs) GROUP BY id
"""

if __name__ == "__main__":
    edges, output = sys.argv[1:]
    degrees: Any = duckdb.sql(QUERY.format(READERS[edges.rpartition(".")[2]]), params=[edges])
    degrees.write_csv(output, sep="\t", header=False)

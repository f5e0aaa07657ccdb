"""The format of an exported file, by the ending of its name."""

ENDINGS = {
    ".gephi.csv": "gephi", ".csv": "csv", ".tsv": "tsv", ".jsonl": "jsonl", ".ndjson": "jsonl",
    ".parquet": "parquet", ".xlsx": "xlsx", ".gexf": "gexf", ".graphml": "graphml",
}  # fmt: skip


def format_by_ending(name: str) -> str | None:
    return next((kind for end, kind in ENDINGS.items() if name.lower().endswith(end)), None)

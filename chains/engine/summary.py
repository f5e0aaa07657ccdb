"""The summary of a result."""

from typing import Any

from chains.engine.job_output import JobOutput
from chains.engine.output.result import FORMAT_VERSION, TYPES


def summarize_rows(command: str, answer: JobOutput, facts: dict[str, Any]) -> dict[str, Any]:
    columns, key, ranking = answer.job.result_schema()
    type_names = {kind: name for name, kind in TYPES.items()}
    leading = (zip(columns.values(), row, strict=True) for row in answer.aggregates.top_rows())
    top = [[kind(cell) for kind, cell in row] for row in leading]
    return {
        "format_version": FORMAT_VERSION,
        "command": command,
        **facts,
        **answer.job.summarize(answer.aggregates),
        **answer.summary,
        "columns": list(columns),
        "types": [type_names[kind] for kind in columns.values()],
        "key": list(key),
        "ranking": list(ranking),
        "top": top,
    }


def summarize_work(received: list[list[int]], seconds: float) -> dict[str, Any]:
    """*received* is the bytes shuffled, by job and reducer. `reducer_skew` is the heaviest
    reducer's over the mean, in the largest shuffle."""
    largest = max(received, key=sum)
    return {
        "jobs": len(received),
        "seconds": round(seconds, 2),
        "shuffled_bytes": sum(map(sum, received)),
        "reducer_skew": round(max(largest) * len(largest) / sum(largest), 2)
        if any(largest)
        else 1.0,
    }

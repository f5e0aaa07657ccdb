"""A finished job's output, of which the driver reads only the closing reports, and its summary."""

import json
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from chains.engine.job_output import JobOutput
from chains.output.journal import FinishedJob
from chains.output.result import FORMAT_VERSION, PART, TYPES
from mr_jobs.engine.protocol import REPORT_PREFIX
from mr_jobs.engine.task import FAILURE_PREFIX, first_failure
from mr_jobs.errors import SocialmrError
from mr_jobs.storage import Entry, Store, scheme_of

_TAIL_BYTES = 1 << 14


def read_reports(folder: str, store: Store, expected: int | None) -> FinishedJob:
    """Collect each part's last line. Raises the failure that a task put there instead."""
    listed = [entry for entry in store.children(folder) if PART.fullmatch(entry.name)]
    parts = [part for part in listed if part.size]  # Hadoop ignores a reducer that has no input
    with ThreadPoolExecutor(8) as pool:
        each: Any = pool.map if scheme_of(folder) else map
        lines: list[bytes] = list(each(lambda part: _last_line(part, store), parts))
    if failures := [line for line in lines if line.startswith(FAILURE_PREFIX)]:
        raise first_failure(failures)
    is_whole = all(line.startswith(REPORT_PREFIX) and line.endswith(b"\n") for line in lines)
    if not lines or not is_whole or expected not in (None, len(listed)):
        raise SocialmrError(
            f"The job's output in {folder} is incomplete. Check that the cluster does not "
            "compress job output, and that nothing else touches it. Then repeat with --resume."
        )
    reports = [
        report | {"part": part.name}
        for part, line in zip(parts, lines, strict=True)
        for report in json.loads(line[len(REPORT_PREFIX) :])
    ]
    sizes = {part.name: part.size - len(line) for part, line in zip(parts, lines, strict=True)}
    return FinishedJob(folder, reports, sizes)


def summarize_rows(command: str, answer: JobOutput, facts: dict[str, Any]) -> dict[str, Any]:
    columns, key, ranking = answer.job.shape()
    type_names = {kind: name for name, kind in TYPES.items()}
    leading = (zip(columns.values(), row, strict=True) for row in answer.figures.top_rows())
    top = [[kind(cell) for kind, cell in row] for row in leading]
    return {
        "format_version": FORMAT_VERSION,
        "command": command,
        **facts,
        **answer.job.summarize(answer.figures),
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
        "reducer_skew": round(max(largest) * len(largest) / sum(largest), 2),
    }


def _last_line(part: Entry, store: Store) -> bytes:
    wanted = _TAIL_BYTES
    while True:
        with store.open(part.uri, max(0, part.size - wanted)) as stream:
            tail = stream.read()
        start = tail.rfind(b"\n", 0, -1) + 1
        if start or wanted >= part.size:
            return tail[start:]
        wanted *= 8

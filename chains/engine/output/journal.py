"""What a run has finished, kept beside its output so that `--resume` can go on from there."""

import json
from hashlib import sha256
from typing import Any

from chains.runners.job import FinishedJob
from mr_jobs.errors import InputError
from mr_jobs.storage import Store


class Journal:
    """A chain is deterministic, so resuming is running it again with finished jobs looked up."""

    def __init__(self, workspace: str, store: Store) -> None:
        self._folder = f"{workspace}/journal"
        self._store = store
        self._known = {entry.name for entry in store.children(self._folder)}

    def read(self, name: str) -> Any:
        if name not in self._known:
            return None
        return json.loads(self._store.read_bytes(f"{self._folder}/{name}"))

    def write(self, name: str, value: Any) -> None:
        self._store.write_bytes(f"{self._folder}/{name}", json.dumps(value).encode())
        self._known.add(name)

    def clear(self) -> None:
        self._store.remove(f"{self._folder}/call")  # first, so that half a journal is never used
        self._store.remove(self._folder)
        self._known.clear()

    def finished(self, job_number: int) -> FinishedJob | None:
        stored = self.read(f"job-{job_number}")
        return FinishedJob(*stored) if stored else None

    def record(self, job_number: int, job: FinishedJob) -> None:
        self.write(f"job-{job_number}", [job.folder, job.reports, job.parts])

    def note_running(self, job_id: str) -> None:
        self.write("running", job_id)


def fingerprint_of(call: dict[str, Any]) -> str:
    return sha256(json.dumps(call, sort_keys=True).encode()).hexdigest()[:16]


def check_same_call(earlier: dict[str, Any], now: dict[str, Any]) -> None:
    """Refuse to resume a run whose input or options were different."""
    earlier, now = (call | call["options"] for call in (earlier, now))
    changed = sorted(k for k in {*earlier, *now} - {"options"} if earlier.get(k) != now.get(k))
    if changed:
        raise InputError(
            f"Cannot resume: the interrupted run differs in its {', '.join(changed)}. "
            "Repeat its command on the same input, or leave out --resume to start again."
        )

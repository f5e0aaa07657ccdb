"""What all runners share whose tasks read and write lines: Hadoop, EMR, Spark and mrjob's own.

The driver writes a job's input, and of its output reads only each part's closing report.
"""

import contextlib
import json
import time
from abc import abstractmethod
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from chains.runners.job import FinishedJob, Job, LostWork, ReadingPlan
from chains.runners.runner import Remember, Runner
from mr_jobs.engine.protocol import REPORT_PREFIX
from mr_jobs.engine.streaming import state_locations_line
from mr_jobs.engine.task import FAILURE_PREFIX, JobSpec, first_failure
from mr_jobs.errors import InputError, SocialmrError, TransientError
from mr_jobs.storage import Entry, Store, scheme_of
from mr_jobs.storage.store import PART

_TAIL_BYTES = 1 << 14


class Submission(NamedTuple):
    """A job whose input is in files."""

    spec: JobSpec
    maps: bool  # else the input is blocks, which go to the reducers as they are
    inputs: list[str]
    output: str
    title: str
    jobconf: Mapping[str, Any] = {}  # what this job relies on

    @property
    def partitions(self) -> int:
        return self.spec.partitions


class LineRunner(Runner):
    keeps_kernels = False  # its tasks share an installation, and so Numba's own cache

    @abstractmethod
    def submit(self, step: Submission, scratch: str, remember: Remember) -> None: ...

    def note_job(self, idle_seconds: float) -> None:
        """Hears how long each job took beyond the work of its slowest reducer."""

    def run(self, job: Job, remember: Remember) -> FinishedJob:
        started = time.monotonic()
        try:
            finished = self._run(job, remember)
        except Exception:  # perhaps only because a part was missing
            with contextlib.suppress(OSError, TransientError):
                self._check_whole(job)
            raise
        self._check_whole(job)  # only now is it sure that the job had all of it
        working = max(report["milliseconds"] for report in finished.reports) / 1000
        self.note_job(time.monotonic() - started - working)
        return finished

    def _run(self, job: Job, remember: Remember) -> FinishedJob:
        (scratch, _, name), plan = job.folder.rpartition("/"), job.reading
        store, given, jobconf = self.storage.store(scratch), f"{scratch}/given-{name}", {}
        if plan:
            for mapper in plan.manifests:
                store.write_bytes(f"{given}/{mapper:05}", b"".join(plan.lines(mapper)))
            inputs = [given] * bool(plan.manifests) + [s.source.uri for s, _ in plan.streamed]
        else:
            store.write_bytes(f"{given}/state_locations", _state_locations(job))
            inputs = [given, *_shuffled_folders(job)]
        if plan and plan.streamed:  # asked for more mappers than it can have, Hadoop cuts smallest
            jobconf["mapreduce.input.fileinputformat.split.minsize"] = plan.stream_bytes
            jobconf["mapreduce.job.maps"] = 2**20
        spec = job.spec if self.keeps_kernels else job.spec._replace(kernels=f"{scratch}/kernels")
        step = Submission(spec, bool(plan), inputs, job.folder, job.title, jobconf)
        self.submit(step, scratch, remember)
        if plan:
            self._check_unchanged(plan)
        self.clear_away(given)
        return _read_reports(job.folder, store, spec.partitions)

    def _check_whole(self, job: Job) -> None:
        """Hadoop takes a folder for whole, whatever is left in it."""
        for earlier in job.takes:
            entries = self.storage.store(earlier.folder).children(earlier.folder)
            sizes = {entry.name: entry.size for entry in entries}
            for name, size in earlier.parts.items():
                if sizes.get(name, 0) <= size:
                    raise LostWork(f"{earlier.folder}/{name}")

    def _check_unchanged(self, plan: ReadingPlan) -> None:
        """Hadoop cuts a file as it finds it, and the splits were numbered before."""
        for source in (split.source for split, _ in plan.streamed):
            entry = self.storage.store(source.uri).stat(source.uri)
            if not entry or entry.size != source.size:
                raise InputError(
                    f"{source.name} changed while it was read. Run again once it is whole."
                )


def _shuffled_folders(job: Job) -> list[str]:
    """Those that hold a table which was sent, and is now taken."""
    return [
        earlier.folder
        for earlier, taken in job.takes.items()
        if taken & {(tag, kind) for each in earlier.reports for tag, kind in each["shuffled"]}
    ]


def _state_locations(job: Job) -> bytes:
    """A line for each partition, with the tables that it kept and that are now taken."""
    kept: list[list[Any]] = [[] for _ in range(job.spec.partitions)]
    for earlier, taken in job.takes.items():
        for report in earlier.reports:
            part = f"{earlier.folder}/{report['part']}"
            kept[report["partition"]] += ([part, *k] for k in report["kept"] if (*k[:2],) in taken)
    return b"".join(state_locations_line(n, len(kept), own) + b"\n" for n, own in enumerate(kept))


class _Ending(NamedTuple):
    """A part's last line."""

    part: str
    start: int
    line: bytes


def _read_reports(folder: str, store: Store, partitions: int) -> FinishedJob:
    """Collect each part's last line. Raises the failure that a task put there instead."""
    parts = [entry for entry in store.children(folder) if PART.fullmatch(entry.name) and entry.size]
    with ThreadPoolExecutor(8) as pool:
        each: Any = pool.map if scheme_of(folder) else map
        endings: list[_Ending] = list(each(lambda part: _ending_of(part, store), parts))
    if failures := [end.line for end in endings if end.line.startswith(FAILURE_PREFIX)]:
        raise first_failure(failures)
    reports = [
        report | {"part": end.part}
        for end in endings
        if end.line.startswith(REPORT_PREFIX) and end.line.endswith(b"\n")
        for report in json.loads(end.line.removeprefix(REPORT_PREFIX))
    ]
    if sorted(report["partition"] for report in reports) != list(range(partitions)):
        raise SocialmrError(
            f"The job's output in {folder} is incomplete. Check that the cluster does not "
            "compress job output, and that nothing else touches it. Then repeat with --resume."
        )
    return FinishedJob(folder, reports, {end.part: end.start for end in endings})


def _ending_of(part: Entry, store: Store) -> _Ending:
    """Since the listing, a twin attempt may have written the part again, with a longer report."""
    wanted = _TAIL_BYTES
    while True:
        skipped = max(0, part.size - wanted)
        with store.open(part.uri, skipped) as stream:
            tail = stream.read()
        start = tail.rfind(b"\n", 0, -1) + 1
        if start or not skipped:
            return _Ending(part.name, skipped + start, tail[start:])
        wanted *= 8

"""A run's claim on its output: the lock, the journal, the scratch folder and the publishing."""

import contextlib
import io
import secrets
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from chains.commands import Progress
from chains.commands.declaration import EarlyResult
from chains.engine.output.destination import Destination
from chains.engine.output.journal import Journal, check_same_call, fingerprint_of
from chains.engine.output.lock import lock_for
from chains.engine.output.result import SUCCESS, open_stored, read_summary, write_summary
from chains.runners.job import FinishedJob, LostWork
from chains.runners.runner import Runner
from mr_jobs.errors import InputError, SocialmrError
from mr_jobs.storage import COPY_BYTES, scheme_of
from mr_jobs.storage.store import Head

_SCRATCH_PREFIX = "socialmr-"


class Workspace:
    def __init__(
        self, destination: Destination, runner: Runner, call: dict[str, Any], is_named: bool
    ) -> None:
        """*call* is all that decides the result: the command, its options and its input.
        Unless the output *is_named* by the user, the run cannot be resumed."""
        self.destination = destination
        self.scratch = ""
        self.is_named = is_named
        self._runner = runner
        self._storage = runner.storage
        self._call = call
        self._lock = lock_for(destination.workspace, runner.storage)

    @contextlib.contextmanager
    def claimed(self, resume: bool, progress: Progress) -> Iterator[None]:
        """Hold the output. What was finished is kept if the run can be resumed."""
        if not resume:
            self.destination.check_free()
        if not self._lock.acquire():
            raise InputError(
                f"Another run is writing {self.destination.uri}. Wait for it, or name another "
                "folder. (A run that died on another machine lets go after five minutes.)"
            )
        try:
            resumed = self._open_journal(resume, progress)
            if self._runner.keeps_scratch("cleanup"):
                self._runner.notes.append(f"Intermediate data is kept in {self.scratch}.")
            try:
                yield
            except BaseException as error:
                self._runner.stop()
                keeps = self._runner.keeps_scratch("cleanup_on_failure")
                is_refused = isinstance(error, InputError) and not resumed
                if not self.is_named or is_refused or isinstance(error, LostWork) or keeps is False:
                    with contextlib.suppress(OSError, SocialmrError):
                        self._discard(keeps)
                raise
            self._runner.stop()
            self._discard(self._runner.keeps_scratch("cleanup"))
        finally:
            self._lock.release()

    def stage(self, job: FinishedJob, subfolder: str = "") -> None:
        """Bring a job's rows into the unpublished result."""
        with ThreadPoolExecutor(32) as pool:  # HDFS takes a heartbeat to cut a part
            each: Any = pool.map if scheme_of(job.folder) == "hdfs" else map
            list(each(lambda name: self._stage_part(job, name, subfolder), job.parts))

    def seal(self, summary: dict[str, Any], subfolder: str = "") -> None:
        store = self.destination.store
        for entry in store.children(self.staged(subfolder)):
            if entry.name.startswith("."):  # a draft of a run that was killed
                store.remove(entry.uri)
        write_summary(summary, self.staged(subfolder), store)

    def staged(self, *names: str) -> str:
        return "/".join(filter(None, (self.destination.staging, *names)))

    def publish(self) -> None:
        if not self._lock.is_held():
            raise SocialmrError(f"Another run has taken over {self.destination.uri}.")
        self.destination.publish()

    def _stage_part(self, job: FinishedJob, name: str, subfolder: str) -> None:
        source_store, store = self._storage.store(job.folder), self.destination.store
        source, target, size = f"{job.folder}/{name}", self.staged(subfolder, name), job.parts[name]
        if (there := store.stat(target)) and there.size == size:
            return  # before the interruption
        if not (part := source_store.stat(source)) or part.size < size:
            raise LostWork(source)
        if source_store is store:
            store.adopt_head(source, target, size)
        else:
            with source_store.open(source) as rows:
                store.write(target, io.BufferedReader(Head(rows, size, source), COPY_BYTES))

    def _open_journal(self, resume: bool, progress: Progress) -> bool:
        """Go on with the journal that is there, or start one. Says whether it went on."""
        destination = self.destination
        destination.recover()
        self.journal = Journal(destination.workspace, destination.store)
        earlier = self.journal.read("call")
        self.scratch = earlier["scratch"] if earlier else ""
        if resume and self._is_published():
            self._discard()
            raise EarlyResult(open_stored(destination.uri, self._storage))
        try:
            destination.check_free()
        except InputError:
            if not earlier:
                self._discard()
            raise
        destination.guard_workspace()
        if earlier and resume:
            check_same_call(earlier["call"], self._call)
        if running := self.journal.read("running"):
            self._runner.abandon(running)
        if earlier and resume:
            return True
        if earlier:
            progress.say("Starting again. (--resume would have continued the interrupted run.)")
            self.journal.clear()
            self._remove_scratch()
            destination.store.remove(destination.staging)
        root = self._runner.scratch_root(destination.workspace)
        self.scratch = f"{root}/{_SCRATCH_PREFIX}{secrets.token_hex(6)}"
        self.journal.write("call", {"call": self._call, "scratch": self.scratch})
        return False

    def _is_published(self) -> bool:
        uri = self.destination.uri
        summary = read_summary(uri, self._storage) or {}
        is_whole = self.destination.store.stat(f"{uri}/{SUCCESS}") is not None
        return is_whole and summary.get("fingerprint") == fingerprint_of(self._call)

    def _remove_scratch(self) -> None:
        if self.scratch.rpartition("/")[2].startswith(_SCRATCH_PREFIX):
            self._storage.store(self.scratch).remove(self.scratch)

    def _discard(self, keeps_scratch: bool | None = None) -> None:
        if self._lock.is_held():
            self.journal.clear()
            if not keeps_scratch:
                self._remove_scratch()
            self.destination.store.remove(self.destination.workspace)

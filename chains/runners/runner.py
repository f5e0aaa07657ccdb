"""What a chain asks of the place where its jobs run."""

import os
import secrets
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

from chains.commands import InputError, Progress
from chains.runners.job import FinishedJob, Job
from mr_jobs.storage import Storage, scheme_of

Remember = Callable[[str], None]

PARTITION_BYTES = 96 << 20  # of text: about seven million edges, in under 2 GB


class Capacity(NamedTuple):
    tasks: int  # how many are worth running at once
    bytes_worth_a_task: int = 200_000
    partition_bytes: int = PARTITION_BYTES
    lone_bytes: int = 0  # up to here one task does light work sooner than the jobs of several start
    cached_bytes: int = PARTITION_BYTES  # smaller partitions are quicker, where tasks cost nothing


class Runner(ABC):
    name: str
    cores: int  # of this machine, where the jobs run on it

    unnamed_result = ""  # where the result of a call without an output stays, if not here
    lone_bytes = 0  # of the text in a lone partition
    scratch_kind = "LOCAL_TMP"  # what mrjob's --cleanup calls this runner's intermediate data

    def __init__(self, options: dict[str, Any], storage: Storage, progress: Progress) -> None:
        self.options = options  # mrjob's
        self.notes: list[str] = []  # for the summary
        self.storage = storage
        self.progress = progress

    @abstractmethod
    def run(self, job: Job, remember: Remember) -> FinishedJob:
        """Run a job to its end. One that would outlive the driver gives its id to *remember*."""

    @property
    def needs_scratch(self) -> bool:
        """Whether jobs need a folder even if the chain has no output."""
        return True

    def clear_away(self, folder: str) -> None:
        if not self.keeps_scratch("cleanup"):
            self.storage.store(folder).remove(folder)

    def capacity(self) -> Capacity:
        return Capacity(self.cores)

    def make_room_for_lone_task(self, text_bytes: int) -> None:
        """Called if there is one partition, which may then be larger than usual."""
        self.lone_bytes = text_bytes

    def make_room(self, task_mb: int) -> None:  # noqa: B027
        """Called before tasks that need so much whatever their input, as those with PyTorch do."""

    def describe(self) -> dict[str, Any]:
        """For `doctor`."""
        return {"tasks_at_once": self.capacity().tasks}

    def check(self) -> None:  # noqa: B027
        """Refuse early if jobs could not run."""

    def require(self, optional: list[str]) -> None:  # noqa: B027
        """Hears, before the first job, which of the optional `libraries` tasks will import."""

    def warn(self, text: str) -> None:
        """Of what goes on costing money, so even --quiet hears of it."""
        self.notes.append(text)
        Progress(True).say(text)

    def check_work_folder(self, flag: str) -> None:
        root = self.scratch_root("")
        store, probe = self.storage.store(root), f"{root}/socialmr-{secrets.token_hex(6)}"
        try:
            store.create(probe, b"")
        except PermissionError as error:
            raise InputError(
                f"You cannot write to {root} ({error.strerror}). Ask for a home folder on HDFS, "
                f"or name a folder for intermediate data with {flag}."
            ) from None
        store.remove(probe)

    def store_table(self, table: Any, spool: str) -> AbstractContextManager[str]:
        """Gives a folder with a table that this runner holds."""
        raise InputError(
            f"With -r {self.name}, the input cannot be a {type(table).__name__}. Name its files."
        )

    def stop(self) -> None:  # noqa: B027
        """End whatever this runner started."""

    def abandon(self, job_id: str) -> None:  # noqa: B027
        """End the job of a run that was killed, if it is still going."""

    def plan(self, partitions: int | None) -> dict[str, Any]:
        raise InputError("--dry-run shows what an EMR run would create. Pass -r emr too.")

    def scratch_root(self, workspace: str) -> str:
        """Where intermediate data goes: beside the output, if that is on this machine."""
        is_kept = self.keeps_scratch("cleanup") or self.keeps_scratch("cleanup_on_failure")
        is_apart = is_kept or scheme_of(workspace) or "local_tmp_dir" in self.options
        return self.local_tmp_dir() if is_apart else workspace

    def keeps_scratch(self, option: str) -> bool | None:
        """What mrjob's `cleanup` or `cleanup_on_failure` asks for, if it is given."""
        wanted = self.options.get(option)
        return {"ALL", "TMP", self.scratch_kind}.isdisjoint(wanted) if wanted else None

    def temporary_folder(self) -> "tempfile.TemporaryDirectory[str]":
        return tempfile.TemporaryDirectory(prefix="socialmr-", dir=self.local_tmp_dir())

    def reaches(self, uri: str) -> bool:
        """Whether tasks can read a file where it is."""
        return True

    def streams(self, uri: str) -> bool:
        """Whether mappers can be given a file's lines, on the nodes that hold them."""
        return False

    def task_storage(self) -> Storage:
        return self.storage

    def local_tmp_dir(self) -> str:
        folder: str = os.path.abspath(self.options.get("local_tmp_dir") or tempfile.gettempdir())
        if not os.path.isdir(folder):
            os.makedirs(folder, exist_ok=True)
        return folder

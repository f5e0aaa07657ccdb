"""Runs a chain in one Spark application. A job is a map, Spark's shuffle and a reduce.

Each job starts from the parts of earlier ones, so there is no lineage to grow, and `--resume`
works as anywhere. A partition's tasks go to one node, which has copies of its parts.
"""

import contextlib
import functools
import os
import re
import secrets
import shlex
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from chains.calls import Progress
from chains.calls.inputs import to_uri
from chains.runners import yarn
from chains.runners.hadoop_client import work_folder
from chains.runners.machine import usable_cores
from chains.runners.room import BYTES_WORTH_A_TASK, MOST_SLOTS, Room
from chains.runners.runner import (
    PARTITION_BYTES,
    Capacity,
    Remember,
    Runner,
    StoredTable,
    Submission,
)
from chains.runners.spark import application, settings
from mr_jobs.errors import InputError
from mr_jobs.executor import Tasks
from mr_jobs.storage import Storage, scheme_of
from mr_jobs.storage.hdfs import HdfsStore
from mr_jobs.storage.hdfs_errors import Caller

_LOCAL = re.compile(r"local(?:\[(\*|[1-9]\d*)(?:, *\d+)?\])?")
_ON_THIS_MACHINE = re.compile(r"local|spark://(localhost|127\.[\d.]+):")
_CSV = {"header": True, "escape": '"', "lineSep": "\n"}
_CSV |= {"ignoreLeadingWhiteSpace": False, "ignoreTrailingWhiteSpace": False}
_READ_AS = {"format": "edges", "delimiter": ",", "header": True, "comments": False}


class SparkRunner(Runner):
    name = "spark"
    keeps_kernels = True  # an executor lasts, and so does Numba's cache on it

    def __init__(
        self,
        options: dict[str, Any],
        reach: Callable[[str], Storage],
        environment: str | None,
        progress: Progress,
    ) -> None:
        """*reach* gives the way to the command's stores and to one more folder."""
        self._active = application.active_context()
        self._master = _master(options, self._active)
        self._is_local = bool(_LOCAL.fullmatch(self._master))
        on_hdfs = options.get("hadoop_tmp_dir", "tmp").rstrip("/")
        self._on_hdfs = (
            None if "spark_tmp_dir" in options or _ON_THIS_MACHINE.match(self._master) else on_hdfs
        )
        needs_hadoop = self._on_hdfs or (self._master == "yarn" and not self._active)
        folder = options.get("spark_tmp_dir", "")
        storage = reach("hdfs://" if needs_hadoop else folder)
        aws = reach(folder) if scheme_of(folder) == "s3" else storage
        super().__init__(options, replace(aws, hadoop_bin=storage.hadoop_bin), progress)
        self._environment = environment
        self._started = contextlib.ExitStack()
        self._lone_bytes: int | None = None
        self._partitions = MOST_SLOTS
        if self._active and options.keys() & {"jobconf", "spark_args"}:
            self.notes.append("The active Spark session keeps its settings: -D had no effect.")

    def check(self) -> None:
        if not self._active:
            application.require_java()
        if (
            self._environment
            and not scheme_of(self._environment)
            and not os.path.isfile(self._environment)
        ):
            raise InputError(f"{self._environment} does not exist. Run `socialmr pack-libraries`.")
        if self._shared_folder:
            self.check_work_folder("--spark-tmp-dir")

    def capacity(self) -> Capacity:
        if self._room:
            return self._room.capacity()
        if local := _LOCAL.fullmatch(self._master):
            tasks = usable_cores() if local[1] == "*" else int(local[1] or 1)
        else:
            tasks = min(MOST_SLOTS, self._context.defaultParallelism)
        return Capacity(tasks, BYTES_WORTH_A_TASK, lone_bytes=PARTITION_BYTES)

    def make_room_for_lone_task(self, text_bytes: int) -> None:
        self._lone_bytes = text_bytes

    def describe(self) -> dict[str, Any]:
        return {
            "master": self._master,
            "spark": application.pyspark().__version__,
        } | super().describe()

    def scratch_root(self, workspace: str) -> str:
        return self._shared_folder or super().scratch_root(workspace)

    def reaches(self, uri: str) -> bool:
        if _ON_THIS_MACHINE.match(self._master):
            return True
        folder = self._shared_folder
        return scheme_of(uri) == scheme_of(folder) != "" or uri.startswith(f"{folder}/")

    def task_storage(self) -> Storage:
        return replace(self.storage, hadoop_bin=[]) if self._master == "yarn" else self.storage

    @contextlib.contextmanager
    def store_table(self, table: Any, spool: str) -> Iterator[StoredTable]:
        """The executors write it, as text that is then read like any other."""
        if not self._active or not hasattr(table, "sparkSession"):
            raise InputError(
                "The table is not a DataFrame of an active, classic Spark session. Save it, and "
                "name its files."
            )
        folder = f"{self._shared_folder or spool}/socialmr-{secrets.token_hex(6)}"
        target = re.sub("^/", "file:///", re.sub("^s3:", "s3a:", folder))
        try:
            write = functools.partial(table.write.options(**_CSV).csv, f"{target}/DataFrame")
            application.perform(self._active, "socialmr: input", write, self.progress.update)
            yield StoredTable(f"{folder}/DataFrame", _READ_AS)
        finally:
            self.storage.store(folder).remove(folder)

    def run(self, step: Submission, scratch: str, remember: Remember) -> None:
        self._partitions, store = step.partitions, self.storage.store(scratch)
        files = [file.uri for folder in step.inputs for file in store.files(folder)]
        inputs = [[file] for file in files] if step.maps else _by_writer(files, step.partitions)
        live = [entry.uri for entry in store.children(scratch)] if scheme_of(scratch) else []
        tasks = Tasks(step.spec.to_word(), step.spec.storage, inputs, step.maps, step.output, live)
        context, anchor = self._context, self._anchor
        mappers = context.parallelize([], len(inputs)) if step.maps else anchor
        shuffled = mappers.mapPartitionsWithIndex(tasks.map).partitionBy(step.partitions, int)
        reducers = anchor.union(shuffled).mapPartitionsWithIndex(tasks.reduce)
        application.perform(context, step.title, reducers.collect, self.progress.update)
        shuffled.cleanShuffleDependencies()

    def stop(self) -> None:
        self._started.close()

    @functools.cached_property
    def _anchor(self) -> Any:
        """Nothing, cached for each partition: Spark runs what is joined to it where it lies."""
        anchor = self._context.parallelize([], 1).partitionBy(self._partitions, int).cache()
        self._started.callback(anchor.unpersist)
        return anchor

    @functools.cached_property
    def _context(self) -> Any:
        context = self._active or self._started.enter_context(self._start())
        named = self.options.get("task_python_bin") or self.options.get("python_bin")
        words = shlex.split(named) if isinstance(named, str) else named or []
        if words[1:]:
            raise InputError("With -r spark, --python-bin takes a program without arguments.")
        python = words[0] if words else sys.executable if self._is_local else None
        is_this_python = self._is_local and not words
        paths = [
            str(Path(__file__).parents[3]) if is_this_python else application.ship(context, None)
        ]
        if self._environment:
            paths.append(application.ship(context, self._environment))
        variables = {name: str(value) for name, value in self.options.get("cmdenv", {}).items()}
        paths += filter(None, [variables.get("PYTHONPATH")])
        variables["PYTHONPATH"] = ":".join(paths)
        self._started.enter_context(application.workers_with(context, python, variables))
        return context

    def _start(self) -> contextlib.AbstractContextManager[Any]:
        self.progress.update("starting Spark")
        sizes, variables = {}, {"SPARK_LOCAL_IP": "127.0.0.1"} if self._is_local else {}
        if room := self._room:
            is_lone = self._lone_bytes is not None
            container_mb = room.mb_for_lone(self._lone_bytes or 0) if is_lone else room.reducer_mb
            sizes = settings.executors_on_yarn(min(room.slots, self._partitions), container_mb)
            variables = self._ask_yarn("YARN", settings.site_variables)
        chosen = settings.settings_for(self._master, self.options.get("jobconf", {}), sizes)
        return application.own_context(chosen, self.options.get("spark_args", []), variables)

    @functools.cached_property
    def _ask_yarn(self) -> Caller:
        return Caller("YARN", self.storage.hadoop_bin)

    @functools.cached_property
    def _room(self) -> Room | None:
        if self._active or self._master != "yarn":
            return None
        given = self.options.get("jobconf", {})
        queue = {"mapreduce.job.queuename": given.get("spark.yarn.queue")}
        return self._ask_yarn("YARN", lambda jvm: yarn.measure_room(jvm, queue | given))

    @functools.cached_property
    def _shared_folder(self) -> str:
        """Where executors on other machines find intermediate data."""
        folder = self.options.get("spark_tmp_dir", "")
        if self._on_hdfs or scheme_of(folder) == "hdfs":
            return work_folder(
                cast(HdfsStore, self.storage.store("hdfs:///")), self._on_hdfs or folder
            )
        return to_uri(folder) if folder else ""


def _master(options: dict[str, Any], active: Any) -> str:
    master = options.get("spark_master", active.master if active else "local[*]")
    if options.get("spark_deploy_mode", "client") != "client":
        raise InputError("A chain is driven from this process. Drop --spark-deploy-mode.")
    if active and master != active.master:
        raise InputError(f"The active Spark session is on {active.master}. Drop --spark-master.")
    if not active and not re.fullmatch(
        rf"{_LOCAL.pattern}|local-cluster\[.*\]|yarn|spark://.+:\d+", master
    ):
        raise InputError("--spark-master takes local[N], yarn or spark://HOST:PORT.")
    return str(master)


def _by_writer(files: list[str], partitions: int) -> list[list[str]]:
    """A part is read by the partition that wrote it, and the driver's file by the first."""
    shares: list[list[str]] = [[] for _ in range(partitions)]
    for file in files:
        number = file.rpartition("/part-")[2]
        shares[int(number) if number.isdigit() else 0].append(file)
    return shares

"""Aims one of mrjob's runners at one job after another. No other module uses its private names.

mrjob makes a runner per job, which uploads everything and probes the cluster each time. A chain
keeps one, so that files are staged once and a job costs a single call.
"""

import multiprocessing
import os
from typing import Any

from mrjob.conf import combine_dicts, combine_envs
from mrjob.options import _RUNNER_OPTS
from mrjob.setup import UploadDirManager

from chains.runners.code_archive import check_environment_exists, write_code_archive
from chains.runners.on_lines import Submission
from mr_jobs.engine import task
from mr_jobs.engine.protocol import PASS_SENT_LINES
from mr_jobs.errors import InputError
from mr_jobs.storage import Storage

RUNNER_OPTIONS: dict[str, dict[str, Any]] = _RUNNER_OPTS

_LONGEST_WORD = 4000  # EMR allows 10,240 characters for all of a step's arguments
_SCRIPT = {"type": "script"}

# Tuning, which a user's --jobconf overrides.
TUNING: dict[str, Any] = {
    "mapreduce.job.maps": 1,
    "mapreduce.input.fileinputformat.split.maxsize": 128 << 20,
    "mapreduce.client.completion.pollinterval": 250,
    "mapreduce.client.progressmonitor.pollinterval": 250,
    "yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms": 250,
    "mapreduce.job.heap.memory-mb.ratio": 0.3,  # the rest of a container is Python's
}
# What the block protocol relies on.
REQUIRED = {
    "stream.map.input.ignoreKey": "true",
    "stream.reduce.output": "keyonlytext",  # lines are written as they are, with no tab added
    "mapreduce.output.fileoutputformat.compress": "false",
    "mapreduce.input.linerecordreader.line.maxlength": 2**31 - 1,  # longer lines would be skipped
    "stream.jobconf.truncate.limit": 20_000,  # settings become a task's environment
}


class StepByStep:
    """Put it before an mrjob runner among a class's bases."""

    step: Submission
    ships_boto3 = False
    _spec_file = ""  # its name in a task's folder, where it is shipped
    _opts: dict[str, Any]
    _working_dir_mgr: Any

    def __init__(
        self, options: dict[str, Any], environment: str | None, folder: str, **arguments: Any
    ) -> None:
        """*folder* is a temporary one for the files to ship."""
        write_code_archive(f"{folder}/code.tar.gz", self.ships_boto3)
        archives = [f"{folder}/code.tar.gz#code"]
        check_environment_exists(environment)
        archives += [f"{environment}#environment"] if environment else []
        mrjob_runner: Any = super()
        options = {k: v for k, v in options.items() if k in mrjob_runner.OPT_NAMES} | {
            "local_tmp_dir": folder,
            "upload_archives": [*options.get("upload_archives", ()), *archives],
            "cmdenv": combine_envs(options.get("cmdenv"), {"PYTHONPATH": "code:environment:."}),
            "bootstrap_mrjob": False,
        }
        self._folder = folder
        steps = [{"type": "streaming", "mapper": _SCRIPT, "reducer": _SCRIPT}]
        try:
            mrjob_runner.__init__(
                mr_job_script=task.__file__, conf_paths=[], steps=steps, **arguments, **options
            )
        except (TypeError, ValueError) as error:
            raise InputError(f"mrjob options: {error}. Correct the call or mrjob.conf.") from None

    def aim(self, step: Submission, storage: Storage) -> None:
        """The job's settings go into a file if they are too long for a command."""
        self.step, self._spec = step, step.spec.to_word()
        if len(self._spec) > _LONGEST_WORD:
            storage.store(step.output).write_bytes(f"{step.output}.spec", self._spec.encode())
            self._spec = self._spec_file or f"{step.output}.spec"
        mapper = _SCRIPT if step.maps else {"type": "command", "command": PASS_SENT_LINES}
        self._steps = [{"type": "streaming", "mapper": mapper, "reducer": _SCRIPT}]

    def _args_for_task(self, step_num: int, phase: str) -> list[str]:
        return [self._spec, phase]

    def _run_multiple(self, funcs: Any, num_processes: int | None = None) -> None:
        """mrjob's local runner starts a pool, which the worker of a pool may not."""
        mrjob_runner: Any = super()
        if multiprocessing.current_process().daemon:
            for run in funcs:
                run()
        else:
            mrjob_runner._run_multiple(funcs, num_processes)


class ClusterStepByStep(StepByStep):
    """For the runners that submit Hadoop Streaming jobs."""

    is_staged = False
    _spec_file = "step.spec"
    tuning: dict[str, Any]  # the runner's, once it knows the cluster

    def stage(self: Any, scratch: str, storage: Storage) -> None:
        """Upload what every job of the chain needs."""
        self.is_staged = True
        self._upload_mgr = UploadDirManager(f"{scratch}/files/")
        self._create_dir_archives()
        self._create_setup_wrapper_scripts()
        self._add_files_for_upload()
        uploads = {uri: path for path, uri in self._upload_mgr.path_to_uri().items()}
        for kind in ("file", "archive_file"):
            for name, path in self._working_dir_mgr.name_to_path(kind).items():
                if uri := self._dest_in_wd_mirror(path, name):
                    uploads[uri] = path
        for uri, path in uploads.items():
            if not os.path.isfile(path):
                raise InputError(f"{path}, which an mrjob option names, is no file. Correct it.")
            with open(path, "rb") as content:
                storage.store(uri).write(uri, content)

    def aim_with(self, step: Submission, scratch: str, storage: Storage) -> None:
        if not self.is_staged:
            self.stage(scratch, storage)
        self.aim(step, storage)

    def _upload_args(self) -> list[str]:
        mrjob_runner: Any = super()
        words: list[str] = mrjob_runner._upload_args()
        if self._spec == self._spec_file:
            words[words.index("-files") + 1] += f",{self.step.output}.spec#{self._spec_file}"
        return words

    def _hadoop_args_for_step(self, step_num: int) -> list[str]:
        # Block files are small and many: combining them saves a JVM for each.
        combined = "org.apache.hadoop.mapred.lib.CombineTextInputFormat"
        self._hadoop_input_format = None if self.step.maps else combined
        mrjob_runner: Any = super()
        return list(mrjob_runner._hadoop_args_for_step(step_num))

    def _jobconf_for_step(self, step_num: int) -> Any:
        own = {"mapreduce.job.reduces": self.step.partitions, "mapreduce.job.name": self.step.title}
        return combine_dicts(self.tuning, self._opts["jobconf"], REQUIRED, self.step.jobconf, own)

    def _step_input_uris(self, step_num: int) -> list[str]:
        return self.step.inputs

    def _step_output_uri(self, step_num: int) -> str:
        return self.step.output


class HadoopStepByStep(ClusterStepByStep):
    def client_command(self: Any) -> list[str]:
        return list(self._args_for_streaming_step(0))

    def _add_files_for_upload(self: Any) -> None:
        self._add_job_files_for_upload()


class EmrStepByStep(ClusterStepByStep):
    def cluster_arguments(self: Any) -> dict[str, Any]:
        self._add_files_for_upload()  # so that a dry run names them too
        return dict(self._cluster_kwargs())

    def jar_step(self: Any) -> dict[str, Any]:
        jar, words = "command-runner.jar", ["hadoop-streaming"]
        if self._opts["hadoop_streaming_jar"]:
            jar, words = self._get_streaming_jar_and_step_arg_prefix()
        return {"Jar": jar, "Args": words + self._hadoop_streaming_jar_args(0)}

    def named_files(self: Any) -> list[str]:
        """All that the nodes would fetch, by the names that the user gave."""
        named = [action["path"] for action in self._bootstrap_actions()]
        named += [*self._bootstrap_dir_mgr.paths(), *self._working_dir_mgr.paths()]
        named += [*self._opts["libjars"], *self._opts["py_files"]]
        return [*named, self._opts["hadoop_streaming_jar"] or ""]

    def _add_files_for_upload(self: Any) -> None:
        self._add_job_files_for_upload()
        self._add_bootstrap_files_for_upload()
        for path in self._opts["libjars"]:
            self._upload_mgr.add(path)

    def _libjar_paths(self: Any) -> list[str]:
        """mrjob would add a step that copies them to the master. Hadoop 3 fetches them itself."""
        return list(map(self._upload_mgr.uri, self._opts["libjars"]))

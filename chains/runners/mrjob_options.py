"""mrjob's own switches and configuration files."""

import functools
import pkgutil
from collections.abc import Sequence
from typing import Any

from mrjob.conf import combine_opts, load_opts_from_mrjob_confs
from mrjob.job import MRJob
from mrjob.options import CLEANUP_CHOICES

from chains.runners.hadoop_client import find_client
from chains.runners.mrjob_internals import RUNNER_OPTIONS
from mr_jobs.errors import InputError
from mr_jobs.storage import Storage, scheme_of

_RUNNERS = {
    "local": "mrjob.local:LocalMRJobRunner",
    "hadoop": "mrjob.hadoop:HadoopJobRunner",
    "emr": "mrjob.emr:EMRJobRunner",
}
_OF_SPARK = {
    "spark_master", "spark_tmp_dir", "spark_args", "spark_deploy_mode", "jobconf", "cmdenv",
    "python_bin", "task_python_bin", "hadoop_tmp_dir",
}  # fmt: skip


def known_to(alias: str) -> set[str]:
    """The options of one of mrjob's runners, which is imported only now."""
    if alias == "spark":  # ours builds on none of mrjob's
        return _OF_SPARK
    return set(pkgutil.resolve_name(_RUNNERS[alias]).OPT_NAMES)


def flag_of(name: str) -> str:
    switches = RUNNER_OPTIONS.get(name, {}).get("switches")
    return str(switches[0][0][-1] if switches else "--" + name.replace("_", "-"))


@functools.cache
def mrjob_switches() -> dict[tuple[str, ...], bool]:
    """Each switch's spellings, and whether it takes a value."""
    switches = {("-c", "--conf-path"): True, ("--no-conf",): False}
    for option in RUNNER_OPTIONS.values():
        for spellings, details in option.get("switches", ()):
            action = details.get("action", "store")
            switches[tuple(spellings)] = action not in ("store_true", "store_false", "store_const")
    return switches


class MrjobOptions:
    def __init__(self, words: Sequence[str]) -> None:
        self.given: dict[str, Any] = {}
        self.conf_paths: list[str] | None = None
        if not words:
            return
        try:
            parsed = vars(MRJob(list(words)).options)
        except ValueError as error:
            raise InputError(f"mrjob options: {error}. Correct the call.") from None
        defaults, self.conf_paths = vars(MRJob([]).options), parsed.pop("conf_paths")
        self.given = {name: value for name, value in parsed.items() if value != defaults[name]}
        for name in self.given.keys() - {"quiet", "verbose"}:
            is_known = "spark" not in name and any(name in known_to(alias) for alias in _RUNNERS)
            if not is_known and name not in _OF_SPARK:
                raise InputError(f"No runner of socialmr has a use for {flag_of(name)}. Drop it.")

    def for_runner(self, alias: str) -> dict[str, Any]:
        """What the configuration files and the command line say together."""
        try:
            files = [options for _, options in load_opts_from_mrjob_confs(alias, self.conf_paths)]
        except Exception as error:  # mrjob lets each parser's own error through
            raise InputError(f"The mrjob configuration cannot be read: {error}") from None
        combiners = {k: o["combiner"] for k, o in RUNNER_OPTIONS.items() if "combiner" in o}
        combined: dict[str, Any] = combine_opts(combiners, *files, self.given)
        for name in ("cleanup", "cleanup_on_failure"):
            if not set(combined.get(name) or ()) <= set(CLEANUP_CHOICES):
                raise InputError(f"{flag_of(name)} takes {', '.join(CLEANUP_CHOICES)}.")
        for name, value in combined.items():
            if name.endswith("_endpoint") and value and "://" not in value:
                combined[name] = f"https://{value}"
        return {key: value for key, value in combined.items() if value not in (None, [], {})}

    def storage(self, uris: Sequence[str]) -> Storage:
        """The way to the stores that a command names."""
        schemes, storage = set(map(scheme_of, uris)), Storage()
        if "hdfs" in schemes:
            storage.hadoop_bin = find_client(self.for_runner("hadoop"))
        if "s3" in schemes:
            aws = self.for_runner("emr")
            storage.s3_endpoint, storage.s3_region = aws.get("s3_endpoint"), aws.get("region")
        return storage

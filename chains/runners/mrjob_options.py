"""mrjob's own switches and configuration files."""

import functools
from collections.abc import Sequence
from typing import Any

from mrjob.conf import combine_opts, load_opts_from_mrjob_confs
from mrjob.job import MRJob
from mrjob.options import _RUNNER_OPTS

from mr_jobs.errors import InputError


@functools.cache
def mrjob_switches() -> dict[tuple[str, ...], bool]:
    """Each switch's spellings, and whether it takes a value."""
    switches = {("-c", "--conf-path"): True, ("--no-conf",): False}
    for option in _RUNNER_OPTS.values():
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
        self.conf_paths = parsed["conf_paths"]
        self.given = {
            k: v for k, v in parsed.items() if k in _RUNNER_OPTS and v not in (None, [], {})
        }

    def for_runner(self, alias: str) -> dict[str, Any]:
        """What the configuration files and the command line say together."""
        try:
            files = [options for _, options in load_opts_from_mrjob_confs(alias, self.conf_paths)]
        except Exception as error:  # mrjob lets each parser's own error through
            raise InputError(f"The mrjob configuration cannot be read: {error}") from None
        combiners = {k: o["combiner"] for k, o in _RUNNER_OPTS.items() if "combiner" in o}
        combined: dict[str, Any] = combine_opts(combiners, *files, self.given)
        return {key: value for key, value in combined.items() if value not in (None, [], {})}

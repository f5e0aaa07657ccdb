"""The entry point: runs a command, prints its summary, and turns failures into one message."""

import contextlib
import io
import json
import os
import shlex
import signal
import sys
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

from chains.commands import printable
from chains.commands.cli.parser import parse
from chains.commands.cli.to_file import run_to_file, wants_a_file
from chains.engine.output.result import Result
from mr_jobs.errors import InputError, SocialmrError, without_secrets


def main() -> NoReturn:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop the cluster's job too
    if signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # else this runs under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))


def run(words: Sequence[str]) -> int:
    """Run a command line and give its exit status."""
    arguments: dict[str, Any] = {}
    try:
        with _until_output_closes():
            command, arguments = parse(words)
        as_json, quiet = arguments.pop("json", False), arguments.pop("quiet", False)
        if "progress" in command.parameters:
            arguments["progress"] = not quiet
        place = arguments.get("output") or arguments.get("folder")
        if wants_a_file(command, arguments):
            outcome, place = run_to_file(command, arguments), f"the file {place}"
        else:
            outcome, place = command.function(**arguments), place and f"the folder {place}"
        with _until_output_closes():
            _print(outcome, as_json, place)
    except (SocialmrError, OSError) as error:
        _complain(str(error))
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        _complain("Out of memory. Use more --partitions, or fewer --num-cores.")
        return 1
    except KeyboardInterrupt:
        again = f"socialmr {shlex.join(word for word in words if word != '--resume')} --resume"
        resumable = arguments.get("output") and "resume" in command.parameters
        advice = f" To go on from the last finished job:\n  {again}" if resumable else ""
        _complain(f"Stopped.{advice}")
        return 1
    return 0


@contextlib.contextmanager
def _until_output_closes() -> Iterator[None]:
    """For `| head`. Only printing belongs here: any other broken pipe is a failure."""
    try:
        yield
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise SystemExit(0) from None


def _print(outcome: Result | dict[str, Any], as_json: bool, place: str | None) -> None:
    summary = outcome.summary if isinstance(outcome, Result) else outcome
    if as_json or summary.get("dry_run"):
        print(json.dumps(summary, indent=None if as_json else 2))
    else:
        from chains.commands.cli.display import show_summary  # rich is slow to import

        show_summary(summary, place)
    sys.stdout.flush()


def _complain(message: str) -> None:
    safe = "\n".join(map(printable, without_secrets(message).split("\n")))
    with contextlib.suppress(OSError):
        print(f"socialmr: {safe}", file=sys.stderr)

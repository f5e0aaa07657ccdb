"""What every suite needs: run a command and measure it, then print and log the figures."""

import json
import os
import platform
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

from benchmarks import ROOT, WORK

Command = Sequence[str | int | Path]


class CommandError(RuntimeError):
    """A measured command could not be set up, or ended with an error."""


@dataclass(frozen=True)
class Run:
    """One finished command. After a timeout, `seconds` is the limit."""

    seconds: float
    peak_bytes: int  # resident, of the largest single process in the tree
    stdout: str
    timed_out: bool = False
    cpu_seconds: float = 0.0  # of the whole tree

    @property
    def time(self) -> str:
        return f"over {self.seconds:g} s" if self.timed_out else f"{self.seconds:.1f} s"

    @property
    def memory(self) -> str:
        return megabytes(self.peak_bytes)

    @property
    def figures(self) -> dict[str, object]:
        """The unrounded figures, for the log."""
        return {name: value for name, value in vars(self).items() if name != "stdout"}


def median_run(runs: Sequence[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


@contextmanager
def scratch() -> Iterator[Path]:
    """An empty folder that is removed afterwards."""
    with tempfile.TemporaryDirectory(prefix="bench-") as folder:
        yield Path(folder)


def run(
    command: Command, timeout: float | None = None, env: Mapping[str, str] | None = None
) -> Run:
    """Run a command from the root of the checkout, with `env` added to the environment."""
    words = [str(word) for word in command]
    launcher = [sys.executable, "-I", "-S", str(Path(__file__).with_name("launcher.py"))]
    with scratch() as folder:
        stdout, stderr, report = folder / "stdout", folder / "stderr", folder / "report"
        # With a TMPDIR of its own, a command that is cut off leaves no files behind.
        environment = {**os.environ, "TMPDIR": str(folder), **(env or {})}
        with stdout.open("wb") as out, stderr.open("wb") as err:
            subprocess.run(
                [*launcher, str(report), str(timeout or 0), *words],
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                cwd=ROOT,
                env=environment,
                check=False,
            )
        figures = json.loads(report.read_text()) if report.exists() else {}
        if status := figures.get("status", "not started"):
            reason = stderr.read_text(errors="replace")[-4000:]
            raise CommandError(f"{shlex.join(words)} failed ({status}):\n{reason}")
        text = stdout.read_text(encoding="utf-8", errors="replace")
    timed_out = status is None
    seconds = timeout if timed_out and timeout else figures["seconds"]
    return Run(seconds, figures["peak_bytes"], text, timed_out, figures["cpu_seconds"])


def socialmr(
    *arguments: str | int | Path, timeout: float | None = None
) -> tuple[Run, dict[str, Any]]:
    """Run ``socialmr ARGUMENTS --json``. The summary is empty after a timeout."""
    result = run([sys.executable, "-m", "chains", *arguments, "--json"], timeout)
    return result, {} if result.timed_out else json.loads(result.stdout)


class Table:
    """A Markdown table that prints each row at once and appends it to a JSON Lines log."""

    def __init__(self, title: str, *columns: str, log: Path = WORK / "results.jsonl") -> None:
        self.title, self.columns, self.log = title, columns, log
        print(f"\n### {title}\n")
        self._print(columns)
        self._print(["---"] * len(columns))

    def row(self, *cells: object, **figures: object) -> None:
        """Add a cell for each column (None for an empty one). `figures` go to the log only."""
        record = {
            "table": self.title,
            "at": datetime.now(timezone.utc).isoformat(timespec="seconds"),
            "hardware": hardware(),
            **dict(zip(self.columns, cells, strict=True)),
            **figures,
        }
        self._print(cells)
        self.log.parent.mkdir(parents=True, exist_ok=True)
        with self.log.open("a", encoding="utf-8") as file:
            print(json.dumps(record, default=str), file=file)

    @staticmethod
    def _print(cells: Sequence[object]) -> None:
        texts = ("" if cell is None else str(cell).replace("|", r"\|") for cell in cells)
        print(f"| {' | '.join(texts)} |", flush=True)


def megabytes(count: int | None) -> str:
    """A byte count for a table.

    >>> megabytes(1_234_000_000), megabytes(None)
    ('1,234 MB', '')
    """
    return "" if count is None else f"{count / 1e6:,.0f} MB"


def hardware() -> str:
    """One line on the processor, cores, memory, system and Python."""
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return (
        f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores, "
        f"{memory / 2**30:.0f} GiB, {platform.system()}, Python {platform.python_version()}"
    )

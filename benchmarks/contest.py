"""Run contenders in turns on the same file, and give each a row of a table."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.agreement import Answer, DisagreementError, compare, near_the_limit, read_answer
from benchmarks.contenders import EXACT, Contender
from benchmarks.measure import CommandError, Run, Table, median_run, megabytes, scratch

COLUMNS = (
    *("graph", "task", "system", "time", "time over first", "all runs", "CPU time"),
    *("largest process", "jobs", "partitions", "shuffled", "answer"),
)
LONG_SECONDS = 100  # a run this long evens out the machine's noise by itself


@dataclass
class _Entry:
    contender: Contender
    runs: list[Run] = field(default_factory=list)
    summary: dict[str, Any] = field(default_factory=dict)
    verdict: str | None = None
    passed: bool = True

    @property
    def may_run(self) -> bool:
        return self.passed and not any(r.timed_out or r.seconds > LONG_SECONDS for r in self.runs)


@dataclass
class Contest:
    """One task on one graph. The first exact answer is the reference for the rest."""

    table: Table
    task: str
    edges: Path
    timeout: float | None
    rounds: int = 1
    reference: tuple[str, Answer] | None = None

    def hold(self, contenders: Sequence[Contender]) -> bool:
        """Whether none failed or disagreed. Running out of time is a result, not a failure."""
        entries = [_Entry(contender) for contender in contenders]
        for entry in entries * self.rounds:
            if self.task in entry.contender.checks and entry.may_run:
                self._run(entry)
        first = next((median_run(entry.runs) for entry in entries if entry.runs), None)
        for entry in entries:
            self._print(entry, first)
        return all(entry.passed for entry in entries)

    def _run(self, entry: _Entry) -> None:
        with scratch() as folder:
            output = folder / "answer"
            try:
                result, entry.summary = entry.contender.solve(
                    self.task, self.edges, output, self.timeout
                )
                entry.runs.append(result)
                if not entry.verdict and not result.timed_out:
                    entry.verdict = self._check(entry.contender, output)
            except CommandError as error:
                print(error, file=sys.stderr)
                entry.passed = False
            except DisagreementError as error:
                entry.verdict, entry.passed = f"DISAGREES: {error}", False

    def _check(self, contender: Contender, output: Path) -> str:
        answer = read_answer(output, self.task in ("project", "resource"))
        check = contender.checks[self.task]
        if self.reference:
            name, reference = self.reference
            return f"against {name}: {compare(check, answer, reference, self.edges)}"
        if check is not EXACT[self.task]:
            return "not checked: no reference"
        self.reference = contender.name, answer
        own = f"; {check(answer.values, answer, self.edges)}" if check is near_the_limit else ""
        return f"reference, {len(answer.ids):,} nodes{own}"

    def _print(self, entry: _Entry, first: Run | None) -> None:
        head = (self.edges.stem, self.task, entry.contender.name)
        if not entry.runs or not first:
            blank = [None] * (len(COLUMNS) - len(head) - 1)
            self.table.row(*head, "absent" if entry.passed else "failed", *blank)
            return
        result, summary = median_run(entry.runs), entry.summary
        self.table.row(
            *(*head, result.time, _ratio(result, first)),
            ", ".join(f"{run.seconds:.1f}" for run in entry.runs),
            *(f"{result.cpu_seconds:.1f} s", result.memory),
            *(summary.get("jobs"), summary.get("partitions")),
            *(megabytes(summary.get("shuffled_bytes")), entry.verdict),
            **result.figures,
            shuffled_bytes=summary.get("shuffled_bytes"),
        )


def _ratio(result: Run, first: Run) -> str | None:
    if first.timed_out:
        return None
    return f"{'over ' if result.timed_out else ''}{result.seconds / first.seconds:.2f}"

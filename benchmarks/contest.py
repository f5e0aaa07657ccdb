"""Run contenders one after another on the same file, and give each a row of a table."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.agreement import Answer, DisagreementError, compare, read_answer
from benchmarks.contenders import EXACT, Contender
from benchmarks.measure import CommandError, Run, Table, megabytes, scratch

COLUMNS = (
    *("graph", "task", "system", "time", "time over first", "largest process"),
    *("jobs", "partitions", "shuffled", "answer"),
)


@dataclass
class Contest:
    """One task on one graph. The first exact answer is the reference for the rest."""

    table: Table
    task: str
    edges: Path
    timeout: float | None
    first: Run | None = None
    reference: tuple[str, Answer] | None = None

    def hold(self, contenders: Sequence[Contender]) -> bool:
        """Whether none failed or disagreed. Running out of time is a result, not a failure."""
        passed = [self._enter(contender) for contender in contenders]
        return all(passed)

    def _enter(self, contender: Contender) -> bool:
        head = (self.edges.stem, self.task, contender.name)
        blank = [None] * (len(COLUMNS) - len(head) - 1)
        if self.task not in contender.checks:
            self.table.row(*head, "absent", *blank)
            return True
        with scratch() as folder:
            output = folder / "answer"
            try:
                result, summary = contender.solve(self.task, self.edges, output, self.timeout)
            except CommandError as error:
                print(error, file=sys.stderr)
                self.table.row(*head, "failed", *blank)
                return False
            try:
                verdict, agrees = None if result.timed_out else self._check(contender, output), True
            except DisagreementError as error:
                verdict, agrees = f"DISAGREES: {error}", False
        self.first = self.first or result
        self.table.row(
            *(*head, result.time, _ratio(result, self.first), result.memory),
            *(summary.get("jobs"), summary.get("partitions")),
            *(megabytes(summary.get("shuffled_bytes")), verdict),
            **result.figures,
            shuffled_bytes=summary.get("shuffled_bytes"),
        )
        return agrees

    def _check(self, contender: Contender, output: Path) -> str:
        answer, check = read_answer(output), contender.checks[self.task]
        if self.reference:
            name, reference = self.reference
            return f"against {name}: {compare(check, answer, reference, self.edges)}"
        if check is not EXACT[self.task]:
            return "not checked: no reference"
        self.reference = contender.name, answer
        return f"reference, {len(answer.ids):,} nodes"


def _ratio(result: Run, first: Run) -> str | None:
    if first.timed_out:
        return None
    return f"{'over ' if result.timed_out else ''}{result.seconds / first.seconds:.2f}"

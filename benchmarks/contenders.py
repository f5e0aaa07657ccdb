"""Who takes part: how each system is run on a task, and how its answer is checked."""

import functools
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks import agreement
from benchmarks.graphs import input_of
from benchmarks.measure import Command, Run, run, scratch, socialmr
from benchmarks.peers import LABEL_STEPS, PAGERANK_STEPS, SAMPLES, WEIGHTED_SAMPLES, first_id, spark

START = "the first id of the file"
_BY_LENGTHS: Command = ["--weighted", "--directed", "--samples", WEIGHTED_SAMPLES]
# Each task, as socialmr's arguments.
TASKS: dict[str, Command] = {
    "pagerank": ["pagerank", "--directed", "--iterations", PAGERANK_STEPS],
    "triangles": ["triangles"],
    "components": ["components"],
    "communities": [
        *("communities", "--method", "synchronous", "--iterations", LABEL_STEPS, "--directed")
    ],
    "louvain": ["communities"],
    "paths": ["paths", "--from", START],
    "lengths": ["paths", "--from", START, "--weighted", "--directed"],
    "strong": ["components", "--strong"],
    "cores": ["cores"],
    "betweenness": ["betweenness", "--samples", SAMPLES],
    "closeness": ["closeness", "--samples", SAMPLES],
    "threshold": ["cascade", "--directed", "--model", "threshold", "--from", START],
    "eigenvector": ["eigenvector"],
    "hits": ["hits"],
    "constraint": ["constraint"],
    "embed": ["embed"],
    "weighted_betweenness": ["betweenness", *_BY_LENGTHS],
    "weighted_closeness": ["closeness", *_BY_LENGTHS],
    "project": ["project", "--onto", "left"],
    "resource": ["recommend", "--score", "resource"],
}
# The checks for a system that has socialmr's definitions.
EXACT: dict[str, agreement.Check] = {
    "pagerank": agreement.close,
    "converged": agreement.near_the_limit,  # PageRank to an error, on YARN only
    "triangles": agreement.equal,
    "components": agreement.same_groups,
    "communities": agreement.equal,
    "louvain": agreement.equal,
    "paths": agreement.equal,
    "lengths": agreement.equal,
    "strong": agreement.same_groups,
    "cores": agreement.equal,
    "betweenness": agreement.close,
    "closeness": agreement.close,
    "threshold": agreement.equal,
    "eigenvector": agreement.converged,
    "hits": agreement.converged,
    "constraint": agreement.close,
    "embed": agreement.converged,
    "weighted_betweenness": agreement.close,
    "weighted_closeness": agreement.close,
    "project": agreement.equal,
    "resource": agreement.equal,
}

Outcome = tuple[Run, dict[str, Any]]  # a peer's summary is empty


@dataclass(frozen=True)
class Contender:
    name: str
    # Arguments: task, edge list, a folder to create for the answer, timeout.
    solve: Callable[[str, Path, Path, float | None], Outcome]
    checks: Mapping[str, agreement.Check]  # a task that the system lacks is left out


def ours(partitions: int | None, options: Sequence[str] = ()) -> Contender:
    """socialmr, with its own choice of partitions for None."""

    def solve(task: str, edges: Path, output: Path, timeout: float | None) -> Outcome:
        forced: Command = ["--partitions", partitions] if partitions else []
        words = (first_id(edges) if word == START else word for word in TASKS[task])
        return socialmr(*words, edges, "-o", output, *forced, *options, timeout=timeout)

    return Contender("socialmr" if partitions else "socialmr (automatic)", solve, EXACT)


def textbook(options: Sequence[str] = ("-r", "local")) -> Contender:
    def solve(task: str, edges: Path, output: Path, timeout: float | None) -> Outcome:
        job = [sys.executable, "-m", f"benchmarks.peers.textbook_{task}"]
        # Hadoop's default of one reducer would leave cores idle.
        reducers = ["-D", f"mapreduce.job.reduces={spark.CORES}"]
        result = run([*job, *options, *reducers, edges], timeout)
        # Standard output is the one place where every runner can deliver.
        output.mkdir()
        (output / "part-00000").write_text(result.stdout)
        return result, {}

    checks = {"pagerank": agreement.ranks_without_sinks, "triangles": agreement.equal}
    return Contender("textbook", solve, checks)


def _library(name: str, checks: Mapping[str, agreement.Check]) -> Contender:
    def solve(task: str, edges: Path, output: Path, timeout: float | None) -> Outcome:
        program = [sys.executable, "-m", f"benchmarks.peers.with_{name}", task]
        with scratch() as folder:  # not timed: fills Numba's cache of compiled loops
            run([*program, input_of(task, "10k", folder), folder / "answer"])
        return run([*program, edges, output], timeout), {}

    return Contender(name, solve, checks)


def _spark(
    name: str, command: Callable[[str, Path, Path], Command], checks: Mapping[str, agreement.Check]
) -> Contender:
    def solve(task: str, edges: Path, output: Path, timeout: float | None) -> Outcome:
        return run(command(task, edges, output), timeout), {}

    return Contender(name, solve, checks)


def _exact(tasks: str, **others: agreement.Check) -> dict[str, agreement.Check]:
    return {task: EXACT[task] for task in tasks.split()} | others


_NETWORKIT = _exact(
    "pagerank triangles components paths lengths strong cores closeness eigenvector",
    weighted_closeness=agreement.close,
    weighted_betweenness=functools.partial(agreement.same_leaders, samples=WEIGHTED_SAMPLES),
    louvain=agreement.no_better_modularity,
    betweenness=agreement.same_leaders,
)
_SCIPY = _exact("pagerank triangles components communities eigenvector hits embed")
_SCIPY |= _exact("weighted_closeness project resource")
_IGRAPH = _exact("triangles components eigenvector hits constraint project")
_SPARK = _exact("triangles components", pagerank=agreement.ranks_without_sinks)
_GRAPHX = _SPARK | _exact("paths lengths strong", communities=agreement.labels_up_to_ties)

PEERS = {
    peer.name: peer
    for peer in (
        replace(ours(None, ["-r", "spark"]), name="spark"),  # socialmr again
        _library("scipy", _SCIPY),
        _library("networkit", _NETWORKIT),
        _library("igraph", _IGRAPH | {"pagerank": agreement.converged_ranks}),
        _spark("graphx", spark.graphx, _GRAPHX),
        _spark("graphx-tuned", spark.graphx_tuned, _exact("communities")),
        _spark("graphframes", spark.graphframes, _SPARK | _exact("communities cores")),
        textbook(),
    )
}

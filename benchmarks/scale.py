"""How socialmr's time and memory grow with the graph, and how evenly a hub's load is spread."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from benchmarks.contenders import TASKS, Outcome
from benchmarks.graphs import SIZES, hub_file, rmat_file
from benchmarks.measure import Command, Table, median_run, megabytes, scratch, socialmr

ARGUMENTS: dict[str, Command] = {**TASKS, "degree": ["degree"]}
# The summary key that measures a task's work. Triangles grow faster than edges.
WORK_KEY = {"pagerank": "rows", "degree": "rows", "triangles": "triangles"}


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks scale", description=__doc__)
    parser.add_argument("--sizes", nargs="*", choices=SIZES, default=["10M", "100M"])
    parser.add_argument("--tasks", nargs="+", choices=WORK_KEY, default=list(WORK_KEY))
    parser.add_argument("--partitions", type=int, help="for --sizes (socialmr's own choice)")
    parser.add_argument("--friends", type=int, default=1_000_000, help="the hub's; 0 for no hub")
    parser.add_argument("--background", choices=SIZES, default="1M", help="edges beside the hub")
    parser.add_argument("--timeout", type=float, help="seconds for each run")
    parser.add_argument("--rounds", type=int, default=3, help="of which the median counts (3)")
    options = parser.parse_args(argv)

    if options.sizes:
        growth(options.tasks, options.sizes, options.partitions, options.timeout, options.rounds)
    if options.friends:
        graphs = [rmat_file(options.background), hub_file(options.background, options.friends)]
        skew(options.tasks, graphs, options.timeout)


def growth(
    tasks: Sequence[str],
    sizes: Sequence[str],
    partitions: int | None,
    timeout: float | None,
    rounds: int,
) -> None:
    table = Table(
        "Growth from the first size",
        *("task", "edges", "time", "largest process", "partitions", "shuffled", "work"),
        *("time ratio", "work ratio", "time ratio over work ratio"),
    )
    for task in tasks:
        first: tuple[float, int] | None = None
        outcomes: dict[str, list[Outcome]] = {size: [] for size in sizes}
        for size in list(sizes) * rounds:
            outcomes[size].append(_measure(task, rmat_file(size), partitions, timeout))
        for size in sizes:
            result, summary = median_run([run for run, _ in outcomes[size]]), outcomes[size][0][1]
            work = summary.get(WORK_KEY[task])
            ratios: Sequence[str | None] = [None] * 3
            if first and work:
                slower, larger = result.seconds / first[0], work / first[1]
                ratios = [f"{ratio:.2f}" for ratio in (slower, larger, slower / larger)]
            elif work:
                first = result.seconds, work
            table.row(
                *(task, size, result.time, result.memory, summary.get("partitions")),
                megabytes(summary.get("shuffled_bytes")),
                f"{work:,} {WORK_KEY[task]}" if work else None,
                *ratios,
                **result.figures,
            )


def skew(tasks: Sequence[str], graphs: Sequence[Path], timeout: float | None) -> None:
    """The partition count is fixed, so that a graph with the hub compares with one without."""
    table = Table(
        "A hub, on 8 partitions",
        *("task", "graph", "time", "largest process", "heaviest reducer over mean"),
    )
    for task in tasks:
        for edges in graphs:
            result, summary = _measure(task, edges, 8, timeout)
            load = f"{summary['reducer_skew']:.2f}" if summary else None
            table.row(task, edges.stem, result.time, result.memory, load, **result.figures)


def _measure(task: str, edges: Path, partitions: int | None, timeout: float | None) -> Outcome:
    forced: Command = ["--partitions", partitions] if partitions else []
    with scratch() as folder:
        return socialmr(*ARGUMENTS[task], edges, "-o", folder / "answer", *forced, timeout=timeout)

"""What a superstep costs on the cluster of `make cluster-up`, beside a job that does nothing."""

import argparse
import statistics
import time
from typing import Any
from unittest import mock

import chains
from benchmarks.graphs import SIZES, rmat_file
from benchmarks.measure import Table, run
from chains.core.supersteps import Supersteps
from chains.runners.hadoop_site import HadoopSite


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks yarn", description=__doc__)
    parser.add_argument("--size", choices=SIZES, default="1M", help="edges (1M)")
    parser.add_argument("--supersteps", type=int, default=20)
    parser.add_argument("--reducers", type=int, default=2, help="for both")
    parser.add_argument("--empty-jobs", type=int, default=5)
    options = parser.parse_args(argv)

    empty = statistics.median(empty_job(options.reducers) for _ in range(options.empty_jobs))
    supersteps, summary = timed_pagerank(options.size, options.supersteps, options.reducers)
    table = Table("On YARN", "what", "jobs", "seconds", "a job, over the empty one")
    table.row("empty streaming job, median", 1, f"{empty:.1f}", "1.00")
    superstep = statistics.median(supersteps)
    table.row("PageRank superstep, median", 1, f"{superstep:.1f}", f"{superstep / empty:.2f}")
    triangles = chains.triangles(
        rmat_file(options.size), runner="hadoop", partitions=options.reducers
    )
    for name, whole in (("all of PageRank", summary), ("all of triangles", triangles.summary)):
        each = whole["seconds"] / whole["jobs"]
        table.row(name, whole["jobs"], f"{whole['seconds']:.1f}", f"{each / empty:.2f}")


def empty_job(reducers: int) -> float:
    """One `hadoop jar` call: one mapper with one line, and `cat` in both phases."""
    site = HadoopSite.find({})
    if not site.own_cluster:
        raise SystemExit("This suite needs the cluster of `make cluster-up`.")
    folder = f"hdfs:///tmp/socialmr-empty-{time.time_ns()}"
    store = site.storage().store(folder)
    store.write_bytes(f"{folder}/in", b"key\tvalue\n")
    command = [*site.hadoop_bin, "jar", str(site.own_cluster / "hadoop-streaming.jar")]
    command += ["-D", f"mapreduce.job.reduces={reducers}", "-D", "mapreduce.job.maps=1"]
    command += ["-input", f"{folder}/in", "-output", f"{folder}/out"]
    try:
        return run([*command, "-mapper", "cat", "-reducer", "cat"]).seconds
    finally:
        store.remove(folder)


def timed_pagerank(size: str, steps: int, reducers: int) -> tuple[list[float], dict[str, Any]]:
    """Each superstep is timed whole: the job, reading its figures, the journal and the deleting."""
    seconds = []
    advance = Supersteps.advance

    def timed(loop: Supersteps, **settings: Any) -> Any:
        started = time.perf_counter()
        figures = advance(loop, **settings)
        seconds.append(time.perf_counter() - started)
        return figures

    with mock.patch.object(Supersteps, "advance", timed):
        result = chains.pagerank(
            rmat_file(size), iterations=steps, runner="hadoop", partitions=reducers
        )
    return seconds, result.summary

"""socialmr against mrjob jobs with a record an edge, then alone on a larger graph for memory."""

import argparse
from pathlib import Path

from benchmarks.contenders import PEERS, ours, textbook
from benchmarks.contest import COLUMNS, Contest
from benchmarks.graphs import SIZES, rmat_file
from benchmarks.measure import Table

TASKS = ("pagerank", "triangles")


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks textbook", description=__doc__)
    parser.add_argument("--size", choices=SIZES, default="1M", help="edges for both (1M)")
    parser.add_argument("--large", choices=[*SIZES, "none"], default="10M", help="edges (10M)")
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=["pagerank"], help="for both")
    parser.add_argument(
        "--hadoop", type=Path, metavar="CONF", help="use -r hadoop -c CONF on --size"
    )
    parser.add_argument("--partitions", type=int, default=8, help="socialmr's (8)")
    parser.add_argument("--timeout", type=float, help="seconds for each run")
    parser.add_argument("--rounds", type=int, default=3, help="of which the median counts (3)")
    options = parser.parse_args(argv)

    alone = ours(options.partitions)
    both, where = [alone, PEERS["textbook"]], "on this machine"
    if options.hadoop and "triangles" in options.tasks:
        parser.error("the textbook triangles job is too heavy for a cluster on one machine")
    if options.hadoop:
        runner = ["-r", "hadoop", "-c", str(options.hadoop.resolve())]
        both, where = [ours(options.partitions, runner), textbook(runner)], "on Hadoop"
    table = Table(f"socialmr and the textbook jobs, {where}", *COLUMNS)
    edges = rmat_file(options.size)
    passed = [
        Contest(table, task, edges, options.timeout, options.rounds).hold(both)
        for task in options.tasks
    ]

    if options.large != "none":
        table = Table("Memory on a larger graph", *COLUMNS)
        edges = rmat_file(options.large)
        # SciPy is there to check the answers, which the textbook jobs would take hours to do.
        checked = [alone, PEERS["scipy"]]
        passed += [
            Contest(table, task, edges, options.timeout, options.rounds).hold(checked)
            for task in TASKS
        ]
    return 0 if all(passed) else 1

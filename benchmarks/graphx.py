"""socialmr beside GraphX and the other peers: the same file, the same cores, checked answers."""

import argparse

from benchmarks.contenders import PEERS, TASKS, ours
from benchmarks.contest import COLUMNS, Contest
from benchmarks.graphs import SIZES, input_of
from benchmarks.measure import Table


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks graphx", description=__doc__)
    parser.add_argument("--size", choices=SIZES, default="10M", help="edges (10M)")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--timeout", type=float, default=600, help="seconds for each run (600)")
    parser.add_argument("--rounds", type=int, default=3, help="of which the median counts (3)")
    parser.add_argument("--peers-only", action="store_true", help="leave socialmr out")
    options = parser.parse_args(argv)

    contenders = [] if options.peers_only else [ours(8), ours(None)]
    contenders += [PEERS[name] for name in options.peers]
    table = Table("socialmr and its peers", *COLUMNS)
    passed = []
    for task in options.tasks:
        file = input_of(task, options.size)
        passed.append(Contest(table, task, file, options.timeout, options.rounds).hold(contenders))
    return 0 if all(passed) else 1

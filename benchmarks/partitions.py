"""What many partitions cost: `degree` of one graph, cut into more and more."""

import argparse

from benchmarks.graphs import SIZES, rmat_file
from benchmarks.measure import Table, median_run, socialmr


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks partitions", description=__doc__)
    parser.add_argument("--size", choices=SIZES, default="1M", help="edges (1M)")
    parser.add_argument("--counts", nargs="+", type=int, default=[64, 256, 1024])
    parser.add_argument("--rounds", type=int, default=3, help="of which the median counts (3)")
    options = parser.parse_args(argv)

    edges = rmat_file(options.size)
    rounds = [
        [socialmr("degree", edges, "--partitions", count)[0] for count in options.counts]
        for _ in range(options.rounds)
    ]
    medians = [median_run(runs) for runs in zip(*rounds, strict=True)]
    table = Table("Many partitions", "partitions", "time", "time over first")
    for count, result in zip(options.counts, medians, strict=True):
        table.row(count, result.time, f"{result.seconds / medians[0].seconds:.1f}")

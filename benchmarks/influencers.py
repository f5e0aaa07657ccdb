"""The whole `influencers` pipeline on a generated file of the size of Yelp's of 2017."""

import argparse
import sys

from benchmarks import ROOT, WORK
from benchmarks.measure import Table, megabytes, run, socialmr

MEMORY_LIMIT = 2 * 10**9


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks influencers", description=__doc__)
    parser.add_argument("--users", type=int, default=1_000_000)
    parser.add_argument("--friendships", type=int, default=10_000_000)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--timeout", type=float, help="seconds")
    options = parser.parse_args(argv)

    users = WORK / f"yelp-{options.users}-{options.friendships}.json"
    if not users.exists():
        WORK.mkdir(exist_ok=True)
        size = "--users", options.users, "--friendships", options.friendships
        run([sys.executable, ROOT / "data" / "make_yelp.py", users, *size, "--generation", 2017])
    table = Table(
        f"influencers, {options.trials:,} trials",
        *("users", "friendships", "file", "time", "largest process", "jobs", "shuffled"),
        *("communities", "candidates", "best spread"),
    )
    result, summary = socialmr(
        "influencers", users, "--trials", options.trials, timeout=options.timeout
    )
    best = dict(zip(summary["columns"], summary["top"][0], strict=True)) if summary else {}
    table.row(
        *(options.users, options.friendships, megabytes(users.stat().st_size)),
        *(result.time, result.memory, summary.get("jobs")),
        megabytes(summary.get("shuffled_bytes")),
        *(summary.get("communities"), summary.get("candidates"), best.get("mean_spread")),
        **result.figures,
    )
    return 1 if result.timed_out or result.peak_bytes > MEMORY_LIMIT else 0

"""Ten questions of one undirected graph from Python, beside igraph and NetworKit.

Each system has a process of its own, and asks them all once before it is timed. So the times
hold loading, and neither imports nor compiling. NetworKit has no personalised PageRank.
"""

import argparse
import json
import statistics
import sys
from pathlib import Path

import numpy as np

from benchmarks.friends import GRAPHS
from benchmarks.graphs import rmat_file, write_edges
from benchmarks.measure import Table, run, scratch

SYSTEMS = ("socialmr", "igraph", "networkit")
# How far a question's figure may be from socialmr's, if not by rounding alone. Louvain's method
# is a heuristic, and each system estimates betweenness from a few sources of its own.
_LEEWAY = {"louvain": 0.1, "pagerank": 1e-3, "personalised": 1e-3, "betweenness": 0.5}


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks notebook", description=__doc__)
    parser.add_argument("--files", nargs="*", type=Path, default=[*GRAPHS.glob("email-Enron*")])
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args(argv)
    agree = True
    with scratch() as folder:
        for file in [*options.files, rmat_file("1M")]:
            edges = folder / "edges.tsv"  # without comments, as the peers need it
            write_edges(edges, *np.loadtxt(file, np.int64).T)
            agree &= _compare(file.name, edges, options.rounds)
    return 0 if agree else 1


def _compare(name: str, edges: Path, rounds: int) -> bool:
    """The systems take turns, and each question's time is its median."""
    program = [sys.executable, "-m", "benchmarks.peers.questions"]
    asked = [[json.loads(run([*program, s, edges]).stdout) for s in SYSTEMS] for _ in range(rounds)]
    seconds = [
        {question: statistics.median(run[question][0] for run in runs) for question in runs[0]}
        for runs in zip(*asked, strict=True)
    ]
    table, agree = Table(f"Ten questions of {name}", "question", *SYSTEMS, "figures"), True
    for question, (_, ours) in asked[0][0].items():
        figures = [answers[question][1] for answers in asked[0] if question in answers]
        is_alike = np.allclose(figures, ours, rtol=_LEEWAY.get(question, 1e-9), atol=0)
        times = (f"{own[question]:.3f} s" if question in own else None for own in seconds)
        said = ", ".join(f"{figure:.4g}" for figure in figures) + " DIFFER" * (not is_alike)
        table.row(question, *times, said)
        agree &= is_alike
    totals = [sum(own.values()) for own in seconds]
    table.row("all", *(f"{total:.2f} s" for total in totals), None)
    ratios = (sum(own.values()) / sum(map(seconds[0].__getitem__, own)) for own in seconds)
    table.row("time over socialmr's, for the same", *(f"{r:.2f}" for r in ratios), None)
    return agree

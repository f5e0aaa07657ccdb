"""Cliques beside NetworkX, and recommendations beside a textbook job, on public graphs."""

import argparse
import gzip
import sys
from pathlib import Path

from benchmarks import ROOT
from benchmarks.measure import Run, Table, run, scratch, socialmr

PEERS = Path(__file__).parent / "peers"
GRAPHS = ROOT.parent / "shared" / "data" / "graphs"


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks friends", description=__doc__)
    parser.add_argument("--cliques", type=Path, default=GRAPHS / "email-Enron.txt.gz", help="edges")
    parser.add_argument(
        "--recommend", type=Path, default=GRAPHS / "soc-LiveJournal1Adj.txt.gz", help="friend lists"
    )
    options = parser.parse_args(argv)
    table = Table(
        "Cliques and recommendations", "task", "socialmr", "peer", "its time", "ratio", "same rows"
    )

    def compare(task: str, source: Path, name: str, peer: Run, rows: str, columns: int) -> bool:
        socialmr(task, source)  # compiles the kernels, which happens once for an installation
        ours, _ = socialmr(task, source, "-o", folder / task)
        lines = "".join(part.read_text() for part in (folder / task).glob("part-*")).splitlines()
        same = sorted(line.split("\t")[:columns] for line in lines) == sorted(
            map(str.split, rows.splitlines())
        )
        table.row(task, ours.time, name, peer.time, f"{peer.seconds / ours.seconds:.1f}", same)
        return same

    with scratch() as folder:
        peer = run([sys.executable, PEERS / "networkx_cliques.py", options.cliques, folder / "nx"])
        cliques = compare(
            "cliques", options.cliques, "NetworkX", peer, (folder / "nx").read_text(), 3
        )
        # Unpacked, so that mrjob can split it over the cores.
        lists, unpack = (
            folder / "lists.txt",
            gzip.decompress if options.recommend.suffix == ".gz" else bytes,
        )
        lists.write_bytes(unpack(options.recommend.read_bytes()))
        peer = run(
            [sys.executable, PEERS / "textbook_recommend.py", "-r", "local", "--no-conf", lists]
        )
        recommend = compare("recommend", lists, "textbook mrjob", peer, peer.stdout, 4)
    return 0 if cliques and recommend else 1

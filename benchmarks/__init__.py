"""Benchmarks of socialmr and its peers. Run a suite with ``python -m benchmarks SUITE``."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "benchmarks" / "work"

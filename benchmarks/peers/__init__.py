"""Other systems, each a process that reads an edge list and writes ``id<TAB>answer`` lines.

Peers may rely on integer ids and on distinct edges without loops. socialmr may not, which
favours them.
"""

from pathlib import Path

from mr_jobs.tuning import avoid_slow_sorting

avoid_slow_sorting()  # as socialmr does

PAGERANK_STEPS = 20
LABEL_STEPS = 5
DAMPING = 0.85
SAMPLES = 256
WEIGHTED_SAMPLES = 64
TOLERANCE = 1e-8  # of an eigenvector


def first_id(edges: Path) -> int:
    """Where a search starts."""
    with edges.open() as lines:
        return int(next(lines).split()[0])

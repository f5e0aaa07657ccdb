"""Each node's number of maximal cliques and the size of its largest: EDGES OUTPUT."""

import sys
from collections import Counter
from pathlib import Path

import networkx as nx

if __name__ == "__main__":
    counts: Counter[str] = Counter()
    largest: Counter[str] = Counter()
    for clique in nx.find_cliques(nx.read_edgelist(sys.argv[1])):
        counts.update(clique)
        for node in clique:
            largest[node] = max(largest[node], len(clique))
    Path(sys.argv[2]).write_text("".join(f"{n}\t{counts[n]}\t{largest[n]}\n" for n in counts))

"""Other systems, each a process that reads an edge list and writes ``id<TAB>answer`` lines.

Peers may rely on integer ids and on distinct edges without loops. socialmr may not, which
favours them.
"""

PAGERANK_STEPS = 20
LABEL_STEPS = 5
DAMPING = 0.85

"""The `embed` command."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from chains.commands import Flag, GraphOptions, InputError, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import Follows, GraphInput, load_for
from mr_jobs.network.embed import BLOCK, AverageBlock, WriteEmbedding


@analysis("socialmr embed data/friends.tsv --dimensions 4")
def embed(
    given: GraphInput,
    *,
    dimensions: Annotated[int, Flag("numbers for each node", "N", low=1, high=1024)] = 128,
    step_weights: Annotated[
        Sequence[float], Flag("the weight of each mean over friends (default: 0,0,1,4)", "W,...")
    ] = (0, 0, 1, 4),
    random_seed: Annotated[int, Flag("decides each node's first vector", "N")] = 0,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Give each node a vector for machine learning. Nodes in one neighbourhood get like ones.

    The method is FastRP. For scikit-learn, take frame().set_index("id").
    """
    weights = np.array(step_weights, float)
    if not (weights.any() and (np.abs(weights) < 1e300).all()):
        raise InputError("--step-weights must be finite and not all 0, as in 0,0,1,4.")
    given.options["step_weights"] = weights.tolist()
    counted, kept = (np.flatnonzero(weights) + 1).tolist(), weights[weights != 0].tolist()
    given.chain.has_wide_messages = True
    graph = load_for(AverageBlock, given, Follows.FLAG)
    settings = {"counted": counted, "most_updates": counted[-1], "random_seed": random_seed}
    blocks = [
        graph.run(AverageBlock, first=first, width=min(BLOCK, dimensions - first), **settings)
        for first in range(0, dimensions, BLOCK)
    ]
    rows = graph.with_tables(*blocks).run(WriteEmbedding, dimensions=dimensions, weights=kept)
    return rows.with_summary(dimensions=dimensions)

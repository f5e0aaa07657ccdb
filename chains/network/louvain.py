"""The levels of the Louvain method."""

from chains.engine import JobOutput, Loaded
from mr_jobs.graph import fits_one_task
from mr_jobs.network.components import LabelComponents
from mr_jobs.network.louvain.connecting import ConnectedParts, SendLabels
from mr_jobs.network.louvain.finish import FinishLevels
from mr_jobs.network.louvain.first_level import FirstLevel
from mr_jobs.network.louvain.level import NextLevel
from mr_jobs.network.louvain.moving import MoveNodes


def louvain(graph: Loaded, random_seed: int, resolution: float, weighted: bool) -> JobOutput:
    """Which levels one task takes does not depend on the partition count, so the answer cannot."""
    level = graph.run(FirstLevel, weighted=weighted)
    chance = resolution / (level.aggregates.count("volume") or 1)
    settings = {"chance": chance, "random_seed": random_seed, "level": 0}
    while not (fits := fits_one_task(level.aggregates.count("arcs"))):
        moves = graph.with_tables(level).run(MoveNodes, **settings)
        if not any(step.count("moved") for step in moves.steps):
            break
        level = graph.run(NextLevel, level, moves)
        settings["level"] += 1
    labels = graph.run(FinishLevels, level, gathers=fits, **settings)
    if settings["level"]:  # moving all at once overshoots, which this takes back
        first = graph.run(FirstLevel, weighted=weighted)
        labels = graph.with_tables(first).run(MoveNodes, labels, refines=True, **settings)
    parts = graph.run(ConnectedParts, graph.run(SendLabels, labels))
    return graph.run(SendLabels, graph.run(LabelComponents, parts))

"""What `betweenness` and `closeness` share: searches from every node, or from enough of them."""

import math
from typing import Annotated

from chains.commands import Flag, InputError
from chains.engine import JobOutput
from chains.graph import Follows, GraphInput
from chains.network.centrality_searches import Searches
from mr_jobs.network.centrality.scores import AddUpCredit, WriteScores
from mr_jobs.network.centrality.whole import WEIGHTED_ARCS, fits_whole

Samples = Annotated[
    int | None, Flag("searches to make; 0 is exact (default: as many as it takes)", "N", low=0)
]
Lengths = Annotated[bool, Flag("weights are lengths (default: count hops)")]
SampleSeed = Annotated[int, Flag("decides which nodes are sampled", "N")]

EXACT_WORK = 10**10  # nodes times edges
BUDGET = 10**11  # samples times the nodes and edges together
FIRST_SAMPLES = 256
WANTED_ERROR = 0.02  # so that 10% is five standard errors


def score_nodes(
    given: GraphInput, weighted: bool, samples: int | None, random_seed: int
) -> JobOutput:
    """The rows of the measure that the chain's command names."""
    chain = given.chain
    graph = given.load(Follows.DECLARATION, weighted=weighted, meaning="length", is_light=False)
    nodes, edges, directed = (
        graph.settings["nodes"],
        chain.facts["rows"],
        graph.settings["directed"],
    )
    if weighted or (not samples and nodes * edges > EXACT_WORK):  # counting them takes a job
        graph.side_inputs[0].wait()
        edges = chain.facts["edges"]
    if weighted and edges > (most := WEIGHTED_ARCS // (1 if directed else 2)):
        raise InputError(
            f"{chain.input_name} has {edges:,} edges, but --weighted searches hold all of them in "
            f"each task, and so take {most:,} at most. Count hops, or choose a part with --where."
        )
    is_whole = weighted or chain.partitions == 1 or fits_whole(nodes, edges, directed)
    sample = {"measure": chain.command, "weighted": weighted, "random_seed": random_seed}
    searches = Searches(graph, is_whole, sample)
    if samples is None and nodes * edges > EXACT_WORK:
        samples, credit = _sample(searches, nodes, max(FIRST_SAMPLES, BUDGET // (nodes + edges)))
    else:
        samples = min(samples or nodes, nodes)
        credit = searches.run(0, samples)
    return graph.run(WriteScores, *credit, samples=samples, **searches.sample)


def _sample(searches: Searches, nodes: int, most: int) -> tuple[int, list[JobOutput]]:
    """Add rounds until the leaders' error is small. Gives how many samples, and their credit."""
    graph, searched, samples = searches.graph, 0, FIRST_SAMPLES
    credit: list[JobOutput] = []
    while most < nodes or 2 * samples < nodes:  # past half the nodes, exact costs little more
        credit += searches.run(searched, samples)
        credit = [graph.run(AddUpCredit, *credit, samples=samples, **searches.sample)]
        error = credit[0].summary["relative_error"]
        if error < WANTED_ERROR:
            return samples, credit
        if samples == most:
            graph.chain.notes.append(
                f"The budget ran out at {samples:,} samples, with a standard error of {error:.1%} "
                "among the leaders. For less, give --samples a larger number, or 0."
            )
            return samples, credit
        graph.chain.progress.note(f"an error of {error:.1%} at {samples:,} samples")
        growth = min(4, max(1.25, 1.1 * (error / WANTED_ERROR) ** 2))
        searched, samples = samples, min(most, math.ceil(samples * growth))
    return nodes, searches.run(0, nodes)

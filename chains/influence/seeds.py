"""The `seeds` command."""

import itertools
from dataclasses import dataclass
from typing import Annotated

from chains.commands import Flag, GraphOptions, InputError, Unpack
from chains.engine import JobOutput, Loaded, analysis
from chains.graph import GraphInput
from chains.influence.model import ModelName, Probability, RandomSeed, SpreadModel, Weights
from chains.influence.sample_size import Guarantee
from chains.influence.spreading import spread_along
from mr_jobs.influence.model.coins import word_count
from mr_jobs.influence.seeds.greedy import PickSeeds, WriteSeeds
from mr_jobs.influence.seeds.sampling import ReverseEdges, SampleStep

# So few samples cost less than the jobs of a pilot that might save some of them.
FEW_SAMPLES = 100_000


@analysis("socialmr seeds data/friends.tsv -k 5")
def seeds(
    given: GraphInput,
    *,
    k: Annotated[int, Flag("how many seeds to pick", "K", ("-k",), low=1)],
    epsilon: Annotated[
        float, Flag("reach 1 - 1/e - E of the best spread, or more", "E", low=0.001, high=0.6)
    ] = 0.1,
    model: ModelName = "independent",
    probability: Probability = None,
    random_seed: RandomSeed = 0,
    weights: Weights = None,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Pick the K nodes from which influence spreads furthest together.

    Uses reverse influence sampling. If nothing in the file shows a direction, it asks.
    """
    spreading = SpreadModel.of(given)
    graph = spreading.load(given)
    if k > (nodes := graph.settings["nodes"]):
        raise InputError(
            f"-k is {k:,}, but {given.chain.input_name} has only {nodes:,} nodes. "
            "Ask for that many seeds or fewer."
        )
    backwards = spread_along(graph, graph.run(ReverseEdges, spreading.weigh(graph)))
    sampler = _Sampler(graph, backwards, k, random_seed)
    samples = _samples_needed(sampler, Guarantee(nodes, k, epsilon))
    return graph.run(WriteSeeds, sampler.pick(samples), trials=samples)


@dataclass
class _Sampler:
    graph: Loaded
    backwards: Loaded
    k: int
    random_seed: int
    words_drawn: int = 0

    def pick(self, samples: int) -> JobOutput:
        """Draw samples that no earlier call has seen, and pick seeds that cover them."""
        active = self.backwards.run(
            SampleStep, trials=samples, first_word=self.words_drawn, random_seed=self.random_seed
        )
        self.words_drawn += word_count(samples)
        sampled = self.graph.with_tables(active)
        picks = sampled.run(PickSeeds, trials=samples, k=self.k)
        while (picked := picks.aggregates.count("picked")) < self.k:
            picks = sampled.run(PickSeeds, picks, trials=samples, k=self.k, picked=picked)
        return picks


def _samples_needed(sampler: _Sampler, guarantee: Guarantee) -> int:
    """Run pilots until a further one could not save more than it costs."""
    least_spread = float(guarantee.k)
    for pilot in itertools.count():
        size = guarantee.pilot_samples(pilot)
        if guarantee.samples_needed(least_spread) <= max(FEW_SAMPLES, 4 * size):
            break
        covered = sampler.pick(size).aggregates.count("covered")
        least_spread = max(least_spread, guarantee.least_spread(pilot, covered))
        if 2 * least_spread >= covered * guarantee.nodes / size:
            break
    return guarantee.samples_needed(least_spread)

"""The `seeds` command."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any

from chains.commands import Flag, GraphOptions, InputError, Unpack, plural
from chains.commands.inputs import listed
from chains.engine import JobOutput, Loaded, analysis
from chains.graph import Follows, GraphInput
from chains.influence.model import ModelName, Probability, RandomSeed, SpreadModel, Weights
from chains.influence.sample_size import Guarantee, log_affordable, log_choices
from chains.influence.spreading import spread_along
from mr_jobs.engine.coins import word_count
from mr_jobs.formats.graphs.conditions import Condition
from mr_jobs.influence.seeds.costs import PriceNodes, affords
from mr_jobs.influence.seeds.greedy import PickSeeds, WriteSeeds
from mr_jobs.influence.seeds.sampling import ReverseEdges, SampleStep

# So few samples cost less than the jobs of a pilot that might save some of them.
FEW_SAMPLES = 100_000


@analysis(
    "socialmr seeds data/friends.tsv -k 5",
    "socialmr seeds data/friends.tsv --vertices data/fees.csv --cost fee --budget 500 --compare",
)
def seeds(
    given: GraphInput,
    *,
    k: Annotated[int | None, Flag("how many seeds to pick", "K", ("-k",), low=1)] = None,
    cost: Annotated[str | None, Flag("the attribute that is a seed's price", "COLUMN")] = None,
    budget: Annotated[float | None, Flag("the most to spend, in place of -k", "B", low=0)] = None,
    among: Annotated[
        Iterable[str] | None, Flag("pick only nodes that pass", "CONDITION", is_repeated=True)
    ] = None,
    compare: Annotated[bool, Flag("add what the best-connected and random seeds reach")] = False,
    epsilon: Annotated[
        float, Flag("reach 1 - 1/e - E of the best spread, or more", "E", low=0.001, high=0.6)
    ] = 0.1,
    model: ModelName = "independent",
    probability: Probability = None,
    random_seed: RandomSeed = 0,
    weights: Weights = None,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Pick the nodes from which influence spreads furthest together: K of them, or on a budget.

    Uses reverse influence sampling. If nothing in the file shows a direction, it asks.
    """
    if not (cost and budget and not k) and not (k and not cost and budget is None):
        raise InputError("Give either -k, or both --cost and a --budget above 0.")
    conditions = {text: Condition.parse(text).name for text in listed(among or ())}
    spreading, chain = SpreadModel.of(given), given.chain
    graph = spreading.load(given, Follows.OR_ASKS, *conditions.values(), *filter(None, [cost]))
    known, nodes, limit = given.files.attributes, graph.settings["nodes"], k or budget or 0
    priced = graph.run(
        PriceNodes,
        attribute=known.required("--cost", cost) if cost else "",
        budget=limit,
        among={c: n if n == "id" else known.required("--among", n) for c, n in conditions.items()},
        time_format=given.files.selection.time_format,
    )
    backwards = spread_along(graph, graph.run(ReverseEdges, spreading.weigh(graph)))
    if (count := priced.aggregates.count("open")) < (k or 1):
        asked = f"-k is {k:,}" if k else f"--budget is {budget:g}"
        which = " that pass --among" * bool(among) + " that cost no more" * (not k)
        raise InputError(
            f"{asked}, but {chain.input_name} has only {plural(count, 'node')}{which}. "
            + ("Ask for that many seeds or fewer" if k else "Raise the budget")
            + (", or check the condition and its spelling." if among else ".")
        )
    if unpriced := priced.aggregates.count("unpriced"):
        chain.notes.append(f"{plural(unpriced, 'node')} without a {cost} could not be chosen.")
    limits = {"budget": limit, "fills": bool(k), "random_seed": random_seed}
    sampler = _Sampler(
        graph.with_tables(priced), backwards, limits, min(priced.aggregates.each("cheapest"))
    )
    choices = log_choices(count, k) if k else log_affordable(priced.aggregates)
    samples = _samples_needed(sampler, Guarantee(nodes, choices, epsilon), k or 1)
    sampled = sampler.draw(samples)
    picks = {"seeds": sampler.best(sampled)}
    summary: dict[str, Any] = (
        {} if k else {"cost": min(limit, picks["seeds"].aggregates.total("cost"))}
    )
    for order in ("degree", "random") if compare else ():
        picks[order], _ = sampler.pick(sampled, order=order, fills=True)
        summary[f"{order}_spread"] = picks[order].aggregates.count("covered") * nodes / samples
    summary["reach"] = {name: each.aggregates.joined("reach") for name, each in picks.items()}
    return graph.run(WriteSeeds, picks["seeds"], trials=samples).with_summary(**summary)


@dataclass
class _Sampler:
    graph: Loaded
    backwards: Loaded
    limits: dict[str, Any]
    cheapest: float
    words_drawn: int = 0

    def draw(self, samples: int) -> Loaded:
        """Samples that no earlier call has seen."""
        settings = {"first_word": self.words_drawn, "random_seed": self.limits["random_seed"]}
        active = self.backwards.run(SampleStep, trials=samples, **settings)
        self.words_drawn += word_count(samples)
        settings = self.graph.settings | self.limits | {"trials": samples}
        return replace(self.graph.with_tables(active), settings=settings)

    def best(self, sampled: Loaded) -> JobOutput:
        """Cheap seeds can leave no money for a dear one that beats them all. It then goes first."""
        picks, (alone, node) = self.pick(sampled)
        is_best = picks.aggregates.count("covered") >= alone
        return picks if is_best else self.pick(sampled, first=-node)[0]

    def pick(self, sampled: Loaded, **settings: Any) -> tuple[JobOutput, list[int]]:
        """Also the gain of the best seed alone, and its negated node."""
        picks = sampled.run(PickSeeds, **settings)
        best_alone, budget = max(picks.steps[0].each("best_alone")), self.limits["budget"]
        while picks.aggregates.count("held_back"):
            if not affords(budget, picks.aggregates.total("cost") + self.cheapest):
                break
            picks = sampled.run(
                PickSeeds, picks, picked=picks.aggregates.count("picked"), **settings
            )
        return picks, best_alone


def _samples_needed(sampler: _Sampler, guarantee: Guarantee, least_spread: float) -> int:
    """Run pilots until a further one could not save more than it costs."""
    for pilot in itertools.count():
        size = guarantee.pilot_samples(pilot)
        if guarantee.samples_needed(least_spread) <= max(FEW_SAMPLES, 4 * size):
            break
        covered = sampler.best(sampler.draw(size)).aggregates.count("covered")
        least_spread = max(least_spread, guarantee.least_spread(pilot, covered))
        if 2 * least_spread >= covered * guarantee.nodes / size:
            break
    return guarantee.samples_needed(least_spread)

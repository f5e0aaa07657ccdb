"""The options that say how influence passes along an edge, and the graph that they give."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from chains.commands import Flag, InputError
from chains.engine import JobOutput, Loaded
from chains.graph import Follows, GraphInput
from mr_jobs.formats.graphs.yelp import TRAITS
from mr_jobs.influence.impact import DEFAULT_WEIGHTS
from mr_jobs.influence.model.chances import WeighEdges
from mr_jobs.influence.model.threshold import StackEdges

MAX_TRIALS = 10_000_000
_RULES = ("column", "weighted", "impact")

Probability = Annotated[
    str | float | None,
    Flag(
        "an edge's chance: a number, column (the third), weighted (1 / the target's in-degree) "
        "or impact (the sender's). Default: impact for Yelp users, otherwise weighted",
        "P",
    ),
]
ModelName = Annotated[
    Literal["independent", "threshold"],
    Flag("each edge gets one try, or a node's active in-edges must add up to its random threshold"),
]
Weights = Annotated[
    Sequence[str] | None,
    Flag(f"replace the weights of impact, among {', '.join(DEFAULT_WEIGHTS)}", "NAME=W,..."),
]
Trials = Annotated[int, Flag("cascades to simulate", "N", low=1, high=MAX_TRIALS)]
RandomSeed = Annotated[int, Flag("the same seed gives the same result", "N", low=0)]


@dataclass(frozen=True)
class SpreadModel:
    probability: float | str
    weights: dict[str, float] | None  # None unless the input is Yelp users
    random_seed: int

    @classmethod
    def of(cls, given: GraphInput) -> "SpreadModel":
        """From a call's options and the format of its input, before any job runs."""
        rule = _parse_probability(given.options["probability"])
        weights = parse_weights(given.options["weights"])
        if rule == "impact":
            require_yelp(given, "--probability impact", "Pass a number, column or weighted")
        elif given.options["weights"] is not None:
            require_yelp(given, "--weights", "Leave that option out")
        is_yelp = not given.other_than_yelp()
        if is_yelp and rule == "column":
            raise InputError(
                f"{given.chain.input_name} has no column of probabilities. "
                "Pass a number, weighted or impact as --probability."
            )
        if rule is None:
            rule = "impact" if is_yelp else "weighted"
        return cls(rule, weights if is_yelp else None, given.options["random_seed"])

    def load(self, given: GraphInput, follows: Follows = Follows.OR_ASKS, *more: str) -> Loaded:
        """With *more* attributes than impact needs."""
        weighted, traits = self.probability == "column", [*more, *TRAITS * bool(self.weights)]
        return given.load(
            follows, weighted=weighted, meaning="probability", attributes=traits, is_light=False
        )

    def weigh(self, graph: Loaded, **settings: Any) -> JobOutput:
        """Leaves each partition its `Chances`."""
        job = StackEdges if graph.chain.options["model"] == "threshold" else WeighEdges
        chances = graph.run(job, **vars(self), **settings)
        if overfull := sorted(chances.steps[-2].joined("overfull")):
            _, name, total = overfull[0]
            raise InputError(
                f"{graph.chain.input_name}: the probabilities of the edges into {name!r} add up "
                f"to {total:.6g}, but --model threshold needs 1 or less. Pass --probability "
                "weighted, or leave out --model."
            )
        graph.chain.facts["probability"] = self.probability
        return chances


def require_yelp(given: GraphInput, what: str, remedy: str) -> None:
    if others := given.other_than_yelp():
        raise InputError(
            f"{others[0]} is not a Yelp user file, and {what} needs each user's votes, fans and "
            f"reviews. {remedy}."
        )


def parse_weights(items: Sequence[str] | None) -> dict[str, float]:
    """The weights of impact. Figures that are not named weigh nothing.

    >>> parse_weights(["fans=0.75", "elite = 0.25"])
    {'fans': 0.75, 'elite': 0.25}
    """
    if items is None:
        return DEFAULT_WEIGHTS
    weights: dict[str, float] = {}
    for item in items or [""]:
        name, _, value = map(str.strip, item.partition("="))
        if name not in DEFAULT_WEIGHTS or name in weights or not _is_fraction(value):
            raise InputError(
                f"--weights cannot use {item!r}. Give NAME=WEIGHT, with a weight from 0 to 1 and "
                f"each name once, among {', '.join(DEFAULT_WEIGHTS)}."
            )
        weights[name] = float(value)
    if (total := math.fsum(weights.values())) > 1 + 1e-9:
        raise InputError(
            f"--weights add up to {total:g}, but an impact is a probability. "
            "Scale them down to a sum of 1 or less."
        )
    return weights


def _parse_probability(given: str | float | None) -> str | float | None:
    if given is None or given in _RULES:
        return given
    if not _is_fraction(given):
        raise InputError(
            f"--probability must be a number from 0 to 1, or one of {', '.join(_RULES)}, "
            f"not {given!r}."
        )
    return float(given)


def _is_fraction(value: str | float) -> bool:
    try:
        return 0 <= float(value) <= 1
    except (TypeError, ValueError, OverflowError):
        return False

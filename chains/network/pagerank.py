"""The `pagerank` command."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from chains.commands import Flag, GraphOptions, InputError, Unpack
from chains.commands.values import id_text, is_number
from chains.engine import JobOutput, Loaded, analysis
from chains.graph import Follows, GraphInput, load_for, write_state
from mr_jobs.network.pagerank import TOLERANCE, ClassicPageRank, PageRank, WeightedPageRank


@analysis(
    "socialmr pagerank data/friends.tsv",
    "socialmr pagerank data/friends.tsv --personalize 1,2",
)
def pagerank(
    given: GraphInput,
    *,
    damping: Annotated[float, Flag("the chance of following an edge", "D", low=0, high=1)] = 0.85,
    tolerance: Annotated[float, Flag("stop below this total change", "T", low=0)] = TOLERANCE,
    iterations: Annotated[int | None, Flag("take exactly this many steps", "N", low=0)] = None,
    weighted: Annotated[bool, Flag("follow edges in proportion to their weight")] = False,
    personalize: Annotated[
        Sequence[str | int] | Mapping[Any, float] | None, Flag("restart at these ids only", "A,B")
    ] = None,
    variant: Annotated[
        Literal["standard", "classic"], Flag("classic is the formula of Spark's example")
    ] = "standard",
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Rank nodes by PageRank.

    Ranks sum to 1. If nothing in the file shows whether edges have a direction, it asks.
    """
    if variant == "classic" and (weighted or personalize):
        raise InputError("--variant classic has no weights or restarts. Use the standard variant.")
    restarts = {} if personalize is None else _restart_weights(personalize)
    given.options["personalize"] = restarts if isinstance(personalize, Mapping) else list(restarts)
    settings = {"damping": damping, "tolerance": tolerance, "personalize": _shares(restarts)}
    program = WeightedPageRank if weighted else PageRank
    program = ClassicPageRank if variant == "classic" else program
    graph = load_for(program, given, Follows.UNASKED if variant == "classic" else Follows.OR_ASKS)
    return write_state(graph, iterate_ranks(graph, program, iterations, settings))


def _restart_weights(given: Sequence[str | int] | Mapping[Any, float]) -> dict[str, float]:
    """In order, so that equal calls have equal options."""
    if not given:
        raise InputError("--personalize needs at least one id.")
    if not isinstance(given, Mapping):
        return dict.fromkeys(sorted(map(str, given)), 1)
    weights = {id_text(node) or str(node): weight for node, weight in given.items()}
    if len(weights) < len(given):
        raise InputError("Two ids of personalize read the same, as 1 and '1' do. Keep one.")
    are_usable = all(is_number(weight) and 0 <= weight < 1e300 for weight in weights.values())
    if not are_usable or not any(weights.values()):
        raise InputError("The weights of personalize must be finite, 0 or more, and not all 0.")
    return dict(sorted(weights.items()))


def _shares(weights: dict[str, float]) -> dict[str, float]:
    total = sum(weights.values())
    return {node: weight / total for node, weight in weights.items()}


def iterate_ranks(
    graph: Loaded,
    program: type[PageRank] = PageRank,
    iterations: int | None = None,
    settings: dict[str, Any] | None = None,
) -> JobOutput:
    """Leaves each partition its ranks as `State`."""
    exactly = {} if iterations is None else {"most_updates": iterations, "stops_when_done": False}
    return graph.run(program, **exactly, **settings or {})

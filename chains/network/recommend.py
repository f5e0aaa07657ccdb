"""The `recommend` command."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from chains.commands import Flag, GraphOptions, InputError, Unpack
from chains.engine import JobOutput, Loaded, analysis
from chains.graph import GraphInput
from chains.network.project import MaxPairs, check_pairs
from mr_jobs.graph import check_found
from mr_jobs.network.project import CountPairs
from mr_jobs.network.recommend.holdout import CountHits, HideEdges
from mr_jobs.network.recommend.job import RecommendStep
from mr_jobs.network.recommend.walk import Walk
from mr_jobs.network.recommend.write import WriteRecommendations


@analysis(
    "socialmr recommend data/friends.tsv --for 1,2",
    "socialmr recommend data/friends.tsv --score resource --holdout 0.1",
    "socialmr recommend data/films.csv --bipartite --top 3 --per-user",
)
def recommend(
    given: GraphInput,
    *,
    score: Annotated[
        Literal["resource", "adamic-adar", "jaccard"] | None,
        Flag("rank by this (default: mutual friends)"),
    ] = None,
    max_hops: Annotated[int, Flag("how far to look", "N", low=2)] = 2,
    top: Annotated[int, Flag("candidates for each user; 0 for all", "N", low=0)] = 10,
    users: Annotated[Sequence[str] | None, Flag("only for these ids", "A,B", ("--for",))] = None,
    per_user: Annotated[bool, Flag("write a row per user")] = False,
    holdout: Annotated[
        float, Flag("hide this share of the edges, and count those found", "F", low=0, high=1)
    ] = 0,
    random_seed: Annotated[int, Flag("decides which edges are hidden", "N")] = 0,
    max_pairs: MaxPairs = 500_000_000,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Recommend friends: the nearest non-friends with the most mutual friends.

    With --bipartite, it recommends items to the users of the first column, by a random walk.
    The result is exact. With --directed, hops follow the edges.
    """
    if users is not None and not users:
        raise InputError("--for needs at least one id.")
    given.options["users"] = users = users and sorted(set(users))
    graph, sides = given.load(is_light=False), given.files.sides
    if sides and (score or max_hops > 3):
        raise InputError("--bipartite ranks by a walk of three steps. Drop --score and --max-hops.")
    if sides and holdout and not all(user.startswith(f"{sides[0]}:") for user in users or ()):
        raise InputError(f"--holdout counts for {sides[0]}. Name only those with --for.")
    if any(dialect.two_kinds for dialect in given.files.dialects.values()):
        raise InputError(
            f"{given.chain.input_name}: its two columns seem to be different things. Choose:\n"
            "  With --bipartite, those of the first column get candidates from the second.\n"
            "  With --format edges, each node gets others like itself."
        )
    search: dict[str, Any] = {"top": top, "users": users, "score": score or ""}
    search |= {"side": sides[0], "score": Walk.score, "directed": False} if sides else {}
    graph = Loaded(graph.chain, graph.side_inputs, graph.settings | search)
    if holdout:
        rest = graph.run(HideEdges, share=holdout, random_seed=random_seed)
        graph = Loaded(graph.chain, [rest], graph.settings)
    found = _walk(graph, max_pairs) if sides else graph.run(RecommendStep, max_hops=max_hops)
    graph = graph.with_tables(found)
    hits = graph.run(CountHits).summary if holdout else {}
    return graph.run(WriteRecommendations, per_user=per_user).with_summary(**hits)


def _walk(graph: Loaded, max_pairs: int) -> JobOutput:
    """Its work follows the pairs of items that share a user."""
    counted = graph.run(CountPairs).aggregates
    check_found(
        "--for",
        graph.settings["users"] or (),
        counted,
        f"Write the side too, as in {graph.settings['side']}:1",
    )
    items = counted.count("others")
    pairs = min(counted.count("pairs"), min(items, counted.count("wanted")) * items // 2)
    check_pairs(graph, counted, pairs, max_pairs, "--where 'id!=ID', name a few users with --for")
    return graph.run(Walk)

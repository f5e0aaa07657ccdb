"""The `recommend` command."""

from collections.abc import Sequence
from typing import Annotated

from chains.commands import Flag, GraphOptions, InputError, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import GraphInput
from mr_jobs.network.recommend.job import RecommendStep, WriteRecommendations


@analysis(
    "socialmr recommend data/friends.tsv --for 1,2",
    "socialmr recommend data/friends.tsv --max-hops 3 --top 5 --per-user",
)
def recommend(
    given: GraphInput,
    *,
    max_hops: Annotated[int, Flag("how far to look", "N", low=2)] = 2,
    top: Annotated[int, Flag("candidates for each user; 0 for all", "N", low=0)] = 10,
    users: Annotated[Sequence[str] | None, Flag("only for these ids", "A,B", ("--for",))] = None,
    per_user: Annotated[bool, Flag("write a row per user")] = False,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Recommend friends: the nearest non-friends with the most mutual friends.

    The result is exact. With --directed, hops follow the edges.
    """
    if users is not None and not users:
        raise InputError("--for needs at least one id.")
    given.options["users"] = users = users and sorted(set(users))
    search = {"max_hops": max_hops, "top": top, "users": users}
    graph = given.load(out_edges_only=True, is_light=False)
    found = graph.run(RecommendStep, **search)
    return graph.run(WriteRecommendations, found, users=users, per_user=per_user)

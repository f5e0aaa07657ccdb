"""The `influencers` command."""

from typing import Annotated

from chains.commands import Flag, GraphOptions, InputError, Unpack
from chains.engine import JobOutput, analysis
from chains.graph import Follows, GraphInput
from chains.influence.model import ModelName, Probability, RandomSeed, SpreadModel, Trials, Weights
from chains.influence.spreading import fits_every_task, spread_along
from chains.network.communities import Communities, find_communities
from chains.network.pagerank import iterate_ranks
from mr_jobs.influence.influencers.candidates import ChooseCandidates
from mr_jobs.influence.influencers.write import WriteInfluencers
from mr_jobs.influence.model.spread import SpreadStep


@analysis(
    "socialmr influencers data/yelp_users.json",
    "socialmr influencers data/friends.tsv --candidates 2 --whole-graph",
)
def influencers(
    given: GraphInput,
    *,
    candidates: Annotated[int, Flag("users to try in each community", "N", low=1)] = 5,
    whole_graph: Annotated[bool, Flag("let cascades leave their community")] = False,
    communities: Communities = "louvain",
    model: ModelName = "independent",
    probability: Probability = None,
    trials: Trials = 1000,
    random_seed: RandomSeed = 0,
    weights: Weights = None,
    **options: Unpack[GraphOptions],
) -> JobOutput:
    """Find the most influential users of each community.

    Takes each community's users of highest PageRank, and simulates cascades from each of them.
    """
    spreading = SpreadModel.of(given)
    graph = spreading.load(given, Follows.FLAG)
    if not graph.side_inputs[0].aggregates.count("arcs"):
        raise InputError(
            f"No two users of {given.chain.input_name} are friends, so none can influence another. "
            "Give the whole user file, or pass --all-friends."
        )
    ranks = iterate_ranks(graph)
    graph = graph.with_tables(find_communities(graph, communities, random_seed=random_seed))
    chances = spreading.weigh(graph, within_communities=not whole_graph)
    chosen = graph.with_tables(chances).run(
        ChooseCandidates,
        ranks,
        candidates=candidates,
        whole_graph=whole_graph,
        tells_all=fits_every_task(graph),
    )
    lanes = {"trials": trials, "tracks": chosen.aggregates.largest("tracks")}
    spread = spread_along(graph, chances).with_tables(chosen).run(SpreadStep, **lanes)
    rank = chosen.steps[0].total("rank")
    written = graph.with_tables(chosen).run(
        WriteInfluencers, spread, whole_graph=whole_graph, befriended_rank=rank, **lanes
    )
    counts = {key: chosen.aggregates.count(key) for key in ("communities", "candidates")}
    written.with_summary(**counts, trials=trials)
    return written

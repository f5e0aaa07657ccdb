"""The public surface, which users import from `chains`."""

import functools
from collections import Counter
from typing import TYPE_CHECKING, Any

from chains.commands import Output, Path
from chains.discussion.builder import Discussion, Link, Message
from chains.discussion.defeaters import defeaters
from chains.discussion.discussions import discussions
from chains.discussion.distances import distances
from chains.discussion.fetch import fetch
from chains.discussion.replies import replies
from chains.engine.output.result import Result, open_result
from chains.graph.held import HeldGraph
from chains.graph.load import load
from chains.graph.run import run
from chains.health.doctor import doctor
from chains.influence.cascade import cascade
from chains.influence.impact import impact
from chains.influence.influencers import influencers
from chains.influence.seeds import seeds
from chains.network.betweenness import betweenness
from chains.network.cliques import cliques
from chains.network.closeness import closeness
from chains.network.clustering import clustering
from chains.network.communities import communities
from chains.network.components import components
from chains.network.cores import cores
from chains.network.degree import degree
from chains.network.neighbors import neighbors
from chains.network.pagerank import pagerank
from chains.network.paths import paths
from chains.network.recommend import recommend
from chains.network.triangles import triangles
from chains.results.export import export
from chains.results.profile import profile
from chains.results.report import report
from chains.results.show import show
from chains.runners.pack_libraries import pack_libraries
from chains.stance.evaluate import stance_evaluate
from chains.stance.train import stance_train
from mr_jobs.errors import InputError, SocialmrError
from mr_jobs.graph import VertexProgram

if TYPE_CHECKING:
    import pandas

__all__ = [
    "Discussion", "Graph", "InputError", "Link", "Message", "Result", "SocialmrError",
    "VertexProgram", "betweenness", "cascade", "cliques", "closeness", "clustering", "communities",
    "components", "cores", "defeaters", "degree", "discussions", "distances", "doctor", "export",
    "fetch", "impact", "influencers", "load", "neighbors", "open_result", "pack_libraries",
    "pagerank", "paths", "profile", "recommend", "replies", "report", "run", "seeds", "show",
    "stance_evaluate", "stance_train", "triangles",
]  # fmt: skip


class Graph(HeldGraph):
    """A graph that is read once. Each graph command is a method with the same keywords.

    It takes any graph input, with the flags for reading it as keywords. With a cluster as its
    `runner` it holds nothing, and each method runs there.

    >>> graph = Graph([("ann", "bob"), ("bob", "cy")], directed=False)
    >>> len(graph), graph.friends("bob"), graph.degree().summary["max_degree"]
    (3, ['ann', 'cy'], 2)
    """

    betweenness = betweenness
    cascade = cascade
    cliques = cliques
    closeness = closeness
    clustering = clustering
    communities = communities
    components = components
    cores = cores
    degree = degree
    impact = impact
    influencers = influencers
    load = load
    neighbors = neighbors
    pagerank = pagerank
    paths = paths
    profile = profile
    recommend = recommend
    seeds = seeds
    triangles = triangles

    def run(
        self, program: Path | type[VertexProgram], output: Output = None, **options: Any
    ) -> Result:
        """Run a vertex program of your own, with the keywords of `chains.run`."""
        return run(program, self, output, **options)

    def table(self, *analyses: str | Result) -> "pandas.DataFrame":
        """One pandas table with a row for each node, of results or of the analyses named."""
        known = vars(Graph).keys() & set(__all__) - {"run"}
        if not analyses or not all(isinstance(a, Result) or str(a) in known for a in analyses):
            raise InputError('Name analyses or give their results: table("degree", "pagerank").')
        results = [getattr(self, each)() if isinstance(each, str) else each for each in analyses]
        if len({result.summary.get("integer_ids") for result in results}) > 1:
            raise InputError("The results have different kinds of ids. Give those of one graph.")
        names, frames = [name for result in results for name in result.columns], []
        seen = Counter[str]()
        for result in results:
            if result.summary.get("key") != ["id"]:
                raise InputError(f"{result} has no row for each node. Take its frame() alone.")
            seen[command := result.summary["command"]] += 1
            prefix = f"{command}{seen[command]}" if seen[command] > 1 else command
            shared = {name for name in result.columns if name != "id" and names.count(name) > 1}
            frames.append(result.frame().rename(columns={n: f"{prefix}_{n}" for n in shared}))
        return functools.reduce(lambda table, more: table.merge(more, "outer", "id"), frames)

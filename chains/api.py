"""The public surface, which users import from `chains`."""

from typing import TYPE_CHECKING, Any

from chains.commands import Output, Path
from chains.discussion.builder import Discussion, Link, Message
from chains.discussion.defeaters import defeaters
from chains.discussion.discussions import discussions
from chains.discussion.distances import distances
from chains.discussion.fetch import fetch
from chains.discussion.replies import replies
from chains.discussion.review import stance_review
from chains.engine.output.joining import joined
from chains.engine.output.result import Result, as_frame, open_result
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
from chains.network.constraint import constraint
from chains.network.cores import cores
from chains.network.degree import degree
from chains.network.eigenvector import eigenvector
from chains.network.embed import embed
from chains.network.hits import hits
from chains.network.mixing import mixing
from chains.network.neighbors import neighbors
from chains.network.pagerank import pagerank
from chains.network.paths import paths
from chains.network.project import project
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
    "components", "constraint", "cores", "defeaters", "degree", "discussions", "distances",
    "doctor", "eigenvector", "embed", "export", "fetch", "hits", "impact", "influencers", "load",
    "mixing", "neighbors", "open_result", "pack_libraries", "pagerank", "paths", "profile",
    "project", "recommend", "replies", "report", "run", "seeds", "show", "stance_evaluate",
    "stance_review", "stance_train", "triangles",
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
    constraint = constraint
    cores = cores
    degree = degree
    eigenvector = eigenvector
    embed = embed
    hits = hits
    impact = impact
    influencers = influencers
    load = load
    mixing = mixing
    neighbors = neighbors
    pagerank = pagerank
    paths = paths
    profile = profile
    project = project
    recommend = recommend
    seeds = seeds
    triangles = triangles

    def run(
        self, program: Path | type[VertexProgram], output: Output = None, **options: Any
    ) -> Result:
        """Run a vertex program of your own, with the keywords of `chains.run`."""
        return run(program, self, output, **options)

    def table(self, *analyses: str | Result) -> "pandas.DataFrame":
        """One pandas table with a row for each node: its attributes, and results or the analyses
        that you name."""
        known = vars(Graph).keys() & set(__all__) - {"run"}
        if not all(isinstance(each, Result) or str(each) in known for each in analyses):
            raise InputError('Name analyses or give their results: table("degree", "pagerank").')
        results = [getattr(self, each)() if isinstance(each, str) else each for each in analyses]
        return as_frame(joined([self._attributes(), *results]))

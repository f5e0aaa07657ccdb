"""socialmr's Python interface: a function for each command. `__all__` is the public surface."""

from chains.core.result import Result, open_result
from chains.discussion import *  # noqa: F403
from chains.discussion.downloads import *  # noqa: F403
from chains.discussion.stance import *  # noqa: F403
from chains.influence import *  # noqa: F403
from chains.network.cliques import cliques
from chains.network.clustering import clustering
from chains.network.communities import communities
from chains.network.components import components
from chains.network.degree import degree
from chains.network.neighbors import neighbors
from chains.network.pagerank import pagerank
from chains.network.recommend import recommend
from chains.network.triangles import triangles
from chains.results import *  # noqa: F403
from chains.runners.shipping import pack_libraries
from mr_jobs.errors import InputError, SocialmrError

__all__ = [
    "InputError",
    "Result",
    "SocialmrError",
    "cliques",
    "clustering",
    "communities",
    "components",
    "degree",
    "neighbors",
    "open_result",
    "pack_libraries",
    "pagerank",
    "recommend",
    "triangles",
]

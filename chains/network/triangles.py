"""The `triangles` command."""

from typing_extensions import Unpack

from chains.core.command import command
from chains.core.opening import open_chain
from chains.core.options import GraphOptions, Inputs, Output
from chains.core.result import Result
from chains.network.loading import load_graph
from mr_jobs.network.triangles import Triangles


@command("socialmr triangles data/friends.tsv")
def triangles(inputs: Inputs, output: Output = None, **options: Unpack[GraphOptions]) -> Result:
    """Count the triangles at each node and in all, exactly."""
    with open_chain("triangles", inputs, output, options) as chain:
        return chain.finish(load_graph(chain).run(Triangles))

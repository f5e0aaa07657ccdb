"""The `degree` command."""

from typing_extensions import Unpack

from chains.core.command import command
from chains.core.opening import open_chain
from chains.core.options import GraphOptions, Inputs, Output
from chains.core.result import Result
from chains.network.loading import load_graph
from mr_jobs.network.degree import Degree


@command("socialmr degree data/friends.tsv")
def degree(inputs: Inputs, output: Output = None, **options: Unpack[GraphOptions]) -> Result:
    """Count each node's friends, with the average and a histogram.

    With --directed, the columns are the in- and the out-degree.
    """
    with open_chain("degree", inputs, output, options) as chain:
        return chain.finish(load_graph(chain).run(Degree))

"""The `components` command."""

from chains.calls import GraphOptions, Inputs, Output, Unpack, command
from chains.engine import JobOutput, Loaded, Result, open_chain
from chains.graph import load_graph
from mr_jobs.network.components import ComponentsStep, WriteComponents


@command("socialmr components data/friends.tsv")
def components(inputs: Inputs, output: Output = None, **options: Unpack[GraphOptions]) -> Result:
    """Find the connected components.

    Edges connect in both directions. A component is named by its smallest id.
    """
    with open_chain("components", locals()) as chain:
        graph = load_graph(chain, descending_only=True)
        return chain.finish(find_components(graph))


def find_components(graph: Loaded) -> JobOutput:
    return graph.run(WriteComponents, graph.run(ComponentsStep))

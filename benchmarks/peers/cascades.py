"""Independent cascades by other libraries. Prints the estimate, and the seconds spent on trials.

The edge list has integer ids and a probability column, below a line that is skipped.
"""

import argparse
import json
import math
import statistics
import time
from collections.abc import Callable

import networkx as nx

Trial = Callable[[], int]


def with_cynetdiff(graph: nx.DiGraph, start: list[int]) -> Trial:
    from cynetdiff.utils import networkx_to_ic_model

    model, numbers = networkx_to_ic_model(graph, rng=0)
    model.set_seeds([numbers[node] for node in start])

    def trial() -> int:
        model.reset_model()
        model.advance_until_completion()
        return int(model.get_num_activated_nodes())

    return trial


def with_ndlib(graph: nx.DiGraph, start: list[int]) -> Trial:
    from ndlib.models.epidemics import IndependentCascadesModel
    from ndlib.models.ModelConfig import Configuration

    model, settings = IndependentCascadesModel(graph, seed=0), Configuration()
    settings.add_model_initial_configuration("Infected", start)
    for source, target, chance in graph.edges.data("activation_prob"):
        settings.add_edge_configuration("threshold", (source, target), chance)
    model.set_initial_status(settings)
    spreading, spent = (model.available_statuses[name] for name in ("Infected", "Removed"))

    def trial() -> int:
        model.reset(start)
        while (counts := model.iteration(node_status=False)["node_count"])[spreading]:
            pass
        return int(counts[spent])

    return trial


def main() -> None:
    libraries = {"cynetdiff": with_cynetdiff, "NDlib": with_ndlib}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", choices=libraries)
    parser.add_argument("edges")
    parser.add_argument("trials", type=int)
    parser.add_argument("start", type=int, nargs="+")
    options = parser.parse_args()
    with open(options.edges) as lines:
        next(lines)
        graph = nx.parse_edgelist(
            lines, create_using=nx.DiGraph, nodetype=int, data=[("activation_prob", float)]
        )
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))  # which cynetdiff refuses
    trial = libraries[options.library](graph, options.start)
    began = time.perf_counter()
    sizes = [trial() for _ in range(options.trials)]
    estimate = {
        "trial_seconds": time.perf_counter() - began,
        "mean_spread": statistics.fmean(sizes),
        "standard_error": statistics.stdev(sizes) / math.sqrt(len(sizes)),
    }
    print(json.dumps(estimate))


if __name__ == "__main__":
    main()

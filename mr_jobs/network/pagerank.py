"""PageRank by power iteration, one job a step.

A node passes `damping` of its rank along its out-edges (self-loops too), by weight if there are
weights. The rest, and all rank of nodes without out-edges, is spread evenly over all nodes, or
over the `personalize` ones by their shares.

To a tolerance, every few steps start from an extrapolation of those before. The last step is always
a plain one, so the error is at most damping / (1 - damping) times its change.
"""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np

from mr_jobs.engine import Aggregates, Array
from mr_jobs.graph import OutEdges, OwnNodes, totals_of
from mr_jobs.graph.extrapolation import ExtrapolatingProgram

TOLERANCE = 1e-6


class PageRank(ExtrapolatingProgram):
    columns: ClassVar = {"rank": float}
    watched = "residual"
    combine = np.add

    damping: float = 0.85
    tolerance: float = TOLERANCE
    personalize: Mapping[str, float] = MappingProxyType({})  # by id, adding up to 1
    ids_option = "--personalize"

    @property
    def contraction(self) -> float:
        return self.damping

    def first_state(self, nodes: OwnNodes) -> Array | float:
        self.restart_shares(nodes)  # refuses an unknown id before any step is taken
        return 1 / self.nodes

    def message(self, rank: Array, nodes: OwnNodes) -> Array:
        nodes.add_to_totals(sunk=rank[nodes.out_weight == 0])
        return rank if self.weighted else _fraction(rank, nodes.out_weight)

    def update(self, rank: Array, received: Array, nodes: OwnNodes) -> Array:
        rank, received = rank / self.sent_sum, received / self.sent_sum
        if nodes.loop.any():
            received += rank * _fraction(nodes.loop, nodes.out_weight)
        new = self.next_ranks(received, nodes)
        nodes.add_to_totals(residual=np.abs(new - rank))
        return new

    def is_done(self) -> bool:
        return self.totals["residual"] < self.tolerance

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        residuals = {"residuals": [totals_of(aggregates)["residual"] for aggregates in steps[1:]]}
        return {} if self.is_finished else super().summarize_steps(steps) | residuals

    def next_ranks(self, received: Array, nodes: OwnNodes) -> Array:
        restarting = 1 - self.damping + self.damping * self.totals["sunk"] / self.sent_sum
        return self.damping * received + restarting * self.restart_shares(nodes)

    def restart_shares(self, nodes: OwnNodes) -> Array | float:
        if not self.personalize:
            return 1 / self.nodes
        return nodes.by_id(self.personalize)


class WeightedPageRank(PageRank):
    weighted = True

    def along_edges(self, rank: Array, edges: OutEdges, nodes: OwnNodes) -> Array:
        """The fraction comes first, since a rank over a tiny weight would overflow."""
        share = _fraction(edges.weight, nodes.out_weight.take(edges.source))
        return rank.take(edges.source) * share


class ClassicPageRank(PageRank):
    """The formula of Spark's example. A rank of 0 stands for a node that has dropped out."""

    contraction = 1.0  # dropping out is not linear

    def first_state(self, nodes: OwnNodes) -> Array:
        return np.where(nodes.out_weight > 0, 1.0, 0.0)

    def next_ranks(self, received: Array, nodes: OwnNodes) -> Array:
        return np.where(received > 0, 1 - self.damping + self.damping * received, 0.0)

    def has_row(self, rank: Array) -> Array:
        return rank > 0


def _fraction(part: Array, whole: Array) -> Array:
    """part / whole, where a whole of 0 has only parts of 0."""
    fraction: Array = part / (whole + (whole == 0))
    return fraction

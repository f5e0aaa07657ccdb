"""Eigenvector centrality: the limit of x ← (Aᵀ + I) x from all ones, at unit length.

Any multiple of I gives that limit. Here a node keeps a fixed share of its score, so the scale of
the weights is of no account, and a star or a two-mode graph does not swing from side to side.
"""

from typing import ClassVar

import numpy as np

from mr_jobs.engine import Array
from mr_jobs.graph import OutEdges, OwnNodes, VertexProgram

TOLERANCE = 1e-8
_KEPT = 0.2
_PLAIN_STEPS = 30


class PowerIteration(VertexProgram):
    """Scores add up to 1. The state's first columns are the scores, and those of a step before."""

    watched = "residual"

    tolerance: float = TOLERANCE

    def advance(self, state: Array, plain: Array, steps: int, nodes: OwnNodes) -> list[Array]:
        """The next first columns. A slow iteration gains momentum, as in Nesterov's method. That
        needs real eigenvalues, so give 0 *steps* where they may not be."""
        score, before = state[:, 0], state[:, 1]
        momentum = 1 - _PLAIN_STEPS / max(steps, _PLAIN_STEPS)
        new = plain + momentum * (plain - before)
        nodes.add_to_totals(residual=(plain - score) ** 2, squares=new.clip(0) ** 2)
        return [new, score]

    def is_done(self) -> bool:
        return self.totals["residual"] < self.tolerance**2 * self.totals["squares"]


class Eigenvector(PowerIteration):
    columns: ClassVar = {"centrality": float}

    def first_state(self, nodes: OwnNodes) -> Array:
        return np.full((len(nodes), 2), 1 / self.nodes)

    def message(self, state: Array, nodes: OwnNodes) -> Array:
        nodes.add_to_totals(sent=state[:, 0] * (nodes.out_weight - nodes.loop))
        return state[:, 0]

    def update(self, state: Array, received: Array, nodes: OwnNodes) -> Array:
        score, sent = state[:, 0], self.totals["sent"]
        plain = _KEPT * score + (1 - _KEPT) * (received / sent if sent else score)
        steps = 0 if self.directed else self.iteration
        return np.column_stack(self.advance(state, plain, steps, nodes))

    def columns_of(self, state: Array) -> Array:
        centrality: Array = state[:, 0].clip(0) / np.sqrt(self.totals["squares"])
        return centrality


class WeightedEigenvector(Eigenvector):
    weighted = True

    def along_edges(self, score: Array, edges: OutEdges, nodes: OwnNodes) -> Array:
        weighed: Array = score.take(edges.source) * edges.weight
        return weighed

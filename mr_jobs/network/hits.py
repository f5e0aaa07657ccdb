"""Hubs and authorities (Kleinberg 1999), from all ones. Each column sums to 1.

An authority is the sum of the hubs that point to it, and a hub that of the authorities that it
points to. Supersteps do the one and the other in turn, so an iteration takes two.
"""

from typing import Any, ClassVar

import numpy as np

from mr_jobs.engine import Aggregates, Array
from mr_jobs.graph import OwnNodes
from mr_jobs.network.eigenvector import PowerIteration

HUB, AUTHORITY = 0, 2  # columns of the state


class Hits(PowerIteration):
    columns: ClassVar = {"hub": float, "authority": float}
    ranking = "-authority"

    def first_state(self, nodes: OwnNodes) -> Array:
        return np.full((len(nodes), 3), 1 / self.nodes)

    def sends_against_edges(self) -> bool:
        return self.superstep % 2 == 1

    def message(self, state: Array, nodes: OwnNodes) -> Array:
        score = state[:, AUTHORITY if self.sends_against_edges() else HUB]
        nodes.add_to_totals(sent=score * nodes.degree)
        return score

    def update(self, state: Array, received: Array, nodes: OwnNodes) -> Array:
        """Without any edge, all stay equal."""
        plain = received / self.totals["sent"] if self.totals["sent"] else state[:, HUB]
        if self.sends_against_edges():
            return np.column_stack([state[:, :AUTHORITY], plain])
        hubs = self.advance(state, plain, self.iteration // 2, nodes)
        nodes.add_to_totals(hubs=hubs[HUB].clip(0), authorities=state[:, AUTHORITY].clip(0))
        return np.column_stack([*hubs, state[:, AUTHORITY]])

    def is_done(self) -> bool:
        return "residual" in self.totals and super().is_done()

    def columns_of(self, state: Array) -> Array:
        sums = np.array([self.totals["hubs"], self.totals["authorities"]])
        shares: Array = state[:, [HUB, AUTHORITY]].clip(0) / sums
        return shares

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        summary = super().summarize_steps(steps)
        return summary and summary | {"iterations": summary["iterations"] // 2}

"""Reduced rank extrapolation (Sidi 2008), for a program that shifts a fixed sum among the nodes.

After `WINDOW` plain updates, the driver finds the mix of them whose changes cancel best, from the
changes' dot products alone. The next superstep makes one more update, and sends that same mix, one
update later, in its place. So no superstep is spent on waiting. Keeping the changes makes a
superstep dearer, so that pauses while plain updates shrink them fast.
"""

from collections.abc import Generator, Sequence
from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, Array, Partition, Records, Step
from mr_jobs.engine.table import Reals, Table
from mr_jobs.graph.own_nodes import totals_of
from mr_jobs.graph.vertex_program import VertexProgram

WINDOW = 5
_FAST = 0.25  # if an update leaves less of the change before
_RIDGE = 1e-10  # changes are nearly parallel, and may be wholly so


class Change(Table):
    value: Reals  # by place: what one update added


class Extrapolated(Table):
    value: Reals  # by place: the extrapolated state


class ExtrapolatingProgram(VertexProgram):
    """`update` must divide what was sent by `sent_sum`, and report the L1 change as `watched`."""

    window_phase: int | None = 0  # how many changes are kept; None in a pause
    mix_weights: Sequence[float] = ()  # of the latest changes, if this superstep extrapolates
    # An extrapolation may do harm, so the next waits until that is undone.
    extrapolate_below: float | None = None
    sent_sum: float = 1.0  # not quite 1 after an extrapolation, which is clipped at 0

    @property
    def contraction(self) -> float:
        """The most that an update leaves of the change before. 1 turns extrapolation off."""
        raise NotImplementedError

    def steps(self) -> list[Step]:
        steps = super().steps()
        if self._extrapolates:
            for step in steps:
                step.may_send |= {Change, Extrapolated}
                step.sends |= {Change, Extrapolated}
            steps[1].reads |= {Change, Extrapolated}
            steps[1].carries |= {Change} if 0 < (self.window_phase or 0) < WINDOW else set()
        return steps

    def next_settings(self, aggregates: Aggregates) -> dict[str, Any] | None:
        if (settings := super().next_settings(aggregates)) is None or not self._extrapolates:
            return settings
        change = totals_of(aggregates).get(self.watched, 0)
        if self.extrapolate_below is None and change < _FAST * self.totals.get(self.watched, 0):
            return settings | {"window_phase": None}
        is_new = self.window_phase is None or not self.superstep
        settings["window_phase"] = 0 if is_new else ((self.window_phase or 0) + 1) % (WINDOW + 1)
        settings |= {"mix_weights": [], "sent_sum": aggregates.total("extrapolated_sum") or 1.0}
        if (products := aggregates.each("products")) and change < (
            self.extrapolate_below or np.inf
        ):
            settings["mix_weights"] = mix_weights(np.sum(products, axis=0)).tolist()
            settings["extrapolate_below"] = change * self.contraction
        return settings

    def _keep_state(
        self, here: Partition, before: Array, state: Array
    ) -> Generator[Records, None, Array]:
        yield from super()._keep_state(here, before, state)
        if not self._extrapolates or self.window_phase is None:
            return state
        change = Change(state - before / self.sent_sum)
        if self.window_phase < WINDOW:
            yield here.keep(change)
        if self.window_phase == WINDOW - 1:
            changes = np.array([each.value for each in (*here.read_each(Change), change)])
            here.report(products=changes @ changes.T)
        if not self.mix_weights:
            return state
        for weight, each in zip(
            self.mix_weights, [*here.read_each(Change), change][2:], strict=True
        ):
            state = state - weight * each.value
        extrapolated = Extrapolated(np.maximum(state, 0))
        here.report(extrapolated_sum=extrapolated.value.sum())
        yield here.keep(extrapolated)
        return extrapolated.value

    def _sent_state(self, here: Partition) -> Array:
        extrapolated = here.read(Extrapolated).value if self._extrapolates else np.empty(0)
        return extrapolated if len(extrapolated) else super()._sent_state(here)

    @property
    def _extrapolates(self) -> bool:
        return self.stops_when_done and self.contraction < 1 and not self.is_finished


def mix_weights(products: Array) -> Array:
    """How much of each of the last changes to take back, for the best mix of states.

    Where each change is half of the one before, the limit is one more change ahead:

    >>> mix_weights(np.array([[4.0, 2.0], [2.0, 1.0]])).round(6).tolist()
    [-1.0]
    """
    length = np.sqrt(np.diag(products).clip(np.finfo(float).tiny))
    cosines = products / length / length[:, None] + _RIDGE * np.eye(len(length))
    mix = np.linalg.solve(cosines, length.min() / length) * (length.min() / length)
    return np.cumsum(mix / mix.sum())[:-1]

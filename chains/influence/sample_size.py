"""How many reverse samples the guarantee of `seeds` takes.

The count is that of IMM (Tang, Shi and Xiao 2015), and falls as the best possible spread rises.
Pilot runs bound that spread from below. The final samples are drawn afresh, so their number does
not depend on them. The guarantee fails with a chance of at most 1 / nodes: half of that is spent
on the final run, a quarter on the first pilot, an eighth on the second, and so on.
"""

import math
from dataclasses import dataclass

import numpy as np

from mr_jobs.engine import Aggregates
from mr_jobs.influence.seeds.costs import RATES

_GREEDY_SHARE = 1 - 1 / math.e


def log_choices(nodes: int, k: int) -> float:
    """The logarithm of the number of seed sets.

    >>> round(math.exp(log_choices(5, 2)))
    10
    """
    return math.lgamma(nodes + 1) - math.lgamma(k + 1) - math.lgamma(nodes - k + 1)


def log_affordable(priced: Aggregates) -> int:
    """Likewise within a budget, by Chernoff's bound: at any rate r, there are no more such sets
    than e^r times the product of 1 + e^(-r cost / budget)."""
    return math.ceil(float(np.min(RATES + np.sum(priced.each("log_sets"), axis=0))))


@dataclass(frozen=True)
class Guarantee:
    nodes: int
    log_choices: float
    epsilon: float

    def samples_needed(self, least_spread: float) -> int:
        """Enough, if the best seeds spread at least this far."""
        confidence = math.log(4 * self.nodes)
        alpha = math.sqrt(confidence)
        beta = math.sqrt(_GREEDY_SHARE * (self.log_choices + confidence))
        covered = 2 * ((_GREEDY_SHARE * alpha + beta) / self.epsilon) ** 2
        return math.ceil(covered * self.nodes / least_spread)

    def pilot_samples(self, pilot: int) -> int:
        """Pilots are counted from 0, and grow fast because each takes a chain of jobs."""
        return math.ceil(32 * self._pilot_confidence(0)) << 3 * pilot

    def least_spread(self, pilot: int, covered: int) -> float:
        """A lower bound on the spread of seeds that cover so many samples of a pilot.

        This is Chernoff's bound, solved for the mean. It holds for all seed sets at once,
        because the seeds were picked to suit these very samples.
        """
        confidence = self._pilot_confidence(pilot)
        root = max(0, math.sqrt(covered + 2 * confidence / 9) - math.sqrt(confidence / 2))
        return (root**2 - confidence / 18) * self.nodes / self.pilot_samples(pilot)

    def _pilot_confidence(self, pilot: int) -> float:
        return self.log_choices + math.log(self.nodes << pilot + 2)

"""What each node costs as a seed. Without a budget that is 1."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mr_jobs.engine import InputError, Outgoing, Partition, Step, Strings
from mr_jobs.engine.table import Array, Reals, Table
from mr_jobs.formats import shown
from mr_jobs.formats.graphs.conditions import Condition
from mr_jobs.formats.values import GAP, read_numbers
from mr_jobs.graph import GraphJob, NodeAttributes, NodeIds

RATES = 2.0 ** np.arange(40)


class Costs(Table):
    cost: Reals  # by place; infinite for a node that cannot be chosen


def affords(budget: float, cost: Any) -> Any:
    """
    >>> affords(0.3, 0.1 + 0.2)
    True
    """
    return cost <= budget * (1 + 1e-13)


class PriceNodes(GraphJob):
    attribute: str = ""
    budget: float = 1
    among: Mapping[str, str] = {}  # the attribute of each condition
    time_format: str = ""

    def steps(self) -> list[Step]:
        return [Step(self.price, reads=[NodeIds, NodeAttributes], sends=[Costs]).local()]

    def price(self, here: Partition) -> Outgoing:
        cost = np.ones(len(here.read(NodeIds).id))
        if self.attribute:
            cost = read_numbers(cells := self._cells(here, self.attribute))
            is_odd = ~(cost >= 0) & ~cells.matches(GAP)
            self._refuse(here, self.attribute, is_odd, "a cost is a number from 0 up")
        is_allowed = np.ones(len(cost), bool)
        for text, name in self.among.items():
            passes, is_odd = Condition.parse(text).test(self._cells(here, name), self.time_format)
            self._refuse(here, name, is_odd, f"that cannot be compared by --among {shown(text)}")
            is_allowed &= passes
        is_open = is_allowed & affords(self.budget, cost)
        shares, counts = np.unique(cost[is_open] / self.budget, return_counts=True)
        here.report(log_sets=[np.log1p(np.exp(-rate * shares)) @ counts for rate in RATES])
        here.report(open=is_open.sum(), unpriced=np.isnan(cost[is_allowed]).sum())
        here.report(cheapest=cost[is_open].min(initial=self.budget))
        yield here.keep(Costs(np.where(is_open, cost, np.inf)))

    def _cells(self, here: Partition, name: str) -> Strings:
        if name == "id":
            return Strings.of(here.read(NodeIds).id)
        return here.read(NodeAttributes).attributes.text(name)

    def _refuse(self, here: Partition, name: str, is_odd: Array, reason: str) -> None:
        if is_odd.any():
            node, cell = (self._cells(here, each)[int(is_odd.argmax())] for each in ("id", name))
            raise InputError(
                f"The {name} of {shown(node)} is {shown(cell)}, but {reason}. Mend it."
            )

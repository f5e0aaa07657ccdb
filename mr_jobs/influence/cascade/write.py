"""The outcome of one cascade: how often each node ends up active, and how many do.

The shuffle is a number for each trial and partition.
"""

from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, Outgoing, Partition, ResultSchema, Step, by_node
from mr_jobs.engine.arrays import add_up
from mr_jobs.engine.table import Counts, Table
from mr_jobs.graph import NodeIds
from mr_jobs.influence.model.tally import Tallies, TallyJob
from mr_jobs.influence.model.trial_sets import Active


class Reached(Table):
    trials: Counts  # by place


class WriteCascade(TallyJob):
    def result_schema(self) -> ResultSchema:
        return by_node("-probability", probability=float)

    def steps(self) -> list[Step]:
        return [
            Step(self.tally, reads=[Active], sends=[Reached, Tallies]),
            Step(self.write, reads=[NodeIds, Reached, Tallies]),
        ]

    def tally(self, here: Partition) -> Outgoing:
        reached = np.zeros(self.places, np.int64)
        for band in here.read_each(Active):
            reached += add_up(band.cell % self.places, np.bitwise_count(band.trials), self.places)
        yield here.keep(Reached(reached))
        yield from super().tally(here)

    def write(self, here: Partition) -> Outgoing:
        if here.number == 0:
            (mean,), (error,) = self.spread_of(here, cascades=np.array([0]))
            here.report(mean_spread=mean, standard_error=error)
        ids, reached = here.read(NodeIds).id, here.read(Reached).trials
        places = np.flatnonzero(reached)
        yield here.write(ids[places], reached[places] / self.trials, order=places)

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        return {key: aggregates.total(key) for key in ("mean_spread", "standard_error")}

"""A row for each node that was reached, with the id of the one before it."""

from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, InputError, Outgoing, Partition, ResultSchema, Step, by_node
from mr_jobs.engine.arrays import value_counts
from mr_jobs.engine.strings import Strings
from mr_jobs.engine.table import rows_of
from mr_jobs.graph import SETTLED, GraphJob, NodeIds, settled
from mr_jobs.graph.node_ids import SentIds, WantedIds, answer_ids, answered_ids, ask_ids
from mr_jobs.network.paths.search import HOPS, PREVIOUS
from mr_jobs.network.paths.trace import OnPath

MOST_HOPS = 200  # in the histogram, of which the last takes all further hops


class WritePaths(GraphJob):
    weighted: bool = False
    to: str | None = None

    def result_schema(self) -> ResultSchema:
        return by_node("-distance", distance=float if self.weighted else int, previous=str)

    def steps(self) -> list[Step]:
        path = [] if self.to is None else [OnPath]
        return [
            Step(self.ask, reads=SETTLED, sends=[WantedIds]),
            Step(answer_ids, reads=[NodeIds, WantedIds], may_send=[SentIds]),
            Step(self.write, reads=[NodeIds, SentIds, *SETTLED, *path]),
        ]

    def ask(self, here: Partition) -> Outgoing:
        previous = settled(here)[:, PREVIOUS]
        yield ask_ids(here, previous[previous < np.inf].astype(np.int32))

    def write(self, here: Partition) -> Outgoing:
        way, ids = settled(here), here.read(NodeIds).id
        if self.to is not None:
            places = here.place(here.read(OnPath).node)
            here.report(path=list(rows_of(way[places, HOPS], Strings.of(ids[places]))))
        places = np.flatnonzero(way[:, HOPS] < np.inf)
        distance, hops, previous = way[places].T
        if np.isinf(distance).any():
            raise InputError("The lengths of a path add up to more than 1e308. Scale them down.")
        named = Strings.join([[""], answered_ids(here).of(previous[hops > 0].astype(np.int32))])
        before = named[np.cumsum(hops > 0) * (hops > 0)]
        distance = distance.astype(self.result_schema().columns["distance"])
        here.report(farthest=distance.max(initial=0))
        bars = np.minimum(hops, MOST_HOPS).astype(int)
        here.report(histogram=value_counts(bars))
        yield here.write(ids[places], distance, before, order=places)

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        histogram = aggregates.histogram("histogram")
        summary = {"reached": sum(histogram.values()), "farthest": aggregates.largest("farthest")}
        if self.to is not None:
            summary["path"] = [name for _, name in sorted(aggregates.joined("path"))]
            if not summary["path"]:
                summary["notes"] = [f"No path leads to {self.to!r}."]
        return summary | {"histogram": histogram}

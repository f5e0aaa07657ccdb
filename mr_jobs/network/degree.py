"""Degree: how many friends each node has. When directed, its in- and out-degree.

The directed average is edges per node, and the maximum and the histogram are of in + out.
"""

from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, Outgoing, Partition, ResultSchema, Step, by_node
from mr_jobs.engine.arrays import value_counts
from mr_jobs.graph import IN, OUT, GraphPartition, NodeIds, SinglePass, write_by_node


class Degree(SinglePass):
    def steps(self) -> list[Step]:
        return [Step(self.count, reads=[GraphPartition, NodeIds])]

    def count(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        columns = [graph.degree_along(a) for a in (IN, OUT)] if self.directed else [graph.degree]
        degree = np.sum(columns, axis=0)
        here.report(histogram=value_counts(degree))
        yield write_by_node(here, *columns)

    def result_schema(self) -> ResultSchema:
        if self.directed:
            return by_node("-in+out", **{"in": int, "out": int})
        return by_node("-degree", degree=int)

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        histogram = aggregates.histogram("histogram")
        ends = sum(int(degree) * count for degree, count in histogram.items())
        return {
            "average_degree": ends / sum(histogram.values()) / (2 if self.directed else 1),
            "max_degree": max(map(int, histogram)),
            "histogram": histogram,
        }


if __name__ == "__main__":
    Degree.run()

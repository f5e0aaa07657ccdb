"""The sample of sources, the scores that the searches from them add up to, and their error.

Betweenness is the sum of a node's share in the shortest paths between each pair of others (Brandes
2001). Closeness is the mean of 1 / hops from the others.

A sample would overrate the friends of its sources, which lie on most of their paths. So each path
is divided between the searches from its two ends, and a node's share in either grows with its
distance from that end (linear scaling: Geisberger, Sanders and Schultes 2008). In a directed
graph, the search from a path's last node goes against the edges.
"""

from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, InputError, Outgoing, Partition, ResultSchema, Step, by_node
from mr_jobs.engine.arrays import add_up
from mr_jobs.engine.draws import draw_sample
from mr_jobs.engine.table import Array, Nodes, Reals, Table
from mr_jobs.graph import IN, OUT, GraphJob, GraphPartition, NodeIds, write_by_node

# Only the ratios of path counts matter. Counting in this unit lets them reach 1e596, not 1e308.
ONE_PATH = 2.0**-960
LEADERS = 10


class Credit(Table):
    """What searches gave to nodes."""

    node: Nodes
    amount: Reals
    square: Reals  # the sum of each search's amount squared


class SampledJob(GraphJob):
    measure: str = "betweenness"  # or closeness
    weighted: bool = False  # weights are lengths
    random_seed: int = 0
    samples: int = 0  # at most the node count
    searched: int = 0  # how many of them earlier rounds have taken
    direction: int = OUT  # which edges this job's searches follow

    @property
    def counts_paths(self) -> bool:
        return self.measure == "betweenness"

    @property
    def is_exact(self) -> bool:
        return self.samples == self.nodes

    @property
    def directions(self) -> list[int]:
        return [OUT, IN] if self.counts_paths and self.directed and not self.is_exact else [OUT]

    @property
    def population(self) -> int:
        """The searches to sample from: one for each node and direction."""
        return self.nodes * len(self.directions)

    def sources(self) -> Array:
        drawn = draw_sample(self.population, self.samples, self.random_seed)[self.searched :]
        direction, node = np.divmod(drawn, self.nodes)
        sources: Array = node[direction == self.directions.index(self.direction)]
        return sources

    def credit(self, here: Partition) -> Credit:
        """By place: the sum of all that it has been given."""
        nodes = here.own_nodes(self.nodes)
        total = Credit(nodes, np.zeros(len(nodes)), np.zeros(len(nodes)))
        for given in here.read_each(Credit):
            total.amount += add_up(here.place(given.node), given.amount, len(nodes))
            total.square += add_up(here.place(given.node), given.square, len(nodes))
        return total


class AddUpCredit(SampledJob):
    """Adds up the rounds so far, and reports the error of each partition's leaders."""

    def steps(self) -> list[Step]:
        return [Step(self.add_round, reads=[GraphPartition, Credit], sends=[Credit]).local()]

    def add_round(self, here: Partition) -> Outgoing:
        credit = self.credit(here)
        self.report_leaders(here, credit)
        yield here.keep(credit)

    def scores(self, credit: Credit) -> Array:
        if not np.isfinite(credit.amount).all():
            raise InputError(
                "Two nodes have more than 1e596 shortest paths between them, which is too many "
                "to count. Use closeness, or a part of the graph."
            )
        if self.counts_paths:
            is_counted_twice = self.is_exact and not self.directed  # in full from either end
            return credit.amount * (self.population / self.samples / (1 + is_counted_twice))
        is_source = np.isin(credit.node, self.sources())
        scores: Array = credit.amount / np.maximum(self.samples - is_source, 1)
        return scores

    def report_leaders(self, here: Partition, credit: Credit) -> None:
        """Seven digits rank them, so that the order of adding cannot decide between equals."""
        graph = here.read(GraphPartition)
        credit = credit.take(self._can_score(graph))
        standing = -self.scores(credit).astype(np.float32)
        first = np.argsort(standing, kind="stable")[:LEADERS]
        columns = standing[first], credit.node[first], self._errors(here, graph, credit.take(first))
        here.report(leaders=np.column_stack(columns))

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        leaders = sorted(steps[-1].joined("leaders"))[:LEADERS]
        error = round(max((error for _, _, error in leaders), default=0.0), 4)
        return {"samples": self.samples, "exact": self.is_exact, "relative_error": error}

    def _can_score(self, graph: GraphPartition) -> Array:
        """By place. The others' 0 is certain, whatever the sample."""
        is_reached = graph.degree_along(IN) > 0
        leads_on = (graph.degree_along(OUT) > 0) & (graph.degree > 1)
        return is_reached & leads_on if self.counts_paths else is_reached

    def _errors(self, here: Partition, graph: GraphPartition, credit: Credit) -> Array:
        """Standard errors as shares of the scores, up to 1.

        A few sources can give much of a score, as those behind a bridge do, and a sample that
        missed them looks steadier than it is. So the variance counts one such source more.
        """
        missed: Any = self.nodes / 2 if self.counts_paths else 1
        if self.weighted and not self.counts_paths:  # the nearest that a source can be
            edges = graph.take(here.place(credit.node)).following(IN)
            missed = 1 / np.minimum.reduceat(edges.weight, edges.offsets[:-1])
        spread = np.maximum(credit.square - credit.amount**2 / self.samples, 0) + missed**2
        error = np.sqrt(spread * (1 - self.samples / self.population))
        shares: Array = error / np.maximum(credit.amount, error)
        return shares


class WriteScores(AddUpCredit):
    def result_schema(self) -> ResultSchema:
        return by_node(f"-{self.measure}", **{self.measure: float})

    def steps(self) -> list[Step]:
        return [Step(self.write, reads=[NodeIds, GraphPartition, Credit])]

    def write(self, here: Partition) -> Outgoing:
        credit = self.credit(here)
        if not self.is_exact:
            self.report_leaders(here, credit)
        yield write_by_node(here, self.scores(credit))

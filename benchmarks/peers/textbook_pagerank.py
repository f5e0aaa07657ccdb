"""PageRank as MapReduce courses teach it: a JSON record for each edge in each step.

It is one job and imports only mrjob, so it runs on any runner as it is. Ranks start at 1 and
sinks' rank is dropped, as in GraphX: spreading it would cost a second job in every step.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from mrjob.job import MRJob
from mrjob.protocol import TextProtocol
from mrjob.step import MRStep

STEPS = 20
DAMPING = 0.85

Node = tuple[float, list[str]]  # rank and targets


class TextbookPageRank(MRJob):
    OUTPUT_PROTOCOL = TextProtocol

    def steps(self) -> list[MRStep]:
        return [
            MRStep(mapper=self.read_edge, reducer=self.list_targets),
            *[MRStep(mapper=self.share_rank, reducer=self.add_shares)] * (STEPS - 1),
            MRStep(mapper=self.share_rank, reducer=self.write_rank),
        ]

    def read_edge(self, _: None, line: str) -> Iterator[tuple[str, str | None]]:
        source, target = line.split()
        yield source, target
        yield target, None

    def list_targets(self, node: str, targets: Iterable[str | None]) -> Iterator[tuple[str, Node]]:
        yield node, (1.0, [target for target in targets if target is not None])

    def share_rank(self, node: str, state: Node) -> Iterator[tuple[str, float | list[str]]]:
        rank, targets = state
        yield node, targets
        for target in targets:
            yield target, rank / len(targets)

    def add_shares(self, node: str, values: Iterable[Any]) -> Iterator[tuple[str, Node]]:
        received, targets = 0.0, []
        for value in values:
            if isinstance(value, list):
                targets = value
            else:
                received += value
        yield node, (1 - DAMPING + DAMPING * received, targets)

    def write_rank(self, node: str, values: Iterable[Any]) -> Iterator[tuple[str, str]]:
        for _, (rank, _targets) in self.add_shares(node, values):
            yield node, repr(rank)


if __name__ == "__main__":
    TextbookPageRank.run()

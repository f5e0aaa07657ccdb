"""Degree-ordered triangles (Suri and Vassilvitskii 2011): a JSON record an edge and a wedge.

It is one job and imports only mrjob, so it runs on any runner as it is.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations

from mrjob.job import MRJob
from mrjob.protocol import TextProtocol
from mrjob.step import MRStep

Pair = tuple[int, int]
EDGE = None  # among the apexes of a pair's wedges: the pair is itself an edge


class TextbookTriangles(MRJob):
    OUTPUT_PROTOCOL = TextProtocol

    def steps(self) -> list[MRStep]:
        return [
            MRStep(mapper=self.read_edge, reducer=self.tell_degree),
            MRStep(reducer=self.open_wedges),
            MRStep(reducer=self.close_wedges),
            MRStep(reducer=self.add_up),
        ]

    def read_edge(self, _: None, line: str) -> Iterator[Pair]:
        source, target = map(int, line.split())
        yield source, target
        yield target, source

    def tell_degree(self, node: int, friends: Iterable[int]) -> Iterator[tuple[int, Pair]]:
        distinct = set(friends)
        for friend in distinct:
            yield friend, (len(distinct), node)

    def open_wedges(self, node: int, friends: Iterable[Pair]) -> Iterator[tuple[Pair, int | None]]:
        ordered = sorted((degree, friend) for degree, friend in friends)
        higher = [friend for degree, friend in ordered if (degree, friend) > (len(ordered), node)]
        for friend in higher:
            yield (node, friend), EDGE
        for pair in combinations(higher, 2):
            yield pair, node

    def close_wedges(self, pair: Pair, values: Iterable[int | None]) -> Iterator[Pair]:
        records = list(values)
        if EDGE in records:
            apexes = [apex for apex in records if apex is not EDGE]
            for apex in apexes:
                yield apex, 1
            # Also when 0, so that every node gets a row.
            for end in pair:
                yield end, len(apexes)

    def add_up(self, node: int, counts: Iterable[int]) -> Iterator[tuple[str, str]]:
        yield str(node), str(sum(counts))


if __name__ == "__main__":
    TextbookTriangles.run()

"""Friend recommendations as MapReduce courses teach them: a record for each pair of friends.

Input is an adjacency list that has each friendship both ways.
"""

import itertools
from collections.abc import Iterable, Iterator

from mrjob.job import MRJob
from mrjob.protocol import TextProtocol
from mrjob.step import MRStep

TOP = 10
ALREADY_FRIENDS = 0

Pair = tuple[int, int]


class TextbookRecommend(MRJob):
    OUTPUT_PROTOCOL = TextProtocol

    def steps(self) -> list[MRStep]:
        return [MRStep(mapper=self.pair_up, reducer=self.count), MRStep(reducer=self.choose)]

    def pair_up(self, _: None, line: str) -> Iterator[tuple[Pair, int]]:
        user, *friends = map(int, line.replace(",", " ").split())
        for friend in friends:
            if user < friend:
                yield (user, friend), ALREADY_FRIENDS
        for pair in itertools.combinations(sorted(friends), 2):
            yield pair, 1

    def count(self, pair: Pair, marks: Iterable[int]) -> Iterator[tuple[int, Pair]]:
        seen = list(marks)
        if ALREADY_FRIENDS not in seen:
            yield pair[0], (-len(seen), pair[1])
            yield pair[1], (-len(seen), pair[0])

    def choose(self, user: int, candidates: Iterable[Pair]) -> Iterator[tuple[str, str]]:
        for mutual, candidate in sorted(candidates)[:TOP]:
            yield str(user), f"{candidate}\t2\t{-mutual}"


if __name__ == "__main__":
    TextbookRecommend.run()

"""Edges as a reader hands them to the loader."""

import re
from dataclasses import dataclass, field

import numpy as np

from mr_jobs.engine.table import Ids, Reals, Table, texts

BATCH_IDS = 200_000
_NOT_PLAIN_INTEGERS = re.compile(r"[^0-9\n]|^0[0-9]|[0-9]{19}", re.MULTILINE)


class EdgeBatch(Table):
    source: Ids
    target: Ids
    weight: Reals  # empty unless weights were asked for
    listed: Ids  # nodes that have a row of their own
    traits: Reals  # for Yelp users: the figures of each listed node, one node after the other


@dataclass
class BatchBuilder:
    """Collects what a reader finds row by row."""

    source: list[str] = field(default_factory=list)
    target: list[str] = field(default_factory=list)
    weight: list[float] = field(default_factory=list)
    listed: list[str] = field(default_factory=list)
    traits: list[float] = field(default_factory=list)

    def add_edge(self, source: str, target: str, weight: float | None) -> None:
        self.source.append(source)
        self.target.append(target)
        if weight is not None:
            self.weight.append(weight)

    def add_list(self, node: str, friends: list[str]) -> None:
        self.listed.append(node)
        self.source += [node] * len(friends)
        self.target += friends

    def add_user(self, user: str, friends: list[str], traits: list[float]) -> None:
        self.add_list(user, friends)
        self.traits += traits

    def is_full(self) -> bool:
        return len(self.source) + len(self.listed) >= BATCH_IDS

    def take(self) -> EdgeBatch:
        """Hand over what was collected, and start again."""
        source, target, listed = map(compact, (self.source, self.target, self.listed))
        weight, traits = np.array(self.weight), np.array(self.traits, float)
        batch = EdgeBatch(source, target, weight, listed, traits)
        for column in vars(self).values():
            column.clear()
        return batch


def compact(ids: list[str]) -> Ids:
    """Store ids as integers if each would be written back the same."""
    joined = "\n".join(ids)
    if _NOT_PLAIN_INTEGERS.search(joined) or (ids and joined.count("\n") != len(ids) - 1):
        return texts(ids)
    return np.array(ids, np.int64)

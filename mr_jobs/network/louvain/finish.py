"""The levels that fit one task, node after node, and the way back to the graph's own nodes.

The first partition moves nodes, contracts, and solves the result in the same way. It then moves the
nodes once more, from the communities that this gave them (Rotta and Noack 2011). A small level is
tried in several orders, and the best counts.
"""

import math
from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, Array, Outgoing, Partition, Step
from mr_jobs.engine.arrays import add_up, numbering, pack, positions_in
from mr_jobs.engine.draws import draw_words
from mr_jobs.engine.table import Nodes, Table
from mr_jobs.graph import Labels, NodeIds
from mr_jobs.network.louvain.gain import Standing, move_in_turn
from mr_jobs.network.louvain.level import Level, LevelMembers, Volumes, WeightedPairs
from mr_jobs.network.louvain.moving import LouvainJob

_MOST_TRIES = 4
_ARCS_WORTH_A_TRY = 1_000_000


class CommunityLabels(Table):
    node: Nodes
    label: Nodes

    def applied_to(self, nodes: Array) -> Array:
        """The label of each. A node that is not listed stays alone."""
        row = numbering(self.node, len(nodes))(nodes)
        return np.where(row, np.append(0, self.label)[row], nodes)


class FinishLevels(LouvainJob):
    """Leaves `Labels`. Their communities need not be connected."""

    gathers: bool = True  # else the level is final, however large

    def steps(self) -> list[Step]:
        return [
            Step(
                self.gather,
                reads=[Level],
                may_send=[WeightedPairs, Volumes],
                carries=[LevelMembers],
            ),
            Step(
                self.solve,
                reads=[WeightedPairs, Volumes],
                may_send=[CommunityLabels],
                carries=[LevelMembers],
            ),
            Step(self.hand_back, reads=[LevelMembers, CommunityLabels], may_send=[CommunityLabels]),
            Step(self.label, reads=[NodeIds, CommunityLabels], sends=[Labels]).local(),
        ]

    def gather(self, here: Partition) -> Outgoing:
        level = here.read(Level)
        if self.gathers and len(level.node):
            pairs = pack(level.node.repeat(level.size), level.friend)
            yield here.post(WeightedPairs(pairs, level.weight), 0)
            yield here.post(Volumes(level.node, level.volume), 0)

    def solve(self, here: Partition) -> Outgoing:
        level = Level.of(here.read(WeightedPairs), here.read(Volumes))
        tries = range(min(_MOST_TRIES, 1 + _ARCS_WORTH_A_TRY // (1 + len(level.member))))
        found = (self._communities(level, self.level, attempt) for attempt in tries)
        label, levels = max(found, key=lambda each: self._quality(level, each[0]))
        here.report(levels=levels)
        yield here.send_to_owners(CommunityLabels(level.node, label))

    def hand_back(self, here: Partition) -> Outgoing:
        members, joined = here.read(LevelMembers), here.read(CommunityLabels)
        yield here.send_to_owners(
            CommunityLabels(members.node, joined.applied_to(members.level_node))
        )

    def label(self, here: Partition) -> Outgoing:
        joined = here.read(CommunityLabels)
        yield here.keep(Labels(joined.label[np.argsort(joined.node)]))

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        return {"levels": steps[1].largest("levels")}

    def _communities(self, level: Level, number: int, attempt: int) -> tuple[Array, int]:
        """A label for each node, and the count of levels at which nodes joined."""
        self.set_status(f"level {number + 1}, {len(level.node):,} nodes")
        order = np.argsort(draw_words(level.node, self.random_seed, number, attempt))
        label = self._moved(level, level.node, order)
        if np.array_equal(label, level.node):
            return label, number
        coarse = Level.of(level.links_between(label, label), Volumes(label, level.volume))
        coarse_label, levels = self._communities(coarse, number + 1, attempt)
        label = CommunityLabels(coarse.node, coarse_label).applied_to(label)
        return self._moved(level, label, order), levels

    def _moved(self, level: Level, label: Array, order: Array) -> Array:
        """All friends are among the level's nodes here, so one numbering serves both."""
        community = positions_in(level.node, label)
        volumes = np.column_stack([add_up(community, v, len(label)) for v in level.volume.T])
        now = Standing(community, community, level.volume, volumes, self.chance)
        move = move_in_turn.for_work(10 * len(level.member))
        move(level.for_kernel(level.weight), now, order.copy())
        return level.node.take(community)

    def _quality(self, level: Level, label: Array) -> float:
        """Rises with modularity."""
        inside = level.weight[label.repeat(level.size) == label.take(level.member)].sum()
        leaving, entering = Volumes(label, level.volume).merged().volume.T
        return int(inside) / 2 - self.chance * math.fsum(leaving.astype(float) * entering)

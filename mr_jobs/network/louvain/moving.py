"""Local moving on a level that no task can hold (Hamann, Strasser, Wagner and Zeitz 2018).

In each round a seeded half of the nodes take their best move, all at once. One that has chosen sits
out until a friend moves. A round is two supersteps: nodes tell their friends' partitions their
label, and then the label's owner tells those partitions the community's volume.
"""

from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, Outgoing, Partition, Step
from mr_jobs.engine.arrays import distinct, pack, positions_in, unpack
from mr_jobs.engine.draws import draw_chances
from mr_jobs.engine.table import Array, Nodes, Table, Values
from mr_jobs.graph import GraphJob, Labels
from mr_jobs.graph.delivery import Messages, Routes
from mr_jobs.graph.partition import from_friends
from mr_jobs.network.louvain.gain import Standing, choose_at_once, mark_due
from mr_jobs.network.louvain.level import Level, Volumes

ROUNDS = 8
_MOVING_SHARE = 0.5


class Askers(Table):
    label: Nodes
    partition: Nodes


class DueNodes(Table):
    is_due: Values  # by row of the level
    friend_label: Nodes  # the friends' labels in the round before


class LouvainJob(GraphJob):
    chance: float = 0  # as in `Standing`
    random_seed: int = 0
    level: int = 0


class MoveNodes(LouvainJob):
    until_none = "moved"

    refines: bool = False  # it starts from `Labels`, and not with each node alone

    def steps(self) -> list[Step]:
        passed, given = [Labels, Messages, DueNodes], [Level, Routes]
        first = [Labels] if self.refines else []
        return [
            Step(self.start, reads=[*given, *first], may_send=[*passed, Volumes, Askers]),
            Step(self.add_up, reads=[Volumes, Askers], may_send=[Volumes], carries=passed),
            Step(self.move, reads=[*given, *passed, Volumes], may_send=[*passed, Volumes, Askers]),
        ]

    def next_settings(self, aggregates: Aggregates) -> dict[str, Any] | None:
        return {} if self.superstep < 2 * ROUNDS else None

    def progress_note(self, aggregates: Aggregates) -> str:
        return f"level {self.level + 1}, round {(self.superstep + 1) // 2} of {ROUNDS}"

    def start(self, here: Partition) -> Outgoing:
        label = here.read(Labels).label if self.refines else here.own_nodes(self.nodes)
        return self._announce(here, here.read(Level), label)

    def add_up(self, here: Partition) -> Outgoing:
        volumes, askers = here.read(Volumes).merged(), here.read(Askers)
        label, partition = unpack(distinct(pack(askers.label, askers.partition)))
        yield here.send(Volumes(label, volumes.of(label)), to=partition)

    def move(self, here: Partition) -> Outgoing:
        level, known = here.read(Level), from_friends(here, Volumes)
        label, places = here.read_copy(Labels).label, here.place(level.node)
        friend_label = from_friends(here, Messages).message
        own, theirs = (positions_in(known.node, labels) for labels in (label[places], friend_label))
        now = Standing(own, theirs, level.volume, known.volume.reshape(-1, 2), self.chance)
        edges, visits = level.for_kernel(level.weight), here.read_copy(DueNodes)
        is_due = visits.is_due if len(visits.is_due) else np.ones(len(own), bool)
        if len(visits.friend_label):
            mark_due.for_work(len(level.member))(
                edges, now, friend_label != visits.friend_label, is_due
            )
        draws = draw_chances(level.node, self.random_seed, self.level, self.superstep)
        rows, chosen = np.flatnonzero(is_due & (draws < _MOVING_SHARE)), own.copy()
        choose_at_once.for_work(3 * len(level.member))(edges, now, rows, chosen)
        is_due[rows] = False
        here.report(moved=np.count_nonzero(chosen != own))
        label[places] = known.node.take(chosen)
        yield here.keep(DueNodes(is_due, friend_label))
        yield from self._announce(here, level, label)

    def _announce(self, here: Partition, level: Level, label: Array) -> Outgoing:
        yield here.keep(Labels(label))
        routes, label = here.read(Routes), label[here.place(level.node)]
        yield here.send(Messages(level.node, label).take(routes.place), to=routes.partition)
        if self.superstep < 2 * ROUNDS:
            yield here.send_to_owners(Volumes(label, level.volume).merged())
            askers = pack(label.take(routes.place), routes.partition), pack(label, here.number)
            yield here.send_to_owners(Askers(*unpack(distinct(np.concatenate(askers)))))

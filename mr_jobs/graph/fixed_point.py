"""A vertex program that works to its fixed point inside a partition, in every superstep.

It suits an answer that does not depend on the order of updates. A partition remembers the state
of each node that it depends on. It solves its own nodes afresh from those, by a sequential method,
and sends what has changed.

The range of the last changes shows which nodes are still open. Once their edges fit one task, the
first partition solves them all, so a long thin part of a graph does not cost a superstep a hop.
"""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from mr_jobs.engine import Aggregates, Kinds, Outgoing, Partition, Step
from mr_jobs.engine.arrays import distinct, positions_in
from mr_jobs.engine.table import Array, Nodes, Table, Values
from mr_jobs.graph.delivery import Routes
from mr_jobs.graph.partition import IN, GraphJob, fits_one_task
from mr_jobs.graph.reverse_index import ReverseIndex, send_to_dependents


class GhostStates(Table):
    node: Nodes  # by row of the partition's `ReverseIndex`
    state: Values

    def learn(self, news: "GhostStates") -> None:
        if len(news.node):
            self.state[positions_in(self.node, news.node)] = news.state


class Changed(GhostStates):
    pass


class OpenNodes(GhostStates):
    """With their first states."""


class OpenEdges(Table):
    source: Nodes
    target: Nodes
    edge_value: Values


class GhostNodes(GhostStates):
    """The sources of `OpenEdges`."""


class FixedPointProgram(GraphJob):
    """Runs beside the tables of `BuildReverseIndex`. A later job reads the states by `settled`."""

    until_none = "changed"

    direction: ClassVar[int] = IN  # as for `BuildReverseIndex`
    edge_value: ClassVar[str] = "weight"
    start_tables: ClassVar[Kinds] = ()  # what `first_state` reads
    default_state: ClassVar[Array]  # the state that a node is taken to have until it sends another

    gathers: bool = False  # the open nodes and their edges fit one task
    changes: Sequence[Any] = ()  # by column: the least new state and the greatest old one

    def first_state(self, here: Partition, degree: Array) -> Array:
        """By place. *degree* is on how many nodes each depends."""
        raise NotImplementedError

    def solve(self, reverse: ReverseIndex, is_open: Array, state: Array) -> None:
        """Take the open rows from their first states to the fixed point. The others are given."""
        raise NotImplementedError

    def may_change(self, state: Array, least: Array, greatest: Array) -> Array:
        """A mask of the rows that the last changes can still reach."""
        raise NotImplementedError

    def steps(self) -> list[Step]:
        given = [ReverseIndex, Routes, *self.start_tables]
        gathered = [OpenNodes, OpenEdges, GhostNodes]
        sent = [GhostStates, Changed, *gathered]
        return [
            Step(self.advance, reads=given, may_send=sent),
            Step(self.advance, reads=[*given, GhostStates, Changed], may_send=sent),
            Step(self.finish, reads=gathered, may_send=[Changed], carries=[GhostStates]),
        ]

    def next_settings(self, aggregates: Aggregates) -> dict[str, Any] | None:
        if self.named_step != "finish" and self.gathers:
            return {"named_step": "finish"}
        if not aggregates.count("changed"):
            return None
        changes = [np.min(aggregates.each("least"), 0), np.max(aggregates.each("greatest"), 0)]
        gathers = fits_one_task(aggregates.count("open_size"))
        return {"named_step": "advance", "gathers": gathers, "changes": np.array(changes).tolist()}

    def advance(self, here: Partition) -> Outgoing:
        reverse = here.read(ReverseIndex)
        ghosts = _with_changes(here) if self.superstep else self._default_states(reverse.node)
        is_open = here.owner(reverse.node) == here.number
        own = np.flatnonzero(is_open)
        before, degree = ghosts.state[own], reverse.degree[own]
        if self.changes:
            is_open[own] = self.may_change(before, *map(np.array, self.changes))
        ghosts.state[is_open] = self.first_state(here, degree)[is_open[own]]
        here.report(open_size=np.sum(1 + degree[is_open[own]]))
        if self.gathers:
            yield from _gather(here, reverse, ghosts, is_open)
        else:
            self.solve(reverse, is_open, ghosts.state)
            yield from _send_changes(here, before, Changed(reverse.node[own], ghosts.state[own]))
        yield here.keep(ghosts)

    def finish(self, here: Partition) -> Outgoing:
        if not len((opened := here.read(OpenNodes)).node):
            return
        sources, edges = here.read(GhostNodes), here.read(OpenEdges)
        ghosts = self._default_states(distinct(np.concatenate([sources.node, opened.node])))
        ghosts.learn(sources)
        ghosts.learn(opened)
        source, target = (positions_in(ghosts.node, end) for end in edges.columns()[:2])
        is_open = np.isin(ghosts.node, opened.node)
        self.solve(
            ReverseIndex.of(ghosts.node, source, target, edges.edge_value), is_open, ghosts.state
        )
        yield here.send_to_owners(Changed(ghosts.node[is_open], ghosts.state[is_open]))

    def _default_states(self, nodes: Array) -> GhostStates:
        return GhostStates(nodes, np.tile(self.default_state, (len(nodes), 1)))


SETTLED = (GhostStates, Changed)


def settled(here: Partition) -> Array:
    """By place: the final state, for a step that reads `SETTLED`."""
    ghosts = _with_changes(here)
    return ghosts.take(here.owner(ghosts.node) == here.number).state


def _with_changes(here: Partition) -> GhostStates:
    ghosts = here.read_copy(GhostStates)
    ghosts.learn(here.read(Changed))
    return ghosts


def _send_changes(here: Partition, before: Array, own: Changed) -> Outgoing:
    routes = here.read(Routes)
    routes = routes.take(routes.partition != here.number)
    is_told = np.zeros(len(before), bool)
    is_told[routes.place] = True
    is_told &= (own.state != before).any(axis=1)
    yield send_to_dependents(here, routes, own, is_told)
    if is_told.any():
        bounds = own.state[is_told].min(axis=0), before[is_told].max(axis=0)
        least, greatest = np.nan_to_num(bounds)  # JSON has no infinity
        here.report(changed=np.count_nonzero(is_told), least=least, greatest=greatest)


def _gather(
    here: Partition, reverse: ReverseIndex, ghosts: GhostStates, is_open: Array
) -> Outgoing:
    edges = reverse.only(is_open.take(reverse.member))
    yield here.post(OpenNodes(*ghosts.take(is_open).columns()), 0)
    yield here.post(GhostNodes(*ghosts.take(edges.size > 0).columns()), 0)
    source, target = edges.node.repeat(edges.size), edges.node.take(edges.member)
    yield here.post(OpenEdges(source, target, edges.edge_value), 0)

"""A vertex program that works to its fixed point inside a partition, in every superstep.

It suits an answer that does not depend on the order of updates. A partition remembers the state
of each node that it hears. It solves its own nodes afresh from those, by a sequential method, and
tells what has changed.

The range of the last changes shows which nodes are still open. Once their edges fit one task, the
first partition solves them all, so a long thin part of a graph does not cost a superstep a hop.
"""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from mr_jobs.engine import Figures, Kinds, Outgoing, Partition, Step
from mr_jobs.engine.arrays import distinct, positions_in
from mr_jobs.engine.table import Array, Nodes, Table, Values
from mr_jobs.graph.delivery import Routes
from mr_jobs.graph.partition import IN, GraphJob, fits_one_task
from mr_jobs.graph.reverse_index import Listeners, tell_listeners


class Known(Table):
    node: Nodes  # by row of the partition's `Listeners`
    state: Values

    def learn(self, news: "Known") -> None:
        if len(news.node):
            self.state[positions_in(self.node, news.node)] = news.state


class Changed(Known):
    pass


class OpenNodes(Known):
    """With their first states."""


class OpenEdges(Table):
    speaker: Nodes
    listener: Nodes
    worth: Values


class HeardNodes(Known):
    """The speakers of `OpenEdges`."""


class Settling(GraphJob):
    """Runs beside the tables of `Listen`. A later job reads the states by `settled`."""

    until_none = "changed"

    arrows: ClassVar[int] = IN  # as for `Listen`
    worth: ClassVar[str] = "weight"
    start_tables: ClassVar[Kinds] = ()  # what `first_state` reads
    unheard: ClassVar[Array]  # the state that a node is taken to have until it tells another

    gathers: bool = False  # the open nodes and their edges fit one task
    changes: Sequence[Any] = ()  # by column: the least new state and the greatest old one

    def first_state(self, here: Partition, degree: Array) -> Array:
        """By place. *degree* is how many nodes each listens to."""
        raise NotImplementedError

    def solve(self, heard: Listeners, is_open: Array, state: Array) -> None:
        """Take the open rows from their first states to the fixed point. The others are given."""
        raise NotImplementedError

    def may_change(self, state: Array, least: Array, greatest: Array) -> Array:
        """A mask of the rows that the last changes can still reach."""
        raise NotImplementedError

    def steps(self) -> list[Step]:
        given = [Listeners, Routes, *self.start_tables]
        gathered = [OpenNodes, OpenEdges, HeardNodes]
        sent = [Known, Changed, *gathered]
        return [
            Step(self.advance, reads=given, may_send=sent),
            Step(self.advance, reads=[*given, Known, Changed], may_send=sent),
            Step(self.finish, reads=gathered, may_send=[Changed], carries=[Known]),
        ]

    def next_settings(self, figures: Figures) -> dict[str, Any] | None:
        if self.named_step != "finish" and self.gathers:
            return {"named_step": "finish"}
        if not figures.count("changed"):
            return None
        changes = [np.min(figures.each("least"), 0), np.max(figures.each("greatest"), 0)]
        gathers = fits_one_task(figures.count("open_size"))
        return {"named_step": "advance", "gathers": gathers, "changes": np.array(changes).tolist()}

    def advance(self, here: Partition) -> Outgoing:
        heard = here.read(Listeners)
        known = _with_changes(here) if self.superstep else self._nothing_known(heard.node)
        is_open = here.owner(heard.node) == here.number
        own = np.flatnonzero(is_open)
        before, degree = known.state[own], heard.degree[own]
        if self.changes:
            is_open[own] = self.may_change(before, *map(np.array, self.changes))
        known.state[is_open] = self.first_state(here, degree)[is_open[own]]
        here.report(open_size=np.sum(1 + degree[is_open[own]]))
        if self.gathers:
            yield from _gather(here, heard, known, is_open)
        else:
            self.solve(heard, is_open, known.state)
            yield from _tell_changes(here, before, Changed(heard.node[own], known.state[own]))
        yield here.keep(known)

    def finish(self, here: Partition) -> Outgoing:
        if not len((opened := here.read(OpenNodes)).node):
            return
        speakers, edges = here.read(HeardNodes), here.read(OpenEdges)
        known = self._nothing_known(distinct(np.concatenate([speakers.node, opened.node])))
        known.learn(speakers)
        known.learn(opened)
        speaker, listener = (positions_in(known.node, end) for end in edges.columns()[:2])
        is_open = np.isin(known.node, opened.node)
        self.solve(Listeners.of(known.node, speaker, listener, edges.worth), is_open, known.state)
        yield here.send_to_owners(Changed(known.node[is_open], known.state[is_open]))

    def _nothing_known(self, nodes: Array) -> Known:
        return Known(nodes, np.tile(self.unheard, (len(nodes), 1)))


SETTLED = (Known, Changed)


def settled(here: Partition) -> Array:
    """By place: the final state, for a step that reads `SETTLED`."""
    known = _with_changes(here)
    return known.take(here.owner(known.node) == here.number).state


def _with_changes(here: Partition) -> Known:
    known = here.read_copy(Known)
    known.learn(here.read(Changed))
    return known


def _tell_changes(here: Partition, before: Array, own: Changed) -> Outgoing:
    routes = here.read(Routes)
    routes = routes.take(routes.partition != here.number)
    is_told = np.zeros(len(before), bool)
    is_told[routes.place] = True
    is_told &= (own.state != before).any(axis=1)
    yield tell_listeners(here, routes, own, is_told)
    if is_told.any():
        bounds = own.state[is_told].min(axis=0), before[is_told].max(axis=0)
        least, greatest = np.nan_to_num(bounds)  # JSON has no infinity
        here.report(changed=np.count_nonzero(is_told), least=least, greatest=greatest)


def _gather(here: Partition, heard: Listeners, known: Known, is_open: Array) -> Outgoing:
    edges = heard.only(is_open.take(heard.member))
    yield here.post(OpenNodes(*known.take(is_open).columns()), 0)
    yield here.post(HeardNodes(*known.take(edges.size > 0).columns()), 0)
    speaker, listener = edges.node.repeat(edges.size), edges.node.take(edges.member)
    yield here.post(OpenEdges(speaker, listener, edges.worth), 0)

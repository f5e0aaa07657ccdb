"""An iterative analysis as what each node does, on the arrays of a partition's nodes.

Superstep 0 makes the first state and sends the first messages. Each later one combines what
arrived, updates the state and sends again. A superstep is linear in the edges.
"""

from collections.abc import Generator, Mapping
from types import MappingProxyType
from typing import Any, ClassVar, get_type_hints

import numpy as np

from mr_jobs.engine import (
    Aggregates,
    InputError,
    Outgoing,
    Partition,
    Records,
    ResultSchema,
    Step,
    by_node,
)
from mr_jobs.engine.result_schema import Columns
from mr_jobs.engine.table import Array, Table, Values
from mr_jobs.graph.delivery import (
    Combined,
    Messages,
    Received,
    Routes,
    receive_combined,
    send_combined,
)
from mr_jobs.graph.labels import Labels
from mr_jobs.graph.own_nodes import OutEdges, OwnNodes, check_found, totals_of
from mr_jobs.graph.partition import (
    IN,
    OUT,
    GraphJob,
    GraphPartition,
    NodeAttributes,
    NodeIds,
    from_friends,
    routes_to_friends,
)

MAX_ITERATIONS = 1000


class State(Table):
    value: Values  # by place


class VertexProgram(GraphJob):
    """Override `combine` and `update`, and whichever defaults do not suit.

    A state or a message is an array of numbers with a row for each node, or one number for all.
    """

    columns: ClassVar[Columns] = {"value": float}  # of the state; a lone `str` is a node's number
    ranking: ClassVar[str] = ""  # a column, with - for highest first; by default -first column
    follows_edges: ClassVar[bool] = False  # edges are directed, unless the file says otherwise
    both_ways: ClassVar[bool] = False  # messages also go against directed edges
    weighted: ClassVar[bool] = False
    watched: ClassVar[str] = "changed"  # the total that is shown as progress
    # A ufunc in which order is of no account, or a method (self, state, received: Received).
    combine: ClassVar[Any] = np.add

    iteration: int = 0  # updates so far
    # Of the last superstep; `changed` counts nodes.
    totals: Mapping[str, float] = MappingProxyType({})
    is_finished: bool = False  # all that is left is to write the state
    most_updates: int = MAX_ITERATIONS
    stops_when_done: bool = True
    ids_option: str = ""  # what to blame for an id that the graph lacks

    def first_state(self, nodes: OwnNodes) -> Any:
        return nodes.number

    def message(self, state: Array, nodes: OwnNodes) -> Any:
        """What each node sends along its edges."""
        return state

    def along_edges(self, message: Array, edges: OutEdges, nodes: OwnNodes) -> Array:
        """What arrives by each edge. Only for a `weighted` program that combines by a ufunc."""
        return message.take(edges.source, axis=0)

    def update(self, state: Array, combined: Any, nodes: OwnNodes) -> Any:
        """The new state. A node without messages gets the ufunc's neutral value."""
        raise NotImplementedError

    def is_done(self) -> bool:
        """Asked after each update."""
        return not self.totals["changed"]

    def has_row(self, state: Array) -> Array:
        """A mask of the nodes that are in the result."""
        return np.ones(len(state), bool)

    def columns_of(self, state: Array) -> Array:
        """The result's `columns`, for a state that holds more than those."""
        return state

    def sends_against_edges(self) -> bool:
        """Whether this superstep's messages go to in-neighbours. Not for a `weighted` program."""
        return False

    @classmethod
    def has_ufunc(cls) -> bool:
        return isinstance(cls.combine, np.ufunc)

    @classmethod
    def own_settings(cls) -> dict[str, Any]:
        """The type of each annotated attribute that a subclass adds."""
        hints = get_type_hints(cls)
        return {name: hint for name, hint in hints.items() if not hasattr(VertexProgram, name)}

    def result_schema(self) -> ResultSchema:
        return by_node(self.ranking or f"-{next(iter(self.columns))}", **self.columns)

    def steps(self) -> list[Step]:
        if self.is_finished:
            return [Step(self._write, reads=[NodeIds, State])]
        sent = [self._state_table, *([Combined] if self.has_ufunc() else [Messages, Routes])]
        known = [GraphPartition, NodeIds, NodeAttributes]
        return [Step(self._start, known, sent), Step(self._advance, [*known, *sent], sent)]

    @property
    def is_loop(self) -> bool:
        return not self.is_finished

    def next_settings(self, aggregates: Aggregates) -> dict[str, Any] | None:
        check_found(self.ids_option or type(self).__name__, aggregates.joined("wanted"), aggregates)
        totals = totals_of(aggregates)
        iteration = self.iteration + ("changed" in totals)
        if iteration >= self.most_updates or (self.stops_when_done and self._is_done_at(totals)):
            return None
        return {"iteration": iteration, "totals": totals}

    def progress_note(self, aggregates: Aggregates) -> str:
        if (amount := totals_of(aggregates).get(self.watched)) is None:
            return ""
        return f"{self.watched} {amount:{',' if isinstance(amount, int) else '.1e'}}"

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        if self.is_finished:
            return {}
        totals = totals_of(steps[-1])
        iterations = self.iteration + ("changed" in totals)
        return {"iterations": iterations, "converged": self._is_done_at(totals)}

    def _is_done_at(self, totals: dict[str, float]) -> bool:
        after_update = self.configured(self.given_settings | {"totals": totals})
        return "changed" in totals and bool(after_update.is_done())

    def _start(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        edges = self._edges(graph, IN if self.sends_against_edges() else OUT)
        nodes = OwnNodes(here, edges)
        state = self._checked("first_state", self.first_state(nodes), len(nodes))
        if not (self.has_ufunc() or self.overrides("first_state") or self.overrides("message")):
            # Each friend would send its own number, so the first update need not wait a job.
            state = self._updated(state, self._receive(state, graph, graph.distinct_friends), nodes)
        routes = None if self.has_ufunc() else Routes(*routes_to_friends(here, graph))
        yield here.keep(self._as_table(state))
        yield from self._send(here, state, edges, nodes, routes)

    def _advance(self, here: Partition) -> Outgoing:
        graph, state = here.read(GraphPartition), self._sent_state(here)
        edges = self._edges(graph, IN if self.sends_against_edges() else OUT)
        nodes = OwnNodes(here, edges)
        state.flags.writeable = False
        if self.has_ufunc():
            combined, routes = receive_combined(here, self.combine, len(nodes)), None
        else:
            combined = self._receive(state, graph, from_friends(here, Messages).message)
            routes = here.read(Routes)
        sent = yield from self._keep_state(here, state, self._updated(state, combined, nodes))
        yield from self._send(here, sent, edges, nodes, routes)

    def _keep_state(
        self, here: Partition, before: Array, state: Array
    ) -> Generator[Records, None, Array]:
        """Returns the state from which messages are made. `_sent_state` gets it back."""
        yield here.keep(self._as_table(state))
        return state

    def _sent_state(self, here: Partition) -> Array:
        state: Array = here.read(self._state_table).columns()[0]
        return state

    def _as_table(self, state: Array) -> Table:
        if self._state_table is Labels and not _are_nodes(state, self.nodes):
            raise self.fault("has a `str` column, so its state must be numbers of nodes")
        return self._state_table(state)

    def _write(self, here: Partition) -> Outgoing:
        state, ids = here.read(State).value, here.read(NodeIds).id
        mask = self._checked("has_row", self.has_row(state), len(state), kinds="b")
        state, columns = self._checked("columns_of", self.columns_of(state), len(state)), []
        for (name, kind), values in zip(
            self.columns.items(), state.reshape(len(state), -1)[mask].T, strict=True
        ):
            if kind is int and len(odd := values[np.isinf(values) | (values != np.floor(values))]):
                raise self.fault(f"has {odd[0]} as {name}. Make it a float, or define has_row")
            columns.append(values.astype(kind))
        yield here.write(ids[mask], *columns, order=np.flatnonzero(mask))

    def _receive(self, state: Array, graph: GraphPartition, message: Array) -> Any:
        edges = self._edges(graph, IN)
        is_double = self.directed and self.both_ways
        times = np.bitwise_count(edges.direction) if is_double else np.ones_like(edges.direction)
        return self.combine(state, Received(edges.offsets, edges.friend_index, times, message))

    def _updated(self, state: Array, combined: Any, nodes: OwnNodes) -> Array:
        new = self._checked("update", self.update(state, combined, nodes), len(nodes))
        differs = new.size != state.size or new.ravel() != state.ravel()
        by_node = np.broadcast_to(differs, new.size).reshape(len(new), -1)
        nodes.add_to_totals(changed=np.asarray(by_node.any(axis=1)))
        return new

    def _send(
        self,
        here: Partition,
        state: Array,
        edges: GraphPartition,
        nodes: OwnNodes,
        routes: Routes | None,
    ) -> Outgoing:
        message = self._checked("message", self.message(state, nodes), len(nodes))
        if routes:
            yield here.keep(routes)
            yield here.keep(Messages(nodes.number[:0], message[:0]))  # as in `send_combined`
            yield here.send(Messages(nodes.number, message).take(routes.place), to=routes.partition)
            return
        if self.superstep and self.iteration + 1 >= self.most_updates:
            return  # no update follows
        if is_by_edge := self.overrides("along_edges"):
            message = self.along_edges(message, OutEdges(edges.row, edges.weight), nodes)
            message = self._checked("along_edges", message, len(edges.row))
        yield from send_combined(here, edges, self.combine, message, is_by_edge)

    def _edges(self, graph: GraphPartition, direction: int) -> GraphPartition:
        return graph.following(direction) if self.directed and not self.both_ways else graph

    def _checked(self, method: str, given: Any, rows: int, kinds: str = "biuf") -> Array:
        """Read-only, because a state that is changed in place would seem not to have changed."""
        values = np.asarray(given).view() if np.ndim(given) else np.full(rows, given)
        if isinstance(given, tuple) or values.dtype.kind not in kinds or len(values) != rows:
            found = f"{type(given).__name__} of {values.dtype}, {values.shape}"
            wanted = f"one array of {'booleans' if kinds == 'b' else 'numbers'} in {rows} rows"
            raise self.fault(f"got {found} from {method}. Return {wanted}")
        if np.isnan(values).any():
            raise self.fault(f"got NaN from {method}. Look for 0 / 0 or inf - inf")
        shown = ["columns_of"] if self.overrides("columns_of") else ["first_state", "update"]
        if method in shown and self.columns and values.size != rows * len(self.columns):
            raise self.fault(f"got {values.shape} from {method}. List each column in `columns`")
        values.flags.writeable = False
        return values

    @classmethod
    def overrides(cls, method: str) -> bool:
        return getattr(cls, method) is not getattr(VertexProgram, method)

    @classmethod
    def fault(cls, problem: str) -> InputError:
        return InputError(f"{cls.__name__} {problem}.")

    @property
    def _state_table(self) -> type[Labels | State]:
        return Labels if str in self.columns.values() else State


def _are_nodes(values: Array, count: int) -> bool:
    is_whole = values.ndim == 1 and values.dtype.kind in "iu"
    return is_whole and bool(values.min() >= 0 and values.max() < count)

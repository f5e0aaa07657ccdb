"""Maximal cliques of two or more nodes, each found once (see `search`).

Cliques pass through a bounded buffer. Of equally large ones, a node's largest is the first in id
order. The shuffle is up to P times the edges; the time can grow exponentially with dense spots.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, InputError, Outgoing, Partition, ResultSchema, Step, by_node
from mr_jobs.engine.arrays import add_up, factorize, offsets_of, pack, run_starts, unpack
from mr_jobs.engine.rows import list_items
from mr_jobs.engine.table import Array, Bytes, Counts, Nodes, Table, join_columns
from mr_jobs.graph import Csr, GraphJob, GraphPartition, NodeIds, write_by_node
from mr_jobs.graph.node_ids import SentIds, friend_ids, send_ids
from mr_jobs.graph.ordering import FriendDegrees, send_degrees, upward_edges
from mr_jobs.graph.partition import routes_to_friends
from mr_jobs.network.cliques.search import add_edges, find_cliques, new_subproblems


class LaterFriends(Csr):
    pass


class Largest(Csr):
    """A node's largest clique so far, the node included."""


class Upward(Table):
    mask: Bytes


class Memberships(Table):
    node: Nodes
    count: Counts


def too_many_cliques(limit: int) -> InputError:
    return InputError(
        f"The graph has more than {limit:,} maximal cliques. "
        "Raise --max-cliques (0 for no limit), or look for larger ones only with --min-size."
    )


class Cliques(GraphJob):
    min_size: int = 2
    max_cliques: int = 0

    def steps(self) -> list[Step]:
        found = [Largest, Memberships, SentIds]
        return [
            send_degrees(),
            Step(
                self.send_later, reads=[GraphPartition, FriendDegrees], sends=[LaterFriends, Upward]
            ),
            Step(self.search, reads=[GraphPartition, NodeIds, LaterFriends, Upward], sends=found),
            Step(self.write, reads=[GraphPartition, NodeIds, *found]),
        ]

    def send_later(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        upward = upward_edges(here, graph)
        later = LaterFriends(graph.node, graph.degree, graph.friend).only(upward)
        place, partition = routes_to_friends(here, graph)
        yield here.send(later.take(place), to=partition)
        yield here.keep(Upward(upward))

    def search(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        nodes, _ = _known_nodes(here, graph)
        counts, most = np.zeros((2, len(nodes)), np.int64)
        contenders = Csr.empty()
        for cliques in self.cliques(here, graph):
            np.add.at(counts, cliques.member, 1)
            contenders = _contenders(Csr.join([contenders, cliques]), most)
        contenders.member = nodes[contenders.member]
        yield here.send_to_owners(_largest_by_member(contenders))
        yield here.send_to_owners(Memberships(nodes, counts).take(counts > 0))
        yield send_ids(here, graph)

    def write(self, here: Partition) -> Outgoing:
        graph, sent = here.read(GraphPartition), here.read(Memberships)
        places = len(graph.degree)
        largest = here.read(Largest)
        largest = largest.take(_best_first(largest))
        largest = largest.take(np.unique(largest.node, return_index=True)[1])
        peers = largest.only(largest.member != largest.node.repeat(largest.size))
        spelled = list_items(friend_ids(here))[
            np.searchsorted(graph.distinct_friends, peers.member)
        ]
        size = add_up(here.place(peers.node), largest.size, places)
        lists = spelled.joined(offsets_of(add_up(here.place(peers.node), peers.size, places)), ",")
        count = add_up(here.place(sent.node), sent.count, places)
        yield write_by_node(here, count, size, lists)

    def cliques(self, here: Partition, graph: GraphPartition) -> Iterator[Csr]:
        """The cliques whose first node is here, as indices into `_known_nodes`."""
        problems = new_subproblems(graph, here.read(Upward).mask > 0)
        for later_friends in here.read_each(LaterFriends):
            add_edges(problems, graph.distinct_friends, later_friends)
        _, codes = _known_nodes(here, graph)
        own_code, friend_code = np.split(codes, [len(graph.degree)])
        found = largest = 0
        for batch in find_cliques(problems, self.min_size):
            found += len(batch.node)
            if self.max_cliques and found > self.max_cliques:
                raise too_many_cliques(self.max_cliques)
            if len(batch.node):
                largest = max(largest, batch.size.max() + 1)
                self.set_status(f"{found:,} cliques in partition {here.number}")
                first = own_code[batch.node]
                member = np.insert(friend_code[batch.member], batch.offsets[:-1], first)
                yield Csr(first, batch.size + 1, member)
        here.report(cliques=found, largest=largest)

    def result_schema(self) -> ResultSchema:
        return by_node("-cliques", cliques=int, largest=int, peers=str)


class ListCliques(Cliques):
    """A row per clique, written by the step that searches."""

    def steps(self) -> list[Step]:
        sent = [LaterFriends, Upward, SentIds]
        return [
            send_degrees(),
            Step(self.send_later, reads=[GraphPartition, NodeIds, FriendDegrees], sends=sent),
            Step(self.search, reads=[GraphPartition, NodeIds, *sent]),
        ]

    def send_later(self, here: Partition) -> Outgoing:
        yield from super().send_later(here)
        yield send_ids(here, here.read(GraphPartition))

    def search(self, here: Partition) -> Outgoing:
        graph = here.read(GraphPartition)
        _, first = np.unique(_known_nodes(here, graph)[1], return_index=True)
        spelled = list_items(join_columns([here.read(NodeIds).id, friend_ids(here)])[first])
        for cliques in map(_with_sorted_members, self.cliques(here, graph)):
            members = spelled[cliques.member].joined(cliques.offsets, ",")
            first_two = pack(*(cliques.member[cliques.offsets[:-1] + at] for at in (0, 1)))
            yield here.write(cliques.size, members, order=first_two)

    def result_schema(self) -> ResultSchema:
        return ResultSchema({"size": int, "members": str}, ["members"], ["-size", "ids(members)"])


def clique_summary(searched: Aggregates) -> dict[str, Any]:
    return {
        "maximal_cliques": searched.count("cliques"),
        "largest_clique": searched.largest("largest"),
    }


def _known_nodes(here: Partition, graph: GraphPartition) -> tuple[Array, Array]:
    """The partition's nodes and their friends in order, and the index there of each place, then
    of each distinct friend."""
    return factorize(np.concatenate([graph.node, graph.distinct_friends]))


def _with_sorted_members(cliques: Csr) -> Csr:
    _, member = unpack(np.sort(pack(cliques.row, cliques.member)))
    return Csr(cliques.node, cliques.size, member)


def _best_first(cliques: Csr) -> Array:
    """An order of cliques with sorted members: largest first, then by their members."""
    order = [np.empty(0, np.int64)]
    for size in np.unique(cliques.size)[::-1]:
        alike = np.flatnonzero(cliques.size == size)
        members = cliques.take(alike).member.reshape(-1, size)
        order.append(alike[np.lexsort(members.T[::-1])])
    return np.concatenate(order)


def _contenders(cliques: Csr, most: Array) -> Csr:
    """The cliques that are some member's largest, best first. Updates each member's *most*."""
    size = cliques.size.repeat(cliques.size).astype(np.int64)
    np.maximum.at(most, cliques.member, size)
    large = np.unique(cliques.row[most.take(cliques.member) == size])
    cliques = _with_sorted_members(cliques.take(large))
    cliques = cliques.take(_best_first(cliques))
    return cliques.take(np.unique(_first_holders(cliques)[1]))


def _first_holders(cliques: Csr) -> tuple[Array, Array]:
    """Each member, and the first clique that holds it."""
    member, clique = unpack(np.sort(pack(cliques.member, cliques.row)))
    firsts = run_starts(member)
    return member[firsts], clique[firsts]


def _largest_by_member(best_first: Csr) -> Largest:
    member, clique = _first_holders(best_first)
    chosen = best_first.take(clique)
    return Largest(member, chosen.size, chosen.member)

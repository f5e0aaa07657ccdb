"""What a report draws of a graph: a summary of bounded size, whatever the graph's.

It has the largest communities with their best-connected members, the number of edges between
each two of them, and some *patches*: sets of nodes with all edges among them. A small graph is one
patch. Of a larger one, each hub gives a patch: itself and a random sample of its friends.
Directions, weights and self-loops play no part, so every figure is a whole number.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from mr_jobs.engine import Aggregates, Outgoing, Partition, Step
from mr_jobs.engine.arrays import add_up, factorize, value_counts
from mr_jobs.engine.draws import draw_words
from mr_jobs.engine.strings import Strings
from mr_jobs.engine.table import Array, Counts, Ids, Nodes, Table, rows_of
from mr_jobs.graph import Csr, GraphJob, GraphPartition, Labels, NodeIds
from mr_jobs.graph.partition import from_friends, send_to_friends

COMMUNITIES = 16
LEADERS = 3
HUBS = 6
FRIENDS_OF_A_HUB = 70


class CommunityTotals(Table):
    label: Nodes
    members: Counts
    ends: Counts  # of edges, at its members


class FriendLabels(Table):
    node: Nodes
    label: Nodes


class Leaders(Table):
    label: Nodes
    node: Nodes
    degree: Counts
    id: Ids


class LargestCommunities(Table):
    label: Nodes
    members: Counts


class Hubs(Csr):
    """With a sample of their friends."""

    by_list = (*Csr.by_list, "degree")

    degree: Counts


class Sketch(GraphJob):
    """Reads the `Labels` of communities."""

    is_whole: bool = False

    def steps(self) -> list[Step]:
        known = [GraphPartition, NodeIds, Labels]
        chosen = [LargestCommunities, FriendLabels]
        return [
            Step(self.survey, known, sends=[CommunityTotals, Leaders, Hubs]),
            Step(
                self.choose, [*known, CommunityTotals, Leaders, Hubs], sends=chosen, may_send=[Hubs]
            ),
            Step(self.trace, [*known, *chosen, Hubs]),
        ]

    def survey(self, here: Partition) -> Outgoing:
        graph, label = here.read(GraphPartition), here.read(Labels).label
        yield here.send_to_owners(
            _totals(CommunityTotals(label, np.ones_like(label), graph.degree))
        )
        everyone = Leaders(label, graph.node, graph.degree, here.read(NodeIds).id)
        yield here.send_to_owners(_leading(everyone))
        hubs = graph.take(_highest(graph.degree, graph.node, HUBS))
        sampled = _among_first(hubs.row, FRIENDS_OF_A_HUB, draw_words(hubs.friend))
        friends = hubs.only(sampled)
        yield here.post(Hubs(hubs.node, friends.size, friends.friend, hubs.degree), 0)

    def choose(self, here: Partition) -> Outgoing:
        tally, leaders = _totals(here.read(CommunityTotals)), _leading(here.read(Leaders))
        tally = tally.take(_highest(tally.members, tally.label, COMMUNITIES))
        leaders = leaders.take(np.isin(leaders.label, tally.label))
        ids = Strings.of(here.read(NodeIds).id[here.place(tally.label)])
        here.report(communities=list(rows_of(*tally.columns(), ids)))
        here.report(leaders=list(rows_of(*leaders.columns()[:3], Strings.of(leaders.id))))
        graph = here.read(GraphPartition)
        yield send_to_friends(here, graph, FriendLabels(graph.node, here.read(Labels).label))
        yield here.broadcast(LargestCommunities(tally.label, tally.members))
        if len((hubs := here.read(Hubs)).node) and not self.is_whole:
            yield here.broadcast(hubs.take(_highest(hubs.degree, hubs.node, HUBS)))

    def trace(self, here: Partition) -> None:
        graph, label, largest = (
            here.read(GraphPartition),
            here.read(Labels).label,
            here.read(LargestCommunities),
        )
        chosen = largest.label[_highest(largest.members, largest.label, COMMUNITIES)]
        own, theirs = (
            _places(chosen, label),
            _places(chosen, from_friends(here, FriendLabels).label),
        )
        first, second = own.repeat(graph.degree), theirs.take(graph.friend_index)
        is_shown = (first >= 0) & (first <= second)
        here.report(arcs=value_counts(first[is_shown] * COMMUNITIES + second[is_shown]))
        hubs, ids = here.read(Hubs), here.read(NodeIds).id
        patches = [np.append(hub, hubs.member[hubs.row == n]) for n, hub in enumerate(hubs.node)]
        nodes: list[Any] = []
        edges: list[Any] = []
        for number, patch in enumerate([np.arange(self.nodes)] if self.is_whole else patches):
            place = here.place(patch[here.owner(patch) == here.number])
            held = graph.take(place)
            facts = rows_of(held.node, Strings.of(ids[place]), held.degree, own[place])
            nodes += [(number, *row) for row in facts]
            source = held.node.repeat(held.degree)
            inside = (source < held.friend) & np.isin(held.friend, patch)
            edges += [(number, *ends) for ends in rows_of(source[inside], held.friend[inside])]
        here.report(nodes=nodes, edges=edges, hubs=hubs.node)

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        _, chosen, traced = steps
        arcs = {divmod(int(pair), COMMUNITIES): n for pair, n in traced.histogram("arcs").items()}
        return {
            "is_whole": self.is_whole,
            "communities": _communities(chosen, arcs),
            "between": [[a, b, count] for (a, b), count in sorted(arcs.items()) if a != b],
            "patches": _patches(traced),
        }


def _communities(chosen: Aggregates, arcs: dict[tuple[int, int], int]) -> list[dict[str, Any]]:
    leaders = defaultdict(list)
    for label, _, _, name in chosen.joined("leaders"):
        leaders[label].append(name)
    largest = sorted(chosen.joined("communities"), key=lambda row: (-row[1], row[0]))
    return [
        {"id": name, "members": members, "leaders": leaders[label]}
        | {"inside": arcs.get((n, n), 0) // 2, "leaving": ends - arcs.get((n, n), 0)}
        for n, (label, members, ends, name) in enumerate(largest[:COMMUNITIES])
    ]


def _patches(traced: Aggregates) -> list[dict[str, Any]]:
    """Nodes are (id, degree, place among the largest communities or -1), and a hub comes first."""
    hubs = dict(enumerate(traced.each("hubs")[0]))
    patches: dict[int, dict[str, Any]] = defaultdict(lambda: {"nodes": [], "edges": []})
    places = {}
    ordered = sorted(traced.joined("nodes"), key=lambda n: (n[0], n[1] != hubs.get(n[0]), n[1]))
    for patch, node, *facts in ordered:
        places[patch, node] = len(patches[patch]["nodes"])
        patches[patch]["nodes"].append(facts)
    for patch, *ends in sorted(traced.joined("edges")):
        patches[patch]["edges"].append([places[patch, end] for end in ends])
    return list(patches.values())


def _totals(tally: CommunityTotals) -> CommunityTotals:
    labels, group = factorize(tally.label)
    return CommunityTotals(
        labels, *(add_up(group, column, len(labels)) for column in tally.columns()[1:])
    )


def _leading(leaders: Leaders) -> Leaders:
    """The best-connected of each community, in that order."""
    leaders = leaders.take(np.lexsort((leaders.node, -leaders.degree)))
    return leaders.take(_among_first(leaders.label, LEADERS, np.arange(len(leaders.node))))


def _highest(values: Array, ties: Array, count: int) -> Array:
    return np.lexsort((ties, -values))[:count]


def _among_first(group: Array, count: int, key: Array) -> Array:
    """Whether a row is one of the *count* with the lowest keys in its group.

    >>> _among_first(np.array([5, 5, 2, 5]), 2, np.array([9, 1, 7, 3])).tolist()
    [False, True, True, True]
    """
    order = np.lexsort((key, group))
    is_early = np.empty(len(group), bool)
    is_early[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order]) < count
    return is_early


def _places(chosen: Array, labels: Array) -> Array:
    """
    >>> _places(np.array([8, 3]), np.array([3, 5, 8])).tolist()
    [1, -1, 0]
    """
    places = np.full(len(labels), -1, np.int16)
    for place, label in enumerate(chosen):
        places[labels == label] = place
    return places

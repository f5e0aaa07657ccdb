"""Items for users: the chance that a three-step random walk ends at an item, over its degree^0.3.

The last two steps, from item to item, are worked out once for all users. They go to every
partition as lists, which a user searches as it would those of its friends.
"""

from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.arrays import distinct, run_sizes, run_starts
from mr_jobs.engine.table import Nodes, Table
from mr_jobs.graph import GraphPartition, NodeIds
from mr_jobs.graph.node_ids import WantedIds, ask_ids
from mr_jobs.network.recommend.lists import Degrees, Found, ListsJob, WantedLists
from mr_jobs.network.recommend.search import FriendLists

POPULARITY = 0.3


class WantedItems(Table):
    place: Nodes


class Walk(ListsJob):
    score = "resource"  # from one item to another: the sum over their users of 1 / degree

    def steps(self) -> list[Step]:
        graph, served = GraphPartition, [FriendLists, Degrees]
        return [
            Step(self.ask_items, [graph, NodeIds], sends=[WantedLists]),
            Step(self.ask_users, [graph, WantedLists], sends=[WantedLists, WantedItems]),
            Step(self.serve_lists, [graph, WantedLists], may_send=served, carries=[WantedItems]),
            Step(self.join_items, [graph, WantedItems, *served], may_send=[FriendLists]),
            Step(self.walk, [graph, NodeIds, FriendLists], sends=[Found, WantedIds]),
        ]

    def ask_items(self, here: Partition) -> Outgoing:
        yield self.ask_lists(here, self.friends(here, self.chosen_places(here)).member)

    def ask_users(self, here: Partition) -> Outgoing:
        places = here.place(distinct(here.read(WantedLists).node))
        yield here.keep(WantedItems(places))
        yield self.ask_lists(here, self.friends(here, places).member)

    def join_items(self, here: Partition) -> Outgoing:
        items, degree = self.friends(here, here.read(WantedItems).place), self.all_degrees(here)
        nobody = items.only(items.member < 0)
        for found in self.search(here, items, nobody, hops=2, top=0):
            item, starts = here.node_at(found.place), run_starts(found.place)
            chance = found.score / degree[item] / degree[found.candidate] ** POPULARITY
            sizes = run_sizes(starts, len(item))
            yield here.broadcast(FriendLists(item[starts], sizes, found.candidate, chance))

    def walk(self, here: Partition) -> Outgoing:
        users = self.friends(here, self.chosen_places(here))
        found = Found.best(self.search(here, users, users, hops=3, top=self.top), self.top)
        found.score = found.score / here.read(GraphPartition).degree[found.place]
        yield here.keep(found)
        yield ask_ids(here, found.candidate)

"""The reply steps from each leaf to its root: least, most and mean for each discussion.

Links other than replies play no part. A lone root is a leaf at distance 0.

Whole discussions take no further job, however deep. Scattered ones go through `PointerJumping`.
"""

from typing import Any

import numpy as np

from mr_jobs.discussion.threads import DiscussionJob, Incoming, LinkDetails, Links, Posts
from mr_jobs.discussion.threads.keys import ABSENT, group_numbers, keys_of, owners, rows_among
from mr_jobs.discussion.threads.pointer_jumping import CLIMBED, Pointers, climb_locally, climbed
from mr_jobs.engine import Aggregates, Outgoing, Partition, ResultSchema, Step, Strings
from mr_jobs.engine.arrays import add_up
from mr_jobs.engine.table import Array, Counts, Table, Words


class Depths(Table):
    discussion: Words
    least: Counts
    most: Counts
    total: Counts
    leaves: Counts

    def combined(self) -> "Depths":
        names, group = group_numbers(self.discussion)
        least, most = np.full(len(names), np.iinfo(np.int64).max), np.zeros(len(names), np.int64)
        np.minimum.at(least, group, self.least)
        np.maximum.at(most, group, self.most)
        sums = (add_up(group, column, len(names)) for column in (self.total, self.leaves))
        return Depths(names, least, most, *sums)


class Leaves(Table):
    discussion: Words
    key: Words


class StartDepths(DiscussionJob):
    def steps(self) -> list[Step]:
        linked = [Posts, Links, LinkDetails, Incoming]
        return [Step(self.start, reads=linked, sends=[Pointers, Leaves])]

    def start(self, here: Partition) -> Outgoing:
        posts, links = here.read(Posts), here.read(Links)
        replies = links.is_reply == 1
        places = here.place(links.source[replies])
        above = np.full(len(posts.id), "", object)
        above[places] = keys_of(posts.discussion[places], here.read(LinkDetails).target_id[replies])
        pointers = Pointers(np.asarray(posts.keys()), above).take(posts.is_scattered == 1)
        yield here.send(pointers, owners(here, pointers.key))
        leaves = _leaves(self, here, posts)
        scattered = posts.take(leaves[posts.is_scattered[leaves] == 1])
        keys = scattered.keys()
        yield here.send(Leaves(scattered.discussion, keys), owners(here, keys))


class Distances(DiscussionJob):
    any_scattered: bool = False

    def result_schema(self) -> ResultSchema:
        columns = {"discussion": str, "min": int, "max": int, "average": float, "leaves": int}
        return ResultSchema(columns, ["discussion"], ["-max", "plain(discussion)"])

    def steps(self) -> list[Step]:
        scattered = [Leaves, *CLIMBED] if self.any_scattered else []
        return [
            Step(self.measure, reads=[Posts, Links, Incoming, *scattered], sends=[Depths]),
            Step(self.write, reads=[Depths]),
        ]

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        return {
            "discussions": aggregates.count("discussions"),
            "leaves": aggregates.count("leaves"),
            "max_distance": aggregates.largest("deepest"),
        }

    def measure(self, here: Partition) -> Outgoing:
        posts = here.read(Posts)
        leaves = _leaves(self, here, posts)
        whole = leaves[posts.is_scattered[leaves] == 0]
        names, depth = posts.discussion[whole], _local_depths(here, posts)[whole]
        if self.any_scattered:
            scattered, climbers = here.read(Leaves), climbed(here)
            names = Strings.join([names, scattered.discussion])
            depth = np.concatenate([depth, climbers.steps[rows_among(climbers.key, scattered.key)]])
        depths = Depths(names, depth, depth, depth, np.ones_like(depth)).combined()
        yield here.send(depths, owners(here, depths.discussion))

    def write(self, here: Partition) -> Outgoing:
        names, least, most, total, leaves = here.read(Depths).combined().columns()
        here.report(discussions=len(names), leaves=leaves.sum(), deepest=most.max(initial=0))
        yield here.write(names, least, most, total / leaves, leaves)


def _leaves(job: DiscussionJob, here: Partition, posts: Posts) -> Array:
    incoming = here.read(Incoming)
    answered = here.place(incoming.target[incoming.is_reply == 1])
    return np.setdiff1d(job.kept_places(here, posts), answered)


def _local_depths(here: Partition, posts: Posts) -> Array:
    links = here.read(Links)
    local = links.take((links.is_reply == 1) & (here.owner(links.target) == here.number))
    above = np.full(len(posts.id), ABSENT)
    above[here.place(local.source)] = here.place(local.target)
    return climb_locally(above, posts.id)[1]

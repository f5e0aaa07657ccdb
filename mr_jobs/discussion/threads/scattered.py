"""Links the discussions that are spread over all partitions.

Between the two jobs, `PointerJumping` finds depths and cycles, `NumberByDepth` numbers the
messages, and mentions are looked up.
"""

import numpy as np

from mr_jobs.discussion.threads.keys import owners
from mr_jobs.discussion.threads.linking import LINKING, Claims, GivenLabels, LinkingJob
from mr_jobs.discussion.threads.mentions import Children, Mentioned
from mr_jobs.discussion.threads.numbering import Bands, FirstPlaces, numbered_nodes
from mr_jobs.discussion.threads.pointer_jumping import Pointers
from mr_jobs.discussion.threads.tables import Scattered, without_duplicates
from mr_jobs.engine import BlockJob, Outgoing, Partition, Step


class MergeScattered(BlockJob):
    def steps(self) -> list[Step]:
        sent = [Scattered, Pointers, Children]
        return [Step(self.merge, reads=[Scattered], sends=sent, carries=[GivenLabels, *LINKING])]

    def merge(self, here: Partition) -> Outgoing:
        copies = here.read(Scattered)
        messages = without_duplicates(copies)
        here.report(
            duplicates=len(copies.id) - len(messages.id),
            mentioning=np.count_nonzero(messages.mentions.sizes),
            partial_names=list(set(copies.discussion[np.flatnonzero(copies.partial)])),
        )
        keys, parents = np.asarray(messages.keys()), np.asarray(messages.parent_keys())
        yield here.keep(messages)
        yield here.keep(Pointers(keys, parents))
        yield here.send(Children(parents, keys), owners(here, np.where(parents, parents, keys)))


class LinkScattered(LinkingJob):
    has_mentions: bool = False

    def steps(self) -> list[Step]:
        numbered, mentioned = [Scattered, Bands, FirstPlaces], [Mentioned] * self.has_mentions
        waiting = [*numbered, GivenLabels]
        return [
            Step(self.state, [*numbered, *mentioned], sends=[Claims], carries=[*waiting, *LINKING]),
            Step(self.receive, reads=[*waiting, Claims], may_send=LINKING, carries=LINKING),
        ]

    def state(self, here: Partition) -> Outgoing:
        messages = here.read(Scattered)
        mentioned = here.read(Mentioned) if self.has_mentions else Mentioned.empty()
        claims = self.claim(messages, numbered_nodes(here), mentioned)
        yield here.send(claims, owners(here, claims.target_keys()))

    def receive(self, here: Partition) -> Outgoing:
        messages, nodes = here.read(Scattered), numbered_nodes(here)
        yield from self.confirm(here, messages, nodes, here.read_each(Claims))
        yield from self.send_posts(here, messages, nodes, is_scattered=True)

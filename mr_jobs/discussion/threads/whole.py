"""Links the discussions that fit in a partition, and scatters those that do not.

A discussion that is too large only streams through here, a table at a time.
"""

from collections import Counter

import numpy as np

from mr_jobs.discussion.threads.earlier import Namings
from mr_jobs.discussion.threads.keys import group_numbers, is_among, owners, rows_among
from mr_jobs.discussion.threads.linking import LINKING, GivenLabels, LinkingJob
from mr_jobs.discussion.threads.mentions import Mentioned, mentioned_locally
from mr_jobs.discussion.threads.pointer_jumping import climb_locally
from mr_jobs.discussion.threads.tables import MessageRows, Scattered, without_duplicates
from mr_jobs.engine import Array, Outgoing, Partition, Step
from mr_jobs.engine.table import rows_of

SPREAD_ABOVE = 1_500_000  # messages
_BYTES_OF_A_MESSAGE = 100  # so much text counts as one more


class LinkWhole(LinkingJob):
    spread_above: int = SPREAD_ABOVE

    def link_step(self) -> Step:
        given = [MessageRows, GivenLabels]
        return Step(self.link, reads=given, may_send=[*LINKING, Scattered], carries=[GivenLabels])

    def link(self, here: Partition) -> Outgoing:
        too_large = self._too_large(here)
        here.report(scattered=too_large)
        whole = []
        for table in here.read_each(MessageRows):
            leaves = is_among(table.discussion, too_large)
            leaving = Scattered(*table.take(leaves).columns())
            yield here.send(leaving, owners(here, leaving.keys()))
            whole.append(table.take(~leaves) if too_large else table)
        copies = sum(len(table.id) for table in whole)
        messages = MessageRows.join(whole)
        whole.clear()
        here.report(partial=len(set(messages.discussion[np.flatnonzero(messages.partial)])))
        messages = without_duplicates(messages)
        here.report(duplicates=copies - len(messages.id))

        keys = messages.keys()
        parent_rows = rows_among(keys, messages.parent_keys())
        climb_locally(parent_rows, keys)  # refuses cycles
        nodes = here.node_at(np.arange(len(keys)))
        mentioned = mentioned_locally(messages, keys, parent_rows)
        if self.all_mentions:
            mentioned = Mentioned.join([mentioned, Namings.of(messages).mentioned()])
        claims = self.claim(messages, nodes, mentioned)
        yield from self.confirm(here, messages, nodes, [claims])
        yield from self.send_posts(here, messages, nodes, is_scattered=False)

    def _too_large(self, here: Partition) -> list[str]:
        sizes: Counter[str] = Counter()
        if (
            self.partitions > 1
            and sum(_sizes(t).sum() for t in here.read_each(MessageRows)) > self.spread_above
        ):
            for table in here.read_each(MessageRows):
                names, group = group_numbers(table.discussion)
                sizes.update(dict(rows_of(names, np.bincount(group, _sizes(table)))))
        return [name for name, size in sizes.items() if size > self.spread_above]


def _sizes(messages: MessageRows) -> Array:
    content = np.fromiter(map(len, messages.text), np.int64) + messages.properties.sizes
    return 1 + content // _BYTES_OF_A_MESSAGE

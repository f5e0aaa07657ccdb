"""With `--mentions all`, a mention also links to every earlier message of that author.

Earlier is a lower id, since Twitter's ids rise with time. The links can be as many as an author's
messages times the mentions of that author.
"""

import bisect
from collections import defaultdict

from mr_jobs.discussion.threads.keys import SEPARATOR, keys_of, owners
from mr_jobs.discussion.threads.mentions import Mentioned
from mr_jobs.discussion.threads.tables import MessageRows, Scattered
from mr_jobs.engine import BlockJob, InputError, Outgoing, Partition, Step
from mr_jobs.engine.ids import id_order
from mr_jobs.engine.table import Bytes, Table, Texts

MAX_LINKS = 2_000_000  # to one author in one discussion


class Namings(Table):
    """Each name that a message is signed with, or mentions."""

    discussion: Texts
    name: Texts
    id: Texts
    is_mention: Bytes

    @classmethod
    def of(cls, messages: MessageRows) -> "Namings":
        each = zip(messages.discussion, messages.id, messages.namings(), strict=True)
        return cls.of_rows(
            [
                (discussion, name, id, is_mention)
                for discussion, id, (mentions, signatures) in each
                for is_mention, names in enumerate((signatures, mentions))
                for name in names
            ]
        )

    def mentioned(self) -> Mentioned:
        groups: dict[tuple[str, str], tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for discussion, name, id, is_mention in self.rows():
            groups[discussion, name][is_mention].append(id)
        found = []
        for (discussion, name), (written, mentioning) in groups.items():
            written.sort(key=id_order)
            counts = [bisect.bisect_left(written, id_order(id), key=id_order) for id in mentioning]
            if sum(counts) > MAX_LINKS:
                raise InputError(
                    f"--mentions all would make {sum(counts):,} links to {name!r} in discussion "
                    f"{discussion!r}, and the limit is {MAX_LINKS:,}. Leave it out."
                )
            start = discussion + SEPARATOR
            for id, count in zip(mentioning, counts, strict=True):
                found += [(start + id, start + target) for target in written[:count]]
        return Mentioned.of_rows(found)


class FindEarlier(BlockJob):
    def steps(self) -> list[Step]:
        return [
            Step(self.name, reads=[Scattered], sends=[Namings]),
            Step(self.match, reads=[Namings], sends=[Mentioned]),
        ]

    def name(self, here: Partition) -> Outgoing:
        namings = Namings.of(here.read(Scattered))
        yield here.send(namings, owners(here, keys_of(namings.discussion, namings.name)))

    def match(self, here: Partition) -> Outgoing:
        mentioned = here.read(Namings).mentioned()
        yield here.send(mentioned, owners(here, mentioned.key))

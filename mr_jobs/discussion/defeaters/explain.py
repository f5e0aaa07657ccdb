"""Makes the cards of some messages, and of the defeaters that decide them in turn.

A partition describes the nodes that the driver asks for, and those of its own that they lead to,
so a whole discussion is described in one job.
"""

import heapq
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import ujson

from mr_jobs.discussion.cards import Card, card_of, quote
from mr_jobs.discussion.defeaters.probabilities import Acceptance, probabilities_of
from mr_jobs.discussion.defeaters.verdicts import STATUSES, Verdicts
from mr_jobs.discussion.threads import Contents, DiscussionJob, Incoming, LinkDetails, Links, Posts
from mr_jobs.discussion.threads.keys import is_among
from mr_jobs.engine import Outgoing, Partition, Step, Strings
from mr_jobs.engine.table import Array, Counts, Table, Texts, rows_of, texts
from mr_jobs.formats.discussions.message import INTENTIONS, SOURCES

MAX_CASES = 20
MAX_THREADS = 10
_JUDGED = (Posts, Contents, Verdicts, Acceptance)


class Replies(Table):
    target: Counts
    reply: Texts  # as `card_of` takes it


class LookUp(DiscussionJob):
    name: str = ""  # an id, or a discussion and an id joined by a slash; empty for any opening

    def steps(self) -> list[Step]:
        return [Step(self.look_up, reads=[Posts, Contents, Incoming, Links]).only_reporting()]

    def look_up(self, here: Partition) -> None:
        """The most answered come first."""
        posts = here.read(Posts)
        places, in_full = (
            self.kept_places(here, posts),
            Strings.side_by_side([posts.discussion, posts.id], "/"),
        )
        is_named = posts.id.equals(self.name) | in_full.equals(self.name)
        places = places[is_named[places] if self.name else self.opens(here, places)]
        answers = np.bincount(here.place(here.read(Incoming).target), minlength=len(posts.id))
        found = rows_of(
            -answers[places], posts.discussion[places], posts.id[places], here.node_at(places)
        )
        here.report(found=heapq.nsmallest(MAX_THREADS, found))


class TellTargets(DiscussionJob):
    discussions: Sequence[str] = ()

    def steps(self) -> list[Step]:
        return [Step(self.tell, reads=[*_JUDGED, Links, LinkDetails], sends=[Replies])]

    def tell(self, here: Partition) -> Outgoing:
        links = here.read(Links)
        is_wanted = is_among(here.read(Posts).discussion, self.discussions)[
            here.place(links.source)
        ]
        links, source = links.take(is_wanted), here.read(LinkDetails).labelled_by[is_wanted]
        labels = (
            {
                "intention": INTENTIONS[intention],
                "labelled_by": SOURCES[labelled_by],
                "attack_probability": chance,
                "can_defeat": bool(can_defeat),
            }
            for intention, labelled_by, chance, can_defeat in rows_of(
                links.intention, source, links.chance, links.can_defeat
            )
        )
        replies = map(dict.__or__, _messages(here, here.place(links.source)), labels)
        yield here.send_to_owners(Replies(links.target, texts(replies)))


class Describe(DiscussionJob):
    nodes: Sequence[int] = ()

    def steps(self) -> list[Step]:
        return [Step(self.describe, reads=[*_JUDGED, Replies]).only_reporting()]

    def describe(self, here: Partition) -> None:
        replies, cards, waiting = here.read(Replies), dict[int, Card](), deque(self.nodes)
        while waiting and len(cards) < MAX_CASES:
            place, owner = divmod(node := waiting.popleft(), self.partitions)
            if owner == here.number and node not in cards:
                (message,) = _messages(here, np.array([place]))
                cards[node] = card = card_of(
                    message, replies.reply[replies.target == node].tolist()
                )
                waiting.extend(reply["node"] for reply in card["replies"][: card["deciding"]])
        here.report(cards=list(cards.values()))


def _messages(here: Partition, places: Array) -> Iterator[dict[str, Any]]:
    posts, contents = here.read(Posts), here.read(Contents).take(places)
    verdicts = here.read(Verdicts).status[places], probabilities_of(here, len(posts.id))[places]
    said = rows_of(contents.author, contents.text, contents.properties)
    facts = rows_of(here.node_at(places), *posts.take(places).columns()[:3], *verdicts)
    for (node, discussion, name, weight, status, chance), (author, text, properties) in zip(
        facts, said, strict=True
    ):
        message = {"node": node, "discussion": discussion, "id": name, "weight": weight}
        verdict = {"status": STATUSES[status], "probability": chance}
        yield message | quote(author, text, ujson.loads(properties or "{}")) | verdict

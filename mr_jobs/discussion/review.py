"""The predicted links whose correction would move the opening claims' chances most, on average."""

from dataclasses import replace
from typing import Any

import numpy as np

from mr_jobs.discussion.defeaters.probabilities import Sways
from mr_jobs.discussion.threads import Contents, DiscussionJob, LinkDetails, Links, Posts
from mr_jobs.engine import Aggregates, Outgoing, Partition, ResultSchema, Step, Strings
from mr_jobs.engine.table import Array, Counts, Reals, Table, Texts, Words, texts
from mr_jobs.formats.discussions.message import BUILT_IN, INTENTIONS

_LONGEST_TEXT = 10_000  # a spreadsheet's cell takes three times as much


class Doubts(Table):
    target: Counts
    discussion: Words
    source_id: Words
    target_id: Words
    predicted: Words
    chance: Reals
    sway: Reals
    parent: Texts
    reply: Texts

    def leading(self, count: int) -> "Doubts":
        ties = map(np.asarray, (self.target_id, self.source_id, self.discussion))
        return self.take(np.lexsort((*ties, -self.sway))[:count])


class Review(DiscussionJob):
    top: int = 20

    def result_schema(self) -> ResultSchema:
        columns: dict[str, type] = dict.fromkeys(
            ("discussion", "from", "to", "intention", "predicted"), str
        )
        columns |= {"attack_probability": float, "sway": float, "parent": str, "reply": str}
        ties = ["plain(discussion)", "plain(from)", "plain(to)"]
        return ResultSchema(columns, ["discussion", "from", "to"], ["-plain(sway)", *ties])

    def steps(self) -> list[Step]:
        return [
            Step(self.choose, reads=[Posts, Contents, Links, LinkDetails, Sways], sends=[Doubts]),
            Step(self.add_parents, reads=[Contents, Doubts], sends=[Doubts]),
            Step(self.write, reads=[Doubts]),
        ]

    def choose(self, here: Partition) -> Outgoing:
        sways, details = here.read(Sways), here.read(LinkDetails)
        sways = sways.take((details.labelled_by[sways.row] >= BUILT_IN) & (sways.sway > 5e-7))
        links, places = here.read(Links).take(sways.row), here.place(sways.source)
        posts, replies = here.read(Posts).take(places), here.read(Contents).text[places]
        doubts = Doubts(
            *(links.target, posts.discussion, posts.id, details.target_id[sways.row]),
            *(Strings.of(INTENTIONS).take(links.intention), links.chance, sways.sway.round(6)),
            *(replies[:0], replies),
        )
        yield here.send_to_owners(doubts.leading(self.top))

    def add_parents(self, here: Partition) -> Outgoing:
        doubts = here.read(Doubts)
        yield here.post(
            replace(doubts, parent=here.read(Contents).text[here.place(doubts.target)]), 0
        )

    def write(self, here: Partition) -> Outgoing:
        _, *ends, predicted, chance, sway, parent, reply = (
            here.read(Doubts).leading(self.top).columns()
        )
        here.report(listed=len(sway))
        blank = Strings.blank(len(sway))
        yield here.write(
            *ends, blank, predicted, chance, sway, _for_cells(parent), _for_cells(reply)
        )

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        listed = aggregates.count("listed")
        rest = "No other predicted link can move a claim: the rest are too light, or cut off."
        return {"listed": listed} | ({"notes": [rest]} if listed < self.top else {})


def _for_cells(said: Array) -> Array:
    return texts(text[:_LONGEST_TEXT].encode(errors="replace").decode() for text in said)

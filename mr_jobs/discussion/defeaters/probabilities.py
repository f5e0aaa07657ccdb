"""The chance that each message is accepted, when each link is an attack with its own chance.

The links of a discussion that may defeat meet in one task, as numbers.
"""

from typing import Any

import numpy as np

from mr_jobs.discussion.defeaters.worlds import Defeats, Framework
from mr_jobs.discussion.threads import Contents, DiscussionJob, LinkDetails, Links, Posts
from mr_jobs.discussion.threads.keys import keys_of, owners
from mr_jobs.engine import Aggregates, Outgoing, Partition, Step
from mr_jobs.engine.arrays import factorize
from mr_jobs.engine.draws import draw_words
from mr_jobs.engine.ids import hashes_of
from mr_jobs.engine.table import Array, Bits64, Counts, Reals, Table


class PossibleDefeats(Table):
    source: Counts
    target: Counts
    chance: Reals
    key: Bits64
    row: Counts  # of the source's `Links`


class Openings(Table):
    node: Counts


class Acceptance(Table):
    """Of the messages on a possible defeat."""

    node: Counts
    probability: Reals


class Sways(Table):
    source: Counts
    row: Counts
    sway: Reals


class Probabilities(DiscussionJob):
    random_seed: int = 0
    sways: bool = False  # whether to find those too

    def steps(self) -> list[Step]:
        gathered = [PossibleDefeats, Openings]
        return [
            Step(self.gather, reads=[Posts, Contents, Links, LinkDetails], may_send=gathered),
            Step(self.solve, reads=gathered, may_send=[Acceptance, Sways]),
        ]

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        return {"estimated_chances": steps[-1].count("sampled")}

    def gather(self, here: Partition) -> Outgoing:
        posts, links = here.read(Posts), here.read(Links)
        rows = np.flatnonzero(links.can_defeat * links.chance)
        links, sources = links.take(rows), posts.take(here.place(links.source[rows]))
        ends = keys_of(sources.keys(), here.read(LinkDetails).target_id[rows])
        key = draw_words(hashes_of(ends), self.random_seed)
        defeats = PossibleDefeats(links.source, links.target, links.chance, key, rows)
        yield here.send(defeats, owners(here, sources.discussion))
        if self.sways:
            places = np.flatnonzero(self.opens(here, np.arange(len(posts.id))))
            yield here.send(Openings(here.node_at(places)), owners(here, posts.discussion[places]))

    def solve(self, here: Partition) -> Outgoing:
        given = here.read(PossibleDefeats)
        given = given.take(np.argsort(given.key))  # so that products round alike everywhere
        nodes, ends = factorize(np.concatenate([given.source, given.target]))
        source, target = np.split(ends, 2)
        framework = Framework(Defeats(source, target, given.chance, given.key), len(nodes))
        here.report(cycles=framework.has_cycles, sampled=framework.sampled)
        yield here.send_to_owners(Acceptance(nodes, framework.accepted.clip(max=1)))
        if self.sways:
            sway = framework.sways(np.isin(nodes, here.read(Openings).node))
            yield here.send_to_owners(Sways(given.source, given.row, sway).take(sway > 0))


def probabilities_of(here: Partition, count: int) -> Array:
    """By place."""
    probability, found = np.ones(count), here.read(Acceptance)
    probability[here.place(found.node)] = found.probability
    return probability

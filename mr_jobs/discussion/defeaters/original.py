"""Acceptance on acyclic attacks, in which a message speaks in every superstep.

Along each attack goes whether it now defeats, and whether its source is finished. A message
counts its defeaters anew each time, and is finished once all its attackers are. An attack falls
silent when its source learns that the target is finished too.

The supersteps follow the longest path of attacks. Only votes count as messages sent.
"""

import numpy as np

from mr_jobs.discussion.defeaters.verdicts import ACCEPTED, DEFEATED, SettlingJob, Verdicts
from mr_jobs.discussion.threads import Incoming, Links, Posts
from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.arrays import add_up
from mr_jobs.engine.table import Array, Bytes, Counts, Table


class Votes(Table):
    target: Counts
    defeats: Bytes
    is_final: Bytes


class Finished(Table):
    is_finished: Bytes  # by place


class Released(Table):
    """Every attack on a finished message, from the superstep in which it finishes."""

    source: Counts
    target: Counts


class OriginalStep(SettlingJob):
    def steps(self) -> list[Step]:
        links, sent = [Links, Incoming], [Verdicts, Finished, Votes, Released]
        return [
            Step(self.start, reads=[Posts, *links], sends=sent),
            Step(self.recount, reads=[*links, *sent], sends=sent, carries=[Released]),
        ]

    def start(self, here: Partition) -> Outgoing:
        count = len(here.read(Posts).id)
        nothing = np.zeros(count, np.int64)
        return self.vote(here, here.read(Links).attacks(), nothing, nothing, np.zeros(count, bool))

    def recount(self, here: Partition) -> Outgoing:
        votes, was_finished = here.read(Votes), here.read(Finished).is_finished == 1
        voted, count = here.place(votes.target), len(was_finished)
        recounted, final = (add_up(voted, said, count) for said in (votes.defeats, votes.is_final))
        defeaters = np.where(was_finished, here.read(Verdicts).defeaters, recounted)
        attacks = here.read(Links).attacks()
        attacks = attacks.take(~np.isin(attacks.target, here.read(Released).target))
        return self.vote(here, attacks, defeaters, final, was_finished)

    def vote(
        self, here: Partition, attacks: Links, defeaters: Array, final: Array, was_finished: Array
    ) -> Outgoing:
        """*final* counts the finished attackers of each place."""
        incoming = here.read(Incoming).attacks()
        places, attacked = here.place(attacks.source), here.place(incoming.target)
        finished = was_finished | (final == np.bincount(attacked, minlength=len(final)))
        defeats = (defeaters[places] == 0) & (attacks.defeats == 1)
        here.report(sent=len(places), pending=np.count_nonzero(~finished))
        yield here.send_to_owners(Votes(attacks.target, defeats, finished[places]))
        released = Released(incoming.source, incoming.target)
        yield here.send_to_owners(released.take((finished & ~was_finished)[attacked]))
        yield here.keep(Verdicts(np.where(defeaters > 0, DEFEATED, ACCEPTED), defeaters))
        yield here.keep(Finished(finished))

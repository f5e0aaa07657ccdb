"""Finds a cycle of attacks, on which the optimized and original algorithms would never end.

Peeling is `GroundedStep`, but a message waits for all its attackers. What it leaves lies on or
after a cycle. Each such message points to an attacker that is also left, so `PointerJumping` must
go round, and names a message when it does.
"""

from mr_jobs.discussion.defeaters.grounded import GroundedStep
from mr_jobs.discussion.defeaters.verdicts import UNDECIDED, Verdicts
from mr_jobs.discussion.threads import DiscussionJob, Links, Posts
from mr_jobs.discussion.threads.keys import owners
from mr_jobs.discussion.threads.pointer_jumping import Pointers
from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.engine.table import Counts, Table, Words, rows_of


class Stuck(Table):
    target: Counts
    attacker: Words


class PeelStep(GroundedStep):
    accepted_defeat = False

    def edges(self, here: Partition, kind: type[Links]) -> Links:
        return here.read(kind).attacks()


class TraceCycle(DiscussionJob):
    def steps(self) -> list[Step]:
        return [
            Step(self.tell, reads=[Posts, Links, Verdicts], sends=[Stuck]),
            Step(self.choose, reads=[Posts, Stuck], sends=[Pointers]),
        ]

    def tell(self, here: Partition) -> Outgoing:
        attacks = here.read(Links).attacks()
        places = here.place(attacks.source)
        stuck = here.read(Verdicts).status[places] == UNDECIDED
        attackers = here.read(Posts).take(places[stuck]).keys()
        yield here.send_to_owners(Stuck(attacks.target[stuck], attackers))

    def choose(self, here: Partition) -> Outgoing:
        stuck = here.read(Stuck)
        targets = here.read(Posts).take(here.place(stuck.target)).keys()
        least_attacker = dict(sorted(rows_of(targets, stuck.attacker), reverse=True))
        pointers = Pointers.of_rows(list(least_attacker.items()))
        yield here.send(pointers, owners(here, pointers.key))

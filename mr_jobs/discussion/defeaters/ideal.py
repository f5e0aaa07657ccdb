"""The ideal extension: the largest admissible set that lies inside every preferred extension.

It holds the grounded one, so only the undecided messages are in question, and each component of
their defeats can be settled on its own. What a discussion has of them meets in one task.
"""

import numpy as np

from mr_jobs.discussion.defeaters.admissible import OutOfConflicts, ideal_arguments
from mr_jobs.discussion.defeaters.verdicts import ACCEPTED, DEFEATED, UNDECIDED, Verdicts
from mr_jobs.discussion.threads import DiscussionJob, Links, Posts
from mr_jobs.discussion.threads.keys import owners, spell_key
from mr_jobs.engine import InputError, Outgoing, Partition, Step, Strings
from mr_jobs.engine.arrays import find, run_starts
from mr_jobs.engine.table import Array, Counts, Table, Words

MAX_MESSAGES = 10_000  # in one component
MAX_CONFLICTS = 1_000_000  # the dead ends that the solver may meet in one


class Open(Table):
    """Undecided messages."""

    node: Counts
    key: Words


class OpenDefeats(Table):
    """Those that start from them."""

    source: Counts
    target: Counts


class Winners(Table):
    node: Counts


class Beaten(Table):
    node: Counts  # once for each of its winners


class Ideal(DiscussionJob):
    max_conflicts: int = MAX_CONFLICTS

    def steps(self) -> list[Step]:
        in_question, ruled = [Open, OpenDefeats], [Winners, Beaten]
        return [
            Step(self.gather, [Posts, Links, Verdicts], sends=in_question, carries=[Verdicts]),
            Step(self.solve, reads=in_question, sends=ruled, carries=[Verdicts]),
            Step(self.rule, reads=[Verdicts, *ruled], sends=[Verdicts]),
        ]

    def gather(self, here: Partition) -> Outgoing:
        posts, links = here.read(Posts), here.read(Links)
        is_open = here.read(Verdicts).status == UNDECIDED
        undecided = posts.take(is_open)
        nodes = here.node_at(np.flatnonzero(is_open))
        yield here.send(Open(nodes, undecided.keys()), owners(here, undecided.discussion))
        links = links.take((links.defeats == 1) & is_open[here.place(links.source)])
        discussions = posts.discussion[here.place(links.source)]
        yield here.send(OpenDefeats(links.source, links.target), owners(here, discussions))

    def solve(self, here: Partition) -> Outgoing:
        undecided, defeats = here.read(Open), here.read(OpenDefeats)
        # In the order of their keys, so that the solver's effort is the same in any partition.
        undecided = undecided.take(np.argsort(np.asarray(undecided.key)))
        by_node = np.argsort(undecided.node)
        (sources, _), (targets, is_open) = (
            find(undecided.node[by_node], nodes) for nodes in defeats.columns()
        )
        pairs = np.stack([by_node[sources[is_open]], by_node[targets[is_open]]], axis=1)
        won = [self._winners(part, undecided.key) for part in _components(pairs, len(by_node))]
        winners = undecided.node[np.concatenate([np.empty(0, np.int64), *won])]
        yield here.send_to_owners(Winners(winners))
        yield here.send_to_owners(Beaten(defeats.target[np.isin(defeats.source, winners)]))

    def rule(self, here: Partition) -> Outgoing:
        verdicts, beaten = here.read_copy(Verdicts), here.place(here.read(Beaten).node)
        verdicts.status[here.place(here.read(Winners).node)] = ACCEPTED
        verdicts.status[beaten] = DEFEATED
        np.add.at(verdicts.defeaters, beaten, 1)
        yield here.keep(verdicts)

    def _winners(self, defeats: Array, keys: Strings) -> Array:
        members, numbered = np.unique(defeats, return_inverse=True)
        try:
            if len(members) <= MAX_MESSAGES:
                pairs = tuple(map(tuple, numbered.reshape(-1, 2).tolist()))
                return members[ideal_arguments(len(members), pairs, self.max_conflicts)]
            limit = f"are more than the {MAX_MESSAGES:,} that it can take. Use"
        except OutOfConflicts:
            limit = f"took it past {self.max_conflicts:,} conflicts. Raise --max-conflicts, or use"
        raise InputError(
            f"--semantics ideal needs a SAT solver, and the {len(members):,} undecided messages "
            f"around {spell_key(keys[members[0]])} {limit} --semantics grounded."
        )


def _components(defeats: Array, count: int) -> list[Array]:
    """The defeats of each, in order.

    >>> [part.tolist() for part in _components(np.array([[3, 2], [1, 0], [2, 3]]), 4)]
    [[[1, 0]], [[2, 3], [3, 2]]]
    """
    from scipy.sparse import coo_array, csgraph  # slow to import

    if not len(defeats):
        return []
    graph = coo_array((np.ones(len(defeats)), tuple(defeats.T)), shape=(count, count))
    component = csgraph.connected_components(graph, directed=False)[1][defeats[:, 0]]
    order = np.lexsort((defeats[:, 1], defeats[:, 0], component))
    return np.split(defeats[order], run_starts(component[order])[1:])

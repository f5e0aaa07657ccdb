"""The first trial, told: who activated whom, and every attempt with its outcome.

Coins can be tossed again with the same outcome, so the supersteps note only when a node joined.

The shuffle is a row for each out-edge of a node that the trial reached.
"""

import numpy as np

from mr_jobs.engine import Kernel, Outgoing, Partition, ResultSchema, Step
from mr_jobs.engine.arrays import run_starts
from mr_jobs.engine.coins import WORK_PER_TOSS, passes, word_keys
from mr_jobs.engine.strings import Strings
from mr_jobs.engine.table import Array, Bytes, Ids, Nodes, Reals, Table, rows_of, texts
from mr_jobs.graph import GraphJob, NodeIds
from mr_jobs.influence.model.chances import Chances
from mr_jobs.influence.model.spread import Joined

SHOWN_TRIES = 200  # that succeed, and as many that fail


class Tries(Table):
    target: Nodes
    superstep: Nodes
    source: Nodes
    source_id: Ids
    chance: Reals
    won: Bytes


class WriteTrace(GraphJob):
    """Of several who succeed at once, the smallest id counts."""

    def result_schema(self) -> ResultSchema:
        columns = {"superstep": int, "id": str, "activated_by": str}
        return ResultSchema(columns, ["id"], ["superstep", "id"])

    def steps(self) -> list[Step]:
        return [
            Step(self.try_again, reads=[Chances, NodeIds, Joined], sends=[Tries]),
            Step(self.write, reads=[NodeIds, Joined, Tries]),
        ]

    def try_again(self, here: Partition) -> Outgoing:
        chances, joined, ids = here.read(Chances), here.read(Joined), here.read(NodeIds).id
        tried = chances.take(joined.place)
        keys, won = tried.key ^ word_keys(np.array([0])), np.zeros(len(tried.key), np.uint8)
        _try_first_trial.for_work(WORK_PER_TOSS * len(keys))(keys, tried.chance, tried.floor, won)
        sender = joined.take(tried.row)
        source = here.node_at(sender.place), ids[sender.place]
        yield here.send_to_owners(
            Tries(tried.friend, sender.superstep + 1, *source, tried.chance, won)
        )

    def attempts(self, here: Partition) -> tuple[Tries, Strings]:
        """The tries at nodes that were not yet active, in order, and the ids of those nodes."""
        tries, joined, ids = here.read(Tries), here.read(Joined), here.read(NodeIds).id
        joined_at = np.full(len(ids), np.iinfo(np.int32).max)
        joined_at[joined.place] = joined.superstep
        tries = tries.take(tries.superstep <= joined_at[here.place(tries.target)])
        tries = tries.take(np.lexsort((tries.source, tries.target, tries.superstep)))
        return tries, Strings.of(ids[here.place(tries.target)])

    def write(self, here: Partition) -> Outgoing:
        tries, target_id = self.attempts(here)
        won = np.flatnonzero(tries.won)
        first = won[run_starts(tries.target[won])]
        tries, target_id = tries.take(first), target_id[first]
        yield here.write(tries.superstep, target_id, tries.source_id, order=tries.target)
        _show(here, tries, target_id[:SHOWN_TRIES])


class WriteAttempts(WriteTrace):
    def result_schema(self) -> ResultSchema:
        columns = {"superstep": int, "id": str, "tried_by": str, "probability": float}
        return ResultSchema(
            columns | {"outcome": str}, ["id", "tried_by"], ["superstep", "id", "tried_by"]
        )

    def write(self, here: Partition) -> Outgoing:
        tries, target_id = self.attempts(here)
        source_id, outcome = Strings.of(tries.source_id), texts(["failed", "succeeded"])[tries.won]
        columns = tries.superstep, target_id, source_id, tries.chance, outcome
        yield here.write(*columns, order=np.arange(len(outcome)))
        failed = np.flatnonzero(tries.won == 0)
        first = rows_of(target_id[failed[:SHOWN_TRIES]], tries.chance[failed[:SHOWN_TRIES]])
        targets = (f"{name} ({chance:.3g})" for name, chance in first)
        _show(here, tries.take(failed), texts(targets))


def _show(here: Partition, tries: Tries, first_targets: Array | Strings) -> None:
    first = tries.take(slice(SHOWN_TRIES))
    shown = first.superstep, first.target, first.source, Strings.of(first.source_id), first_targets
    here.report(tries=len(tries.won), shown=list(rows_of(*shown)))


@Kernel
def _try_first_trial(keys: Array, chance: Array, floor: Array, won: Array) -> None:
    for edge in range(len(keys)):
        least = floor[edge] if len(floor) else 0.0
        won[edge] = passes(keys[edge], least, chance[edge], np.uint64(1)) != 0

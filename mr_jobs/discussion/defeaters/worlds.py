"""The chance that each message is accepted, where each defeat holds or not, independently.

In a tree, a message's defeaters are independent, so its chance is a product. Any other component
is settled in 64 worlds at once, a bit each: in all that there are if those are few, and otherwise
in seeded trials.
"""

from typing import Any, NamedTuple

import numpy as np

from mr_jobs.engine import Array, Kernel
from mr_jobs.engine.arrays import add_up, run_starts
from mr_jobs.engine.coins import WORD, toss
from mr_jobs.engine.draws import scramble
from mr_jobs.engine.kernel import count_bits

TRIALS = 1 << 14  # so a standard error is at most 0.004


class Defeats(NamedTuple):
    """Between messages that are numbered from 0."""

    source: Array
    target: Array
    chance: Array
    key: Array  # from which its coins are made


class Lists(NamedTuple):
    offsets: Array  # by message
    defeat: Array

    @classmethod
    def by(cls, end: Array, count: int) -> "Lists":
        order = np.argsort(end, kind="stable")
        return cls(np.searchsorted(end[order], np.arange(count + 1)), order)


class Framework:
    def __init__(self, defeats: Defeats, count: int) -> None:
        self.defeats, self.accepted = defeats, np.ones(count)
        self.sent, self.received = (Lists.by(end, count) for end in defeats[:2])
        waiting, order = np.diff(self.received.offsets), np.empty(count, np.int64)
        peeled = _multiply.for_work(count)(defeats, self.sent, waiting, order, self.accepted)
        order[peeled:] = np.flatnonzero(waiting)
        self.order, self.has_cycles = order, peeled < count  # defeaters come first, but on cycles
        self.sampled = self._settle_others() if count else 0  # the messages that took trials

    def sways(self, is_claim: Array) -> Array:
        """By defeat: how far knowing it would move the claims' chances, on average.
        It is exact on trees."""
        sway, slope = np.zeros(len(self.defeats.source)), is_claim.astype(float)
        _differentiate.for_work(len(sway))(
            self.defeats, self.received, self.order, self.accepted, slope, sway
        )
        return sway

    def _settle_others(self) -> int:
        from scipy.sparse import coo_array, csgraph  # slow to import

        (source, target, chance, _), size = self.defeats, len(self.order)
        count, part = csgraph.connected_components(
            coo_array((chance, (source, target)), (size, size))
        )
        defeats, doubts = (add_up(part[target], each, count) for each in (chance > 0, chance < 1))
        members = self.order[(defeats >= np.bincount(part))[part[self.order]]]
        members = members[np.argsort(part[members], kind="stable")]
        starts, worlds = run_starts(part[members]), 2.0 ** doubts.clip(max=60)
        work = np.sum(np.minimum(worlds, TRIALS)[part[members]] + WORD)
        parts = members, np.append(starts, len(members)), worlds[part[members[starts]]]
        _try_worlds.for_work(work)(self.defeats, self.sent, self.received, parts, self.accepted)
        return int(np.count_nonzero(worlds[part[members]] > TRIALS))


@Kernel
def _multiply(defeats: Defeats, sent: Lists, waiting: Array, order: Array, accepted: Array) -> int:
    """Take each message after all its defeaters. Gives how many can be."""
    at = end = 0
    for node in range(len(order)):
        if not waiting[node]:
            order[end], end = node, end + 1
    while at < end:
        node, at = order[at], at + 1
        for edge in sent.defeat[sent.offsets[node] : sent.offsets[node + 1]]:
            target = defeats.target[edge]
            accepted[target] *= 1 - defeats.chance[edge] * accepted[node]
            waiting[target] -= 1
            if not waiting[target]:
                order[end], end = target, end + 1
    return end


@Kernel
def _differentiate(
    defeats: Defeats, received: Lists, order: Array, accepted: Array, slope: Array, sway: Array
) -> None:
    for node in order[::-1]:
        for edge in received.defeat[received.offsets[node] : received.offsets[node + 1]]:
            source, chance = defeats.source[edge], defeats.chance[edge]
            spared = 1 - chance * accepted[source]
            by_others = slope[node] * accepted[node] / spared if spared > 0 else 0.0
            slope[source] -= chance * by_others
            sway[edge] = 2 * chance * (1 - chance) * abs(by_others) * accepted[source]


@Kernel
def _try_worlds(
    defeats: Defeats, sent: Lists, received: Lists, parts: tuple[Array, ...], accepted: Array
) -> None:
    (members, starts, worlds), holds = parts, np.zeros(len(defeats.source), np.uint64)
    won, lost = np.zeros(len(accepted), np.uint64), np.zeros(len(accepted), np.uint64)
    queue, is_queued = np.empty(len(accepted), np.int64), np.zeros(len(accepted), np.bool_)
    weight = np.empty(WORD)
    for part in range(len(worlds)):
        own, is_listed = members[starts[part] : starts[part + 1]], worlds[part] <= TRIALS
        for node in own:
            accepted[node] = 0
        for word in range((int(min(worlds[part], TRIALS)) + WORD - 1) // WORD):
            _draw(defeats, received, own, word, worlds[part], holds, weight)
            _ground(defeats, sent, received, own, holds, (won, lost, queue, is_queued))
            for node in own:
                if not is_listed:
                    accepted[node] += count_bits(won[node]) / TRIALS
                for bit in range(WORD if is_listed else 0):
                    accepted[node] += weight[bit] * (won[node] >> np.uint64(bit) & np.uint64(1))


def _draw(
    defeats: Defeats,
    received: Lists,
    own: Array,
    word: int,
    worlds: float,
    holds: Array,
    weight: Array,
) -> None:
    """In which worlds of a word each defeat holds. If all are listed, a world's number says so,
    digit by digit, and it gets a weight."""
    digit, word_key = 0, scramble(np.uint64(word))  # type: ignore[arg-type]
    for bit in range(WORD):
        weight[bit] = word * WORD + bit < worlds
    for node in own:
        for edge in received.defeat[received.offsets[node] : received.offsets[node + 1]]:
            chance = defeats.chance[edge]
            if worlds > TRIALS or chance == 1:
                holds[edge] = toss(defeats.key[edge] ^ word_key, chance, ~np.uint64(0))
                continue
            holds[edge] = 0
            for bit in range(WORD):
                is_held = (word * WORD + bit) >> digit & 1
                holds[edge] |= np.uint64(is_held) << np.uint64(bit)
                weight[bit] *= chance if is_held else 1 - chance
            digit += 1


def _ground(
    defeats: Defeats, sent: Lists, received: Lists, own: Array, holds: Array, state: Any
) -> None:
    """The grounded extension of each world. A message is looked at again if a defeater moves."""
    (won, lost, queue, is_queued), at, end = state, 0, 0
    for node in own:
        won[node], lost[node], is_queued[node] = 0, 0, True
        queue[end], end = node, end + 1
    while at < end:
        node, wins, loses = queue[at % len(own)], ~np.uint64(0), np.uint64(0)
        is_queued[node], at = False, at + 1
        for edge in received.defeat[received.offsets[node] : received.offsets[node + 1]]:
            wins &= ~holds[edge] | lost[defeats.source[edge]]
            loses |= holds[edge] & won[defeats.source[edge]]
        if wins != won[node] or loses != lost[node]:
            won[node], lost[node] = wins, loses
            for edge in sent.defeat[sent.offsets[node] : sent.offsets[node + 1]]:
                target = defeats.target[edge]
                if not is_queued[target]:
                    queue[end % len(own)], is_queued[target], end = target, True, end + 1

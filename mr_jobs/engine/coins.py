"""Random draws that depend only on the random seed, the trial and the ids involved.

Trials go 64 to a word, a bit each. An edge's coin in one trial is a uniform number compared with
the edge's chance. The 64 numbers of a word are drawn together, a binary digit at a time, and each
digit settles half of the open comparisons, so a word costs about seven hashes.
"""

from typing import Any

import numpy as np

from mr_jobs.engine.draws import STRIDE, draw_words, scramble
from mr_jobs.engine.table import Array

WORD = 64
WORK_PER_TOSS = 50  # a toss in the interpreter, in iterations of a plain loop


def edge_keys(random_seed: int, sources: Array, targets: Array) -> Array:
    """What each edge's coins are made from, given the fingerprints of its ends."""
    return scramble(draw_words(sources, random_seed) ^ targets)


def word_keys(words: Array) -> Array:
    """What sets the coins of each word of trials apart from those of the others."""
    return scramble(words.astype(np.uint64))


def toss(key: Any, chance: float, trials: np.uint64) -> np.uint64:
    """Those of *trials* in which the coin succeeds. *key* is an edge's key xor a word's."""
    if chance >= 1:
        return trials
    while chance < 1 / 16 and trials:  # four digits of 0, without a branch to mispredict in between
        chance *= 16
        for _ in range(4):
            key += STRIDE
            digits: Any = scramble(key)
            trials &= ~digits
    won = np.uint64(0)
    while trials:
        key += STRIDE
        digits = scramble(key)
        chance *= 2
        if chance >= 1:
            chance -= 1
            won |= trials & ~digits
            trials &= digits
        else:
            trials &= ~digits
    return won


def passes(key: Any, floor: float, chance: float, trials: np.uint64) -> np.uint64:
    """Those of *trials* in which the key's number lies in an edge's stretch; see `Chances`."""
    won = toss(key, floor + chance, trials)
    return won & ~toss(key, floor, won) if floor else won


def word_count(trials: int) -> int:
    return -(-trials // WORD)


def trials_in(words: Array, trials: int) -> Array:
    """For each of some words, a bit for each of its trials.

    >>> [hex(word) for word in trials_in(np.arange(2), 67)]
    ['0xffffffffffffffff', '0x7']
    """
    unused = np.maximum(0, (words + 1) * WORD - trials)
    bits: Array = ~np.uint64(0) >> unused.astype(np.uint64)
    return bits

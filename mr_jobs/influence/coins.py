"""Random draws that depend only on the random seed, the trial and the ids involved.

Trials go 64 to a word, a bit each. An edge's coin in one trial is a uniform number compared with
the edge's chance. The 64 numbers of a word are drawn together, a binary digit at a time, and each
digit settles half of the open comparisons, so a word costs about seven hashes.
"""

from typing import Any

import numpy as np

from mr_jobs.blocks.table import Array

WORD = 64

# The constants of SplitMix64 (Steele, Lea and Flood 2014).
_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_FIRST_FACTOR = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_FACTOR = np.uint64(0x94D049BB133111EB)
_SHIFTS = np.uint64(30), np.uint64(27), np.uint64(31)


def scramble(bits: Any) -> Any:
    """Hash an unsigned 64-bit number, or an array of them, one to one."""
    bits = (bits ^ (bits >> _SHIFTS[0])) * _FIRST_FACTOR
    bits = (bits ^ (bits >> _SHIFTS[1])) * _SECOND_FACTOR
    return bits ^ (bits >> _SHIFTS[2])


def draws(random_seed: int, numbers: Array) -> Array:
    """64 random bits for each number."""
    start = scramble(np.array([random_seed], np.uint64) + _STRIDE)
    bits: Array = scramble(start + numbers.astype(np.uint64) * _STRIDE)
    return bits


def edge_keys(random_seed: int, sources: Array, targets: Array) -> Array:
    """What each edge's coins are made from, given the fingerprints of its ends."""
    keys: Array = scramble(draws(random_seed, sources) ^ targets)
    return keys


def word_keys(words: Array) -> Array:
    """What sets the coins of each word of trials apart from those of the others."""
    return draws(0, words)


def toss(key: np.uint64, chance: float, trials: np.uint64) -> np.uint64:
    """Those of *trials* in which the coin succeeds. *key* is an edge's key xor a word's."""
    won = np.uint64(0)
    while trials:
        key += _STRIDE
        digits = scramble(key)
        chance *= 2
        if chance >= 1:
            chance -= 1
            won |= trials & ~digits
            trials &= digits
        else:
            trials &= ~digits
    return won


def word_count(trials: int) -> int:
    return -(-trials // WORD)


def every_trial(trials: int) -> Array:
    """Words with a bit set for each of some trials.

    >>> [hex(word) for word in every_trial(67)]
    ['0xffffffffffffffff', '0x7']
    """
    words = np.full(word_count(trials), ~np.uint64(0))
    words[-1] >>= np.uint64(-trials % WORD)
    return words

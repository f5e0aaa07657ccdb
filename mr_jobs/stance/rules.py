"""The built-in English classifier: the strengths of a reply's cues, added up for each label."""

import numpy as np

from mr_jobs.engine import Array
from mr_jobs.stance.cues import cues_in
from mr_jobs.stance.wording import Wording

LABELS = ("attack", "support", "none")


# From `python -m benchmarks.stance`, on discussions that were not read while writing the rules.
MACRO_F1 = 0.52
CALIBRATION = (1.19, 0.18)  # of `attack_odds`, from the other discussions

_BENEFIT_OF_THE_DOUBT = 0.3  # what the cues must exceed for a reply to take a side
_QUOTING = 0.4  # people quote what they mean to rebut
_ANSWERING = 0.3  # a reply to a question mostly informs
_SHARED_MOOD = 0.3
_WARMTH = 0.2


def rule_scores(parent: Wording, reply: Wording) -> Array:
    scores = dict.fromkeys(LABELS, 0.0)
    for cue in cues_in(reply):
        scores[cue.label] += cue.strength
    mood = reply.sentiment["compound"]
    scores["attack"] += _QUOTING * reply.quotes
    scores["support"] += _WARMTH * max(mood, 0)
    scores["support"] += _SHARED_MOOD * max(mood * parent.sentiment["compound"], 0)
    scores["none"] += _BENEFIT_OF_THE_DOUBT + _ANSWERING * ("?" in parent.tokens[-3:])
    return np.array([scores[label] for label in LABELS])

"""Whether verdicts' chances are true, and whether `stance review` finds the links that matter.

Labelled pairs are laid at random on the links of random trees, whose messages weigh the same.
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import chains
from benchmarks.measure import scratch
from chains.stance.pairs import Pair

Array = NDArray[Any]

THREADS, SIZE = 2000, 30
FORUM, CORRECTIONS = 10, 10  # so many links are corrected among so many threads


def report_chances(
    name: str, pairs: Sequence[Pair], predicted: Sequence[str], chances: Sequence[float]
) -> None:
    draw = np.random.default_rng(0)
    parent = draw.integers(np.arange(SIZE).clip(1), size=(THREADS, SIZE))
    pair = draw.integers(len(pairs), size=parent.shape)
    is_attack = np.array([each.label == "attack" for each in pairs])[pair]
    label, chance = np.array(predicted)[pair], np.array(chances)[pair]
    truth, has_replies = _accepted(parent, is_attack), np.zeros(parent.shape, bool)
    np.put_along_axis(has_replies, parent[:, 1:], True, axis=1)
    with scratch() as folder:
        path = _write(folder / "threads.jsonl", parent, label, chance)
        rows = chains.defeaters(path, probabilities=True).frame()
        listed = chains.stance_review(path, top=THREADS * SIZE).frame()
    hard, soft = np.zeros((2, *parent.shape))
    at = rows.discussion.astype(int), rows.id.astype(int)
    hard[at], soft[at] = rows.status == "accepted", rows.probability
    true, hard, given = truth[has_replies], hard[has_replies], soft[has_replies]
    print(
        f"{name}, messages with replies: {np.mean(hard == true):.0%} have the true verdict; "
        f"calibration error {_calibration_error(given, true):.3f}; Brier score "
        f"{_brier(given, true):.3f} for {_brier(hard, true):.3f} of hard verdicts; "
        f"of those given 65 to 75%, {true[abs(given - 0.7) <= 0.05].mean():.0%} are accepted"
    )
    reviewed = listed.groupby(listed.discussion.astype(int) // FORUM).head(CORRECTIONS)
    links = np.argwhere(np.broadcast_to(np.arange(SIZE), (FORUM, SIZE)))
    drawn = [
        np.add(draw.permutation(links)[:CORRECTIONS], [first, 0])
        for first in range(0, THREADS, FORUM)
    ]
    choices = {"none": np.empty((2, 0), int), "at random": np.concatenate(drawn).T}
    choices["by review"] = reviewed[["discussion", "from"]].to_numpy(int).T
    for how, (thread, reply) in choices.items():
        corrected = chance.copy()
        corrected[thread, reply] = is_attack[thread, reply]
        score = _brier(_accepted(parent, corrected)[:, 0], truth[:, 0])
        print(f"{name}, Brier score of the claims, with links corrected {how}: {score:.3f}")


def _accepted(parent: Array, attack: Array) -> Array:
    accepted = np.ones(parent.shape)
    for reply in range(SIZE - 1, 0, -1):  # replies come after their parents
        accepted[np.arange(THREADS), parent[:, reply]] *= 1 - attack[:, reply] * accepted[:, reply]
    return accepted


def _brier(given: Array, true: Array) -> float:
    return float(np.mean((given - true) ** 2))


def _calibration_error(given: Array, true: Array) -> float:
    """Expected, over ten bins of equal width."""
    gaps = np.bincount((given * 10).astype(int).clip(max=9), given - true)
    return float(np.abs(gaps).sum() / len(given))


def _write(path: Path, parent: Array, label: Array, chance: Array) -> Path:
    with path.open("w") as lines:
        for thread, number in np.ndindex(parent.shape):
            line: dict[str, Any] = {"discussion": thread, "id": number}
            if number:
                link = {"to": int(parent[thread, number]), "intention": label[thread, number]}
                link |= {"source": "model", "attack_probability": chance[thread, number]}
                line |= {"parent": link["to"], "links": [link]}
            print(json.dumps(line), file=lines)
    return path

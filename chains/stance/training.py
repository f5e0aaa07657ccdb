"""Trains a model on all pairs, and scores and calibrates it by cross-validation."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedGroupKFold

from chains.stance.fitting import fit
from chains.stance.pairs import Pair
from chains.stance.scores import score
from mr_jobs.errors import InputError
from mr_jobs.stance.classifier import attack_odds
from mr_jobs.stance.encoder import Encoder
from mr_jobs.stance.features import Features
from mr_jobs.stance.model import Model
from mr_jobs.stance.tuned import TunedModel
from mr_jobs.stance.wording import Wording

_DECIMALS = 5  # of a weight in the file
_SHARPNESS_RANGE = (0.1, 10)

Indexes = NDArray[np.intp]


@dataclass(frozen=True)
class Training:
    model: Model | TunedModel
    split_by: str
    pairs: list[Pair]
    predicted: list[str]  # for each pair, by a model that saw nothing of its group


def train(given: Sequence[Pair], folds: int, encoder: Encoder | None = None) -> Training:
    pairs = sorted(given)  # so that the order of rows does not matter
    labels = [pair.label for pair in pairs]
    split_by, splits = split(pairs, folds)
    examples = [features_of(pair, encoder) for pair in pairs]
    model = fit(examples, labels)
    unseen_scores = np.empty((len(pairs), len(model.labels)))
    for seen, unseen in splits:
        partial = fit([examples[n] for n in seen], [labels[n] for n in seen])
        unseen_scores[unseen] = [partial.scores(examples[n]) for n in unseen]
    predicted, sharpness, figures = calibrated(model.labels, unseen_scores, pairs)
    model = replace(
        _scaled(model, sharpness), encoder=encoder.digest if encoder else None, **figures
    )
    return Training(model, split_by, pairs, predicted)


def calibrated(
    labels: list[str], scores: NDArray[np.float64], pairs: Sequence[Pair]
) -> tuple[list[str], float, dict[str, Any]]:
    """From a model's scores for pairs that it has not seen: its labels, the factor for its scores,
    and its `macro_f1` and `calibration`."""
    predicted = [labels[best] for best in scores.argmax(axis=1)]
    sharpness = _sharpness(scores, [labels.index(pair.label) for pair in pairs])
    calibration = attack_calibration(sharpness * scores, pairs)
    return (
        predicted,
        sharpness,
        {"macro_f1": score(pairs, predicted)["macro_f1"], "calibration": calibration},
    )


def attack_calibration(scores: NDArray[np.float64], pairs: Sequence[Pair]) -> list[float]:
    """Platt's scaling. It also restores how common attacks are, which the SVM ignores."""
    if len(set(is_attack := [pair.label == "attack" for pair in pairs])) < 2:
        return [1.0, 0.0]
    fitted = LogisticRegression().fit(attack_odds(scores)[:, None], is_attack)
    return [round(float(each), _DECIMALS) for each in (*fitted.coef_[0], *fitted.intercept_)]


def features_of(pair: Pair, encoder: Encoder | None = None) -> Features:
    return Features.of(Wording.of(pair.parent), Wording.of(pair.reply, pair.parent), encoder)


def split(pairs: Sequence[Pair], folds: int) -> tuple[str, list[tuple[Indexes, Indexes]]]:
    """Keep each discussion in one fold, or failing that the replies to each parent."""
    labels = np.array([pair.label for pair in pairs])
    counts = Counter(pair.label for pair in pairs)
    choices = {"parent": [pair.parent or pair.reply for pair in pairs]}
    if any(pair.discussion for pair in pairs):
        choices = {"discussion": [pair.discussion or pair.parent for pair in pairs], **choices}
    for split_by, groups in choices.items():
        numbers = {group: number for number, group in enumerate(dict.fromkeys(groups))}
        if len(counts) > 1 and min(len(numbers), *counts.values()) >= folds:
            parts = StratifiedGroupKFold(folds).split(labels, labels, [numbers[g] for g in groups])
            splits = list(parts)
            if all(len(unseen) and set(labels[seen]) == set(counts) for seen, unseen in splits):
                return split_by, splits
    raise InputError(
        f"Training needs two labels or more, each on replies to at least {folds} different "
        f"messages. The pairs have {', '.join(f'{n} {label}' for label, n in counts.items())}. "
        "Add pairs, or lower --folds."
    )


def _sharpness(scores: NDArray[np.float64], truth: list[int]) -> float:
    """The factor that makes an SVM's margins into log odds (temperature scaling)."""

    def surprise(factor: float) -> float:
        return -float(log_softmax(factor * scores, axis=1)[np.arange(len(truth)), truth].mean())

    return float(minimize_scalar(surprise, bounds=_SHARPNESS_RANGE, method="bounded").x)


def _scaled(model: Model, factor: float) -> Model:
    def scale(weights: list[float]) -> list[float]:
        return [round(weight * factor, _DECIMALS) for weight in weights]

    return Model(
        model.labels,
        scale(model.intercepts),
        {name: scale(weights) for name, weights in model.measures.items()},
        {
            kind: {term: [round(row[0], _DECIMALS), *scale(row[1:])] for term, row in terms.items()}
            for kind, terms in model.terms.items()
        },
        list(map(scale, model.embedding)),
    )

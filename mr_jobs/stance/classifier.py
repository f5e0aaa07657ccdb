"""Labels a reply as an attack on its parent, as support, or as neither. Runs inside tasks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mr_jobs.engine import Array, InputError
from mr_jobs.stance import rules
from mr_jobs.stance.encoder import load_encoder
from mr_jobs.stance.features import Features
from mr_jobs.stance.model import Model
from mr_jobs.stance.rules import LABELS
from mr_jobs.stance.tuned import WEIGHTS_FOLLOW, TunedModel
from mr_jobs.stance.wording import Wording


@dataclass(frozen=True)
class Classifier:
    name: str  # "built-in" or "model"
    macro_f1: float | None
    labels: Sequence[str]
    log_odds: Callable[[Wording, Wording], Array]  # of each label, given a pair
    calibration: Sequence[float]  # the slope and offset that make an attack's log odds true
    task_mb: int = 0  # the container that it needs, if more than the usual

    def label(
        self, parents: list[str], replies: list[str]
    ) -> tuple[list[str], list[float], list[float]]:
        """Each pair's label, the estimated chance that it is right, and that of an attack.

        >>> load_classifier(None).label(["Tea is best."] * 2, ["No, it isn't.", "Agreed!"])[0]
        ['attack', 'support']
        """
        answers = [self._answer(*pair) for pair in zip(parents, replies, strict=True)]
        return [a[0] for a in answers], [a[1] for a in answers], [a[2] for a in answers]

    def _answer(self, parent: str, reply: str) -> tuple[str, float, float]:
        wording = Wording.of(reply, parent)
        if wording.is_blank:  # deleted, or only a link: nothing to judge
            return "none", 0.0, 0.0
        scores, (slope, offset) = self.log_odds(Wording.of(parent), wording), self.calibration
        confidence, attack = 1 / np.exp(scores - scores.max()).sum(), 0.0
        if "attack" in self.labels:
            attack = (1 + np.tanh((slope * attack_odds(scores) + offset) / 2)) / 2
        return (
            self.labels[int(scores.argmax())],
            round(float(confidence), 4),
            round(float(attack), 4),
        )


def attack_odds(scores: Array) -> Array:
    """The log odds of the first label, for one pair or a row of scores for each."""
    odds: Array = scores[..., 0] - np.logaddexp.reduce(scores[..., 1:], axis=-1)
    return odds


def load_classifier(model: bytes | None) -> Classifier:
    """The classifier in a model file's content, or the built-in one for None."""
    if model is None:
        return Classifier("built-in", rules.MACRO_F1, LABELS, rules.rule_scores, rules.CALIBRATION)
    return trained_classifier(
        TunedModel.from_bytes(model) if WEIGHTS_FOLLOW in model else Model.from_bytes(model)
    )


def trained_classifier(model: Model | TunedModel) -> Classifier:
    if isinstance(model, TunedModel):
        # YARN counts the address space that PyTorch reserves. The weights are unpacked and copied.
        task_mb = 4096 + 6 * len(model.weights) // 2**20
        return Classifier(
            "model", model.macro_f1, model.labels, model.log_odds, model.calibration, task_mb
        )
    encoder = load_encoder() if model.encoder else None
    if encoder and encoder.digest != model.encoder:
        raise InputError("The pretrained encoder has changed since training. Train again.")

    def log_odds(parent: Wording, reply: Wording) -> Array:
        return model.scores(Features.of(parent, reply, encoder))

    return Classifier("model", model.macro_f1, model.labels, log_odds, model.calibration)

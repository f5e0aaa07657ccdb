"""How well predicted labels match the given ones."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from chains.stance.pairs import Pair
from mr_jobs.stance.classifier import Classifier
from mr_jobs.stance.rules import LABELS


def predict(
    classifier: Classifier, pairs: Sequence[Pair]
) -> tuple[list[str], list[float], list[float]]:
    return classifier.label([pair.parent for pair in pairs], [pair.reply for pair in pairs])


def score(pairs: Sequence[Pair], predicted: Sequence[str]) -> dict[str, Any]:
    """A summary with a row for each label that is given or predicted. Macro-F1 is their mean.

    >>> pairs = [Pair("", "", label) for label in ("attack", "attack", "none", "none")]
    >>> round(score(pairs, ["attack", "none", "none", "none"])["macro_f1"], 3)  # 2/3 and 4/5
    0.733
    """
    confusion = Counter(zip((pair.label for pair in pairs), predicted, strict=True))
    rows: list[list[Any]] = []
    f1_scores = []
    for label in LABELS:
        taken_for = [confusion[label, other] for other in LABELS]
        given, chosen = sum(taken_for), sum(confusion[other, label] for other in LABELS)
        if given or chosen:
            right = confusion[label, label]
            f1_scores.append(2 * right / (given + chosen))
            shares = right / max(chosen, 1), right / max(given, 1), f1_scores[-1]
            rows.append([label, given, *(round(share, 3) for share in shares), *taken_for])
    return {
        "pairs": len(pairs),
        "macro_f1": sum(f1_scores) / len(f1_scores),
        "accuracy": sum(confusion[label, label] for label in LABELS) / len(pairs),
        "columns": ["label", "pairs", "precision", "recall", "f1", *(f"as_{n}" for n in LABELS)],
        "top": rows,
    }

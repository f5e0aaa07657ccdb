"""The figures of docs/stance.md: python -m benchmarks.stance FOLDER

FOLDER holds debagreement-dev.csv and the two SubReddit-*.csv files. `--pretrained` measures
the gain from sentence embeddings instead, and `--fine-tune MODEL` that encoder.
"""

import argparse
import time
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.chances import report_chances
from chains.commands import Progress
from chains.stance.pairs import Pair, PairOptions, read_pairs
from chains.stance.scores import predict, score
from chains.stance.training import Training, train
from mr_jobs.stance.classifier import load_classifier, trained_classifier
from mr_jobs.stance.encoder import load_encoder

FOLDS = 5
_RESAMPLES = 300
_SUBREDDIT: PairOptions = {
    "parent_column": "quote_text",
    "reply_column": "response_text",
    "label_column": "relation",
    "attack": ["0"],
    "none": ["1"],
    "support": ["2"],
}


def is_held_out(pair: Pair) -> bool:
    """Rules, features and settings are chosen on the other half of the discussions only."""
    return zlib.crc32(pair.discussion.encode()) % 2 == 1


def macro_f1(pairs: Sequence[Pair], predicted: Sequence[str], rows: Sequence[int]) -> float:
    return float(score([pairs[n] for n in rows], [predicted[n] for n in rows])["macro_f1"])


def resamples(count: int) -> list[list[int]]:
    return list(np.random.default_rng(0).integers(count, size=(_RESAMPLES, count)).tolist())


def report(name: str, pairs: Sequence[Pair], predicted: Sequence[str]) -> None:
    scores = score(pairs, predicted)
    error = np.std([macro_f1(pairs, predicted, rows) for rows in resamples(len(pairs))])
    precision, recall = scores["top"][0][2:4]
    print(
        f"{name:<44} {len(pairs):>5} pairs  macro-F1 {scores['macro_f1']:.3f} ± {2 * error:.3f}  "
        f"accuracy {scores['accuracy']:.3f}  attack precision {precision}, recall {recall}"
    )


def report_confidence(name: str, pairs: Sequence[Pair], answers: list[tuple[str, float]]) -> None:
    for least in (0, 0.5, 0.7):
        kept = [
            pair.label == "attack"
            for pair, (label, confidence) in zip(pairs, answers, strict=True)
            if label == "attack" and confidence >= least
        ]
        recall = sum(kept) / sum(pair.label == "attack" for pair in pairs)
        print(f"{name}, confidence {least}: precision {np.mean(kept):.2f}, recall {recall:.2f}")


def report_pretrained(pairs: Sequence[Pair]) -> None:
    plain, enriched = train(pairs, FOLDS), train(pairs, FOLDS, load_encoder())
    report("cross-validated, all", plain.pairs, plain.predicted)
    report("cross-validated, all, --pretrained", enriched.pairs, enriched.predicted)
    gains = [
        macro_f1(plain.pairs, enriched.predicted, rows)
        - macro_f1(plain.pairs, plain.predicted, rows)
        for rows in resamples(len(pairs))
    ]
    print(f"gain {np.mean(gains):+.3f} ± {2 * np.std(gains):.3f}")
    report_held_out("cross-validated, held-out half, --pretrained", enriched)
    classifier, started = trained_classifier(enriched.model), time.process_time()
    labels, *_ = predict(classifier, pairs[::20])
    print(f"{len(labels) / (time.process_time() - started):.0f} pairs a CPU second")


def report_fine_tuned(pairs: Sequence[Pair], name: str) -> None:
    from chains.stance.fine_tuning import fine_tune

    held_out, started = [pair for pair in pairs if is_held_out(pair)], time.monotonic()
    training = fine_tune([p for p in pairs if not is_held_out(p)], name, FOLDS, 3, Progress(True))
    print(f"trained in {time.monotonic() - started:.0f} s")
    started = time.process_time()
    labels, _, chances = predict(load_classifier(training.model.to_bytes()), held_out)
    print(f"{len(held_out) / (time.process_time() - started):.0f} pairs a CPU second")
    report(f"{name}, trained on the other half", held_out, labels)
    report_chances(name, held_out, labels, chances)


def report_held_out(name: str, training: Training) -> None:
    rows = [n for n, pair in enumerate(training.pairs) if is_held_out(pair)]
    report(name, [training.pairs[n] for n in rows], [training.predicted[n] for n in rows])


def report_all(pairs: Sequence[Pair], folder: Path) -> None:
    held_out = [pair for pair in pairs if is_held_out(pair)]
    built_in = load_classifier(None)
    from_half = trained_classifier(train([p for p in pairs if not is_held_out(p)], FOLDS).model)
    for classifier, name in ((built_in, "built-in"), (from_half, "trained on the other half")):
        started = time.process_time()
        labels, confidences, chances = predict(classifier, held_out)
        print(f"{name}: {len(held_out) / (time.process_time() - started):.0f} pairs a CPU second")
        report(f"{name}, held-out half", held_out, labels)
        report_confidence(name, held_out, list(zip(labels, confidences, strict=True)))
        report_chances(name, held_out, labels, chances)

    training = train(pairs, FOLDS)
    report("cross-validated, all", training.pairs, training.predicted)
    report_held_out("cross-validated, held-out half", training)
    for path in sorted(folder.glob("SubReddit-*.csv")):
        others = read_pairs(path, _SUBREDDIT).pairs
        report(f"built-in, {path.stem}", others, predict(built_in, others)[0])
        transferred = predict(trained_classifier(training.model), others)[0]
        report(f"DEBAGREEMENT model, {path.stem}", others, transferred)
        own = train(others, FOLDS)
        report(f"cross-validated, {path.stem}", own.pairs, own.predicted)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--pretrained", action="store_true")
    parser.add_argument("--fine-tune", metavar="MODEL")
    arguments = parser.parse_args()
    pairs = read_pairs(arguments.folder / "debagreement-dev.csv", {}).pairs
    if arguments.pretrained:
        report_pretrained(pairs)
    elif arguments.fine_tune:
        report_fine_tuned(pairs, arguments.fine_tune)
    else:
        report_all(pairs, arguments.folder)


if __name__ == "__main__":
    main()

"""The `stance evaluate` command."""

import pathlib
from typing import Annotated, Any

from chains.commands import Files, Flag, InputError, Path, Unpack, command
from chains.stance.pairs import PairOptions, read_pairs


@command("socialmr stance evaluate data/stance-pairs.csv", name="stance evaluate")
def stance_evaluate(
    inputs: Files,
    *,
    model: Annotated[Path | None, Flag("a trained model (default: built-in)", "FILE")] = None,
    min_confidence: Annotated[float, Flag("take weaker labels as none", "P", low=0, high=1)] = 0.0,
    **options: Unpack[PairOptions],
) -> dict[str, Any]:
    """Score a stance model, or the built-in classifier, on labelled pairs.

    Use pairs that the model was not trained on: on its own it scores far too well.
    """
    from chains.stance.scores import predict, score
    from mr_jobs.stance.classifier import load_classifier

    try:
        classifier = load_classifier(None if model is None else pathlib.Path(model).read_bytes())
    except OSError as error:
        raise InputError(f"{model} cannot be read: {error.strerror}. Check the path.") from None
    except InputError as error:
        raise InputError(f"{model}: {error}") from None
    reading = read_pairs(inputs, options)
    answers = zip(*predict(classifier, reading.pairs), strict=True)
    predicted = [label if sure >= min_confidence else "none" for label, sure, _ in answers]
    return {"classifier": classifier.name, **score(reading.pairs, predicted), **reading.skipped}

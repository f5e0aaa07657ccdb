"""`stance train` and `stance evaluate`. Both run on this machine: labelled pairs are few.

Every command imports this module, so the work is imported only when it is called for.
"""

import os
import pathlib
from typing import Annotated, Any

from typing_extensions import Unpack

from chains.core.command import Flag, command
from chains.core.new_file import new_file_of_kind
from chains.core.options import Inputs, Path
from chains.discussion.stance.options import PairOptions
from mr_jobs.errors import InputError


@command("socialmr stance train data/stance-pairs.csv --model stance.json", name="stance train")
def stance_train(
    inputs: Inputs,
    *,
    model: Annotated[Path, Flag("the model file to write", "FILE")],
    folds: Annotated[int, Flag("parts for cross-validation", "N", low=2, high=100)] = 5,
    pretrained: Annotated[
        bool, Flag("add English sentence embeddings: better, and slower")
    ] = False,
    overwrite: Annotated[bool, Flag("replace an earlier model in FILE")] = False,
    **options: Unpack[PairOptions],
) -> dict[str, Any]:
    """Train a stance model on labelled pairs of messages, in any language.

    INPUT is CSV with the columns parent, reply and label (attack, support or none).
    The scores are cross-validated, by discussion where there is such a column.
    """
    from chains.discussion.stance.pairs import read_pairs
    from chains.discussion.stance.scores import predict, score
    from mr_jobs.discussion.stance.classifier import load_classifier
    from mr_jobs.discussion.stance.encoder import load_encoder
    from mr_jobs.discussion.stance.model import SIGNATURE

    try:
        from chains.discussion.stance.training import train
    except ModuleNotFoundError as error:
        raise InputError(
            f'Training needs {error.name}. In the checkout, run: pip install ".[stance]"'
        ) from None

    with new_file_of_kind(os.fspath(model), overwrite, "stance model", SIGNATURE) as file:
        reading = read_pairs(inputs, options)
        training = train(reading.pairs, folds, load_encoder() if pretrained else None)
        file.write(training.model.to_bytes())
    scores = score(training.pairs, training.predicted)
    built_in = score(reading.pairs, predict(load_classifier(None), reading.pairs)[0])["macro_f1"]
    notes = []
    if training.split_by != "discussion":
        notes.append(
            "The folds are split by parent, for want of enough discussions in a discussion "
            "column. Scores on new discussions may be lower."
        )
    if built_in > scores["macro_f1"]:
        notes.append("The built-in classifier does better on these pairs. Label more, or use it.")
    return {
        "model": os.fspath(model),
        **scores,
        "built_in_macro_f1": built_in,
        "folds": folds,
        "split_by": training.split_by,
        **reading.skipped,
        "notes": notes,
    }


@command("socialmr stance evaluate data/stance-pairs.csv", name="stance evaluate")
def stance_evaluate(
    inputs: Inputs,
    *,
    model: Annotated[Path | None, Flag("a trained model (default: built-in)", "FILE")] = None,
    min_confidence: Annotated[
        float, Flag("take less confident labels as none", "P", low=0, high=1)
    ] = 0.0,
    **options: Unpack[PairOptions],
) -> dict[str, Any]:
    """Score a stance model, or the built-in classifier, on labelled pairs.

    Use pairs that the model was not trained on: on its own it scores far too well.
    """
    from chains.discussion.stance.pairs import read_pairs
    from chains.discussion.stance.scores import predict, score
    from mr_jobs.discussion.stance.classifier import load_classifier

    try:
        classifier = load_classifier(None if model is None else pathlib.Path(model).read_bytes())
    except OSError as error:
        raise InputError(f"{model} cannot be read: {error.strerror}. Check the path.") from None
    except InputError as error:
        raise InputError(f"{model}: {error}") from None
    reading = read_pairs(inputs, options)
    answers = zip(*predict(classifier, reading.pairs), strict=True)
    predicted = [label if sure >= min_confidence else "none" for label, sure in answers]
    return {"classifier": classifier.name, **score(reading.pairs, predicted), **reading.skipped}

"""The `stance train` command. It runs on this machine: labelled pairs are few.

Every command imports this module, so the work is imported only when it is called for.
"""

import os
from typing import Annotated, Any

from chains.commands import Files, Flag, InputError, Path, Progress, Unpack, command, needs_extra
from chains.engine.output.new_file import new_file_of_kind
from chains.stance.pairs import PairOptions, read_pairs


@command("socialmr stance train data/stance-pairs.csv --model stance.json", name="stance train")
def stance_train(
    inputs: Files,
    *,
    model: Annotated[Path, Flag("the model file to write", "FILE")],
    folds: Annotated[int, Flag("parts for cross-validation", "N", low=2, high=100)] = 5,
    pretrained: Annotated[bool, Flag("add English sentence embeddings: better, slower")] = False,
    fine_tune: Annotated[
        str | None, Flag("train this Hugging Face encoder in place of the SVM", "MODEL")
    ] = None,
    epochs: Annotated[int, Flag("passes of --fine-tune over the pairs", "N", low=1)] = 3,
    progress: bool = False,
    overwrite: Annotated[bool, Flag("replace an earlier model in FILE")] = False,
    **options: Unpack[PairOptions],
) -> dict[str, Any]:
    """Train a stance model on labelled pairs of messages, in any language.

    INPUT is CSV with the columns parent, reply and label (attack, support or none).
    The scores are cross-validated, by discussion where there is such a column. With
    --fine-tune, they are those of one fold that is held out.
    """
    from chains.stance.scores import predict, score
    from mr_jobs.stance.classifier import load_classifier
    from mr_jobs.stance.encoder import load_encoder
    from mr_jobs.stance.model import SIGNATURE

    with needs_extra("stance"):
        from chains.stance.training import train

    if fine_tune and pretrained:
        raise InputError("--pretrained is for the SVM, which --fine-tune replaces. Pass one.")
    with new_file_of_kind(os.fspath(model), overwrite, "stance model", SIGNATURE) as file:
        reading = read_pairs(inputs, options)
        if fine_tune:
            with needs_extra("finetune"):
                from chains.stance import fine_tuning

            shown = Progress(progress)
            training = fine_tuning.fine_tune(reading.pairs, fine_tune, folds, epochs, shown)
            shown.clear()
        else:
            training = train(reading.pairs, folds, load_encoder() if pretrained else None)
        file.write(training.model.to_bytes())
    scores = score(training.pairs, training.predicted)
    built_in = score(training.pairs, predict(load_classifier(None), training.pairs)[0])["macro_f1"]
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

"""The `stance review` command."""

from typing import Annotated

from chains.commands import Flag, InputError, Unpack
from chains.discussion.threads.loading import load_discussions
from chains.discussion.threads.notes import has_predictions
from chains.discussion.threads.options import DiscussionOptions
from chains.engine import Call, JobOutput, analysis
from mr_jobs.discussion.defeaters.probabilities import Probabilities
from mr_jobs.discussion.review import Review


@analysis("socialmr stance review data/threads.csv --top 5", name="stance review")
def stance_review(
    call: Call,
    *,
    top: Annotated[int, Flag("links to list", "N", low=1)] = 20,
    strict: Annotated[bool, Flag("an attack defeats only if it weighs more")] = False,
    **options: Unpack[DiscussionOptions],
) -> JobOutput:
    """List the predicted links that matter most to the opening claims.

    Write them with -o FILE.csv, fill in the column `intention`, and pass the file as --labels.
    """
    loaded = load_discussions(
        call.chain, needs_intentions=True, strict=strict, contents=["parent", "text"]
    )
    if not has_predictions(call.chain):
        raise InputError(
            f"No link of {call.chain.input_name} is predicted, so none needs a review."
        )
    return loaded.run(Review, loaded.run(Probabilities, sways=True), top=top)

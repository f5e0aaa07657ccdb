"""The `defeaters` command."""

from typing import Annotated, Any, Literal

from chains.commands import Flag, InputError, Unpack
from chains.discussion.explanation import explain_status
from chains.discussion.threads.loading import ALL_CONTENTS, climb, load_discussions
from chains.discussion.threads.notes import has_predictions
from chains.discussion.threads.options import DiscussionOptions
from chains.engine import Call, JobOutput, Loaded, analysis
from mr_jobs.discussion.defeaters.cycles import PeelStep, TraceCycle
from mr_jobs.discussion.defeaters.grounded import GroundedStep
from mr_jobs.discussion.defeaters.ideal import MAX_CONFLICTS, Ideal
from mr_jobs.discussion.defeaters.optimized import OptimizedStep
from mr_jobs.discussion.defeaters.original import OriginalStep
from mr_jobs.discussion.defeaters.probabilities import Probabilities
from mr_jobs.discussion.defeaters.write import WriteAuthors, WriteTotals, WriteVerdicts
from mr_jobs.libraries import SOLVER

Algorithm = Literal["grounded", "optimized", "original"]

WITH_CHANCES = "probabilities"  # a result inside one that rests on predictions

_STEPS = {"grounded": GroundedStep, "optimized": OptimizedStep, "original": OriginalStep}


@analysis(
    "socialmr defeaters data/discussion.jsonl",
    "socialmr defeaters data/discussion.jsonl --explain 1",
    "socialmr defeaters data/threads.csv --roots --probabilities",
)
def defeaters(
    call: Call,
    *,
    algorithm: Annotated[Algorithm, Flag("the others take a job for each level")] = "grounded",
    strict: Annotated[bool, Flag("an attack defeats only if it weighs more")] = False,
    per_discussion: Annotated[bool, Flag("give a row of counts for each discussion")] = False,
    per_author: Annotated[bool, Flag("give a row of counts for each author")] = False,
    roots: Annotated[bool, Flag("give only the opening messages")] = False,
    semantics: Annotated[
        Literal["grounded", "ideal"], Flag("ideal can accept more on cycles")
    ] = "grounded",
    max_conflicts: Annotated[
        int, Flag("the SAT solver's limit for ideal, in each component", "N", low=1)
    ] = MAX_CONFLICTS,
    explain: Annotated[
        str | None,
        Flag("give this message's card (without ID: ten threads')", "[DISCUSSION/]ID", alone=""),
    ] = None,
    probabilities: Annotated[bool, Flag("add the chance that each is accepted")] = False,
    random_seed: Annotated[int, Flag("decides the trials, where chances take any", "N")] = 0,
    **options: Unpack[DiscussionOptions],
) -> JobOutput:
    """Find the messages that win a discussion.

    An attack defeats a message that weighs no more and is by someone else. A message is accepted
    when no accepted message defeats it, and undecided when a cycle leaves that open. Where links
    are predicted, each verdict comes with its chance.
    """
    if per_discussion and (per_author or roots):
        raise InputError("--per-discussion goes with neither --per-author nor --roots. Pass one.")
    if isinstance(explain, bool):
        explain = "" if explain else None
    loaded = load_discussions(
        call.chain,
        needs_intentions=True,
        needs_authors=per_author,
        libraries=SOLVER if semantics == "ideal" else (),
        strict=strict,
        contents=["author"] * per_author + ["parent"] * roots if explain is None else ALL_CONTENTS,
    )
    is_predicted = has_predictions(call.chain)
    summary: dict[str, Any] = {}
    if probabilities or is_predicted or explain is not None:
        loaded = loaded.with_tables(chances := loaded.run(Probabilities, random_seed=random_seed))
        chances.then(lambda: summary.update(chances.summary))
        if is_predicted and options.get("intentions"):
            call.chain.notes.append("The chances leave out the links that --intentions dropped.")
        if semantics == "ideal" and chances.aggregates.count("cycles"):
            call.chain.notes.append("Chances are those of the grounded semantics, not the ideal.")
    if algorithm != "grounded":
        _refuse_cycles(loaded, algorithm)
    verdicts = loaded.run(_STEPS[algorithm], job_each_superstep=algorithm != "grounded")
    # To ask first would cost a lone partition a job.
    if semantics == "ideal" and (
        call.chain.partitions == 1 or verdicts.aggregates.count("undecided")
    ):
        verdicts = loaded.run(Ideal, verdicts, max_conflicts=max_conflicts)
    judged = loaded.with_tables(verdicts)
    if explain is not None:
        summary.update(explain_status(judged, explain, probabilities or is_predicted))
    job = WriteTotals if per_discussion else WriteAuthors if per_author else WriteVerdicts
    if is_predicted and not probabilities:  # the columns stay as they are, but chances are shown
        rows = judged.run(job, roots=roots, probabilities=True)
        top = call.chain.stage(rows, subfolder=WITH_CHANCES).summary["top"]
        summary |= {"top_probabilities": [row[-1] for row in top], "contents": [WITH_CHANCES]}
    written = judged.run(job, roots=roots, probabilities=probabilities)
    return written.with_summary(**job.census(written.steps[0]) | verdicts.summary | summary)


def _refuse_cycles(loaded: Loaded, algorithm: str) -> None:
    peeled = loaded.run(PeelStep)
    if left := peeled.aggregates.count("undecided"):
        refusal = (
            f"--algorithm {algorithm} needs attacks without cycles, but {{}} is on one. "
            "Use --algorithm grounded, which leaves undecided what a cycle leaves open."
        )
        pointers = loaded.run(TraceCycle, peeled)
        climb(loaded.chain, pointers, left, cycle=refusal).wait()

"""Loading discussions: the driver's half, which runs only the jobs that the input calls for."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from chains.discussion.threads.files import DiscussionFiles
from chains.discussion.threads.notes import summarize_loading
from chains.engine import Chain, JobOutput, Loaded
from mr_jobs.discussion.threads.classify import ClassifyLinks, read_classifier
from mr_jobs.discussion.threads.earlier import FindEarlier
from mr_jobs.discussion.threads.loader import ReadDiscussions
from mr_jobs.discussion.threads.mentions import FindMentions, PlanTour
from mr_jobs.discussion.threads.numbering import NumberByDepth
from mr_jobs.discussion.threads.pointer_jumping import PointerJumping
from mr_jobs.discussion.threads.roots import FindRoots, Regroup
from mr_jobs.discussion.threads.scattered import LinkScattered, MergeScattered
from mr_jobs.discussion.threads.whole import SPREAD_ABOVE
from mr_jobs.engine import Aggregates
from mr_jobs.errors import InputError
from mr_jobs.formats import Readable
from mr_jobs.formats.discussions.labels import detect_labels
from mr_jobs.formats.discussions.message import INTENTIONS, SOURCES

ALL_CONTENTS = ["parent", "author", "text", "properties"]


def load_discussions(
    chain: Chain,
    *,
    needs_intentions: bool,
    classifies: bool = True,
    needs_authors: bool = False,
    libraries: Iterable[str] = (),
    **settings: Any,
) -> Loaded:
    """*settings* are those of `LinkingJob` that the command decides."""
    files = DiscussionFiles(chain)
    if not files.readables:
        raise _no_messages(chain)
    chain.runner.require(sorted({*files.libraries, *libraries}))
    options = chain.options
    linking = _linking_settings(chain, classifies) | settings
    whole = linking | {"spread_above": options.get("spread_above") or SPREAD_ABOVE}
    labels = [
        Readable(file, asdict(detect_labels(chain.sample(file))))
        for file in chain.sources.get("labels", ())
    ]
    conventions, chain.is_slow = asdict(files.conventions), bool(linking["stance_model"])
    linked = chain.read(ReadDiscussions, files.readables + labels, conventions=conventions, **whole)
    outputs = [linked]
    rows = linked.aggregates.count("rows")
    if not rows:
        raise _no_messages(chain, linked.aggregates)
    if linked.aggregates.count("strays"):
        roots = climb(chain, linked, rows, FindRoots)
        outputs.append(Loaded(chain, [], whole).run(Regroup, linked, roots))
    if outputs[-1].aggregates.joined("scattered"):
        outputs += _link_scattered(chain, outputs[-1], rows, linking)
    aggregates = Aggregates(
        report for out in outputs for step in out.steps for report in step.reports
    )
    chain.notes += files.notes(has_links=any(map(aggregates.count, SOURCES)))
    if needs_authors and not aggregates.count("signed"):
        raise InputError(
            f"{chain.input_name}: no message has an author. If a field names one, pass "
            "--fields author=NAME."
        )
    (model,) = chain.sources.get("stance_model", [None])
    classifier = read_classifier(model, chain.storage) if aggregates.count("predicted") else None
    macro_f1 = classifier.macro_f1 if classifier else None
    chain.facts |= summarize_loading(chain, aggregates, needs_intentions, macro_f1) | files.facts()
    loaded = Loaded(chain, outputs[-1:], {"linked_only": options.get("intentions") is not None})
    if classifier:
        if classifier.task_mb:
            chain.runner.make_room(classifier.task_mb)
        return loaded.with_tables(Loaded(chain, outputs[-1:], linking).run(ClassifyLinks))
    return loaded


def climb(
    chain: Chain,
    start: JobOutput,
    longest: int,
    job_class: type[PointerJumping] = PointerJumping,
    **settings: Any,
) -> JobOutput:
    """Follow the `Pointers` of an output, which is left as it is, to their ends."""
    return Loaded(chain, [start]).run(job_class, longest=longest, **settings)


def _link_scattered(
    chain: Chain, partly_linked: JobOutput, rows: int, linking: dict[str, Any]
) -> list[JobOutput]:
    merged = Loaded(chain, []).run(MergeScattered, partly_linked)
    on_merged = Loaded(chain, [merged])
    spent = [merged, on_merged.run(NumberByDepth, climb(chain, merged, rows))]
    if has_mentions := bool(merged.aggregates.count("mentioning")):
        tour = on_merged.run(PlanTour)
        spent.append(on_merged.run(FindMentions, tour, climb(chain, tour, 2 * rows)))
        spent += [on_merged.run(FindEarlier)] if linking["all_mentions"] else []
    linking = linking | {"has_mentions": has_mentions}
    return [merged, Loaded(chain, [], linking).run(LinkScattered, *spent)]


def _linking_settings(chain: Chain, classifies: bool) -> dict[str, Any]:
    options = chain.options
    intentions = _checked_intentions(options.get("intentions"))
    return {
        "storage": chain.runner.task_storage().to_json(),
        "stance": classifies and not options.get("no_stance"),
        "stance_model": _shipped_model(chain),
        "min_confidence": options.get("min_confidence") or 0.0,
        "intentions": intentions,
        "all_mentions": options.get("mentions") == "all",
    }


def _checked_intentions(wanted: Sequence[str] | None) -> list[str]:
    if wanted is not None and (not wanted or set(wanted) - set(INTENTIONS)):
        raise InputError(
            f"--intentions takes attack, support or none, not {','.join(wanted)!r}. "
            "Separate several with commas."
        )
    return list(wanted or INTENTIONS)


def _shipped_model(chain: Chain) -> dict[str, Any] | None:
    """The model where tasks can read it. A bad file is refused before any job runs."""
    if "stance_model" not in chain.sources:
        return None
    if chain.options.get("no_stance"):
        raise InputError("--no-stance leaves nothing for --stance-model to do. Pass one of them.")
    if len(sources := chain.sources["stance_model"]) != 1:
        raise InputError("--stance-model takes one file, as `socialmr stance train` writes it.")
    try:
        read_classifier(sources[0], chain.storage)
    except InputError as error:
        raise InputError(f"{sources[0].name}: {error}") from None
    return asdict(chain.reachable(sources[0]))


def _no_messages(chain: Chain, aggregates: Aggregates | None = None) -> InputError:
    left_out = aggregates and (aggregates.count("retweets") or aggregates.count("bad_rows"))
    other = ", only retweets or bad rows" if left_out else ""
    return InputError(f"{chain.input_name} holds no messages{other}. Check the file.")

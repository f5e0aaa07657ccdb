"""Loading discussions: the driver's half, which runs only the jobs that the input calls for."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from chains.engine import Chain, JobOutput, Loaded
from chains.output.result import results_among
from chains.threads.notes import summarize_loading
from mr_jobs.engine import Figures
from mr_jobs.errors import InputError
from mr_jobs.reading import Readable
from mr_jobs.reading.discussions.detect import accompanies_data, detect_labels, detect_messages
from mr_jobs.reading.discussions.message import INTENTIONS
from mr_jobs.threads.climbing import Climb
from mr_jobs.threads.linking import read_classifier
from mr_jobs.threads.loader import ReadDiscussions
from mr_jobs.threads.mentions import FindMentions, PlanTour
from mr_jobs.threads.numbering import NumberByDepth
from mr_jobs.threads.roots import FindRoots, Regroup
from mr_jobs.threads.scattered import LinkScattered, MergeScattered
from mr_jobs.threads.whole import SPREAD_ABOVE

_DESCRIBED_FILES = 20


def load_discussions(
    chain: Chain, *, needs_intentions: bool, classifies: bool = True, **settings: Any
) -> Loaded:
    """*settings* are those of `LinkingJob` that the command decides."""
    files = _detect_files(chain)
    if not files:
        raise _no_messages(chain)
    options = chain.options
    linking = _linking_settings(chain, classifies) | settings
    whole = linking | {"spread_above": options.get("spread_above") or SPREAD_ABOVE}
    labels = [detect_labels(chain.sample(file)) for file in chain.sources.get("labels", ())]
    linked = chain.read(ReadDiscussions, files + labels, floor=not options.get("no_floor"), **whole)
    outputs = [linked]
    rows = linked.figures.count("rows")
    if not rows:
        raise _no_messages(chain, linked.figures)
    if linked.figures.count("strays"):
        roots = climb(chain, linked, rows, FindRoots)
        outputs.append(Loaded(chain, [], whole).run(Regroup, linked, roots))
    if outputs[-1].figures.joined("scattered"):
        outputs += _link_scattered(chain, outputs[-1], rows, linking)
    figures = Figures(report for out in outputs for step in out.steps for report in step.reports)
    chain.facts |= summarize_loading(chain, figures, needs_intentions)
    chain.facts["input_files"] = len(files)
    chain.facts["input"] = [
        {"file": r.source.name, "format": r.dialect["format"], "encoding": r.dialect["encoding"]}
        for r in files[:_DESCRIBED_FILES]
    ]
    return Loaded(chain, outputs[-1:], {"linked_only": options.get("intentions") is not None})


def climb(
    chain: Chain, start: JobOutput, longest: int, job_class: type[Climb] = Climb, **settings: Any
) -> JobOutput:
    """Follow the `Pointers` of an output, which is left as it is, to their ends."""
    return Loaded(chain, [start]).run(job_class, longest=longest, **settings)


def _detect_files(chain: Chain) -> list[Readable]:
    for result in results_among(chain.sources["inputs"], chain.storage).values():
        if (command := result.summary["command"]) != "discussions":
            raise InputError(
                f"{result.folder} is a result of `{command}`, which holds no messages. "
                "Give the export itself, or a result of `discussions`."
            )
    sources = [source for source in chain.sources["inputs"] if not accompanies_data(source)]
    return detect_messages(map(chain.sample, sources), chain.options.get("format"))


def _link_scattered(
    chain: Chain, partly_linked: JobOutput, rows: int, linking: dict[str, Any]
) -> list[JobOutput]:
    merged = Loaded(chain, []).run(MergeScattered, partly_linked)
    on_merged = Loaded(chain, [merged])
    spent = [merged, on_merged.run(NumberByDepth, climb(chain, merged, rows))]
    if has_mentions := bool(merged.figures.count("mentioning")):
        tour = on_merged.run(PlanTour)
        spent.append(on_merged.run(FindMentions, tour, climb(chain, tour, 2 * rows)))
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


def _no_messages(chain: Chain, figures: Figures | None = None) -> InputError:
    left_out = figures and (figures.count("retweets") or figures.count("bad_rows"))
    other = ", only retweets or bad rows" if left_out else ""
    return InputError(f"{chain.input_name} holds no messages{other}. Check the file.")

"""Putting results on a page. The template escapes all text; only Matplotlib's SVG is markup."""

import posixpath
from collections import defaultdict
from collections.abc import Iterator, Sequence

import jinja2

from chains.commands import plural, with_notes
from chains.discussion.wording import quotes_of
from chains.engine.output.origin import notes_on_predictions
from chains.engine.output.result import Result
from chains.graph.names import names_in_place
from chains.results.reporting.cards import MOST_CARDS, cards_of
from chains.results.reporting.drawing import WIDTH, Drawing, draw
from chains.results.reporting.network import NetworkPictures, Sketch, direction_of
from chains.results.reporting.pictures import Summary
from chains.results.reporting.sections import (
    graph_of,
    headline,
    input_files,
    input_name,
    section_of,
)
from chains.results.reporting.threads import MOST_THREADS, largest_threads, pick_threads
from chains.results.reporting.wording import clip, spell
from chains.results.table import unlike, with_chances
from chains.version import VERSION


def render_page(
    results: Sequence[Result],
    sketches: Sequence[tuple[Summary, Sketch]],
    title: str | None = None,
) -> bytes:
    """Each sketch comes with a summary that names its input."""
    shown = list(
        _with_drawings([r for r in results if r.summary["command"] != "attributes"] or results)
    )
    summaries = [summary for summary, _ in shown]
    by_input = defaultdict(list)
    for summary in (*(profile for profile, _ in sketches), *summaries):
        by_input[graph_of(summary)].append(summary)
    has_one_input = len(by_input) == 1
    on_top = {files: _leading_notes(group) for files, group in by_input.items()}
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("chains.results.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(spell=spell, clip=clip, plural=plural)
    page = templates.get_template("page.html").render(
        title=title or (has_one_input and input_name(summaries[0])) or "Results",
        version=VERSION,
        headlines=[
            (input_name(group[0]), headline(group), on_top[files])
            for files, group in by_input.items()
        ],
        networks=[
            (
                NetworkPictures(sketch, summary.get("names", {}).get),
                "" if has_one_input else input_name(summary),
                direction_of(summary),
            )
            for summary, sketch in sketches
        ],
        sections=[
            (
                section_of(names_in_place(summary), not has_one_input),
                [n for n in _notes(summary) if n not in on_top[graph_of(summary)]],
                drawings,
                list(map(quotes_of, summary.get("cards", ()))),
            )
            for summary, drawings in shown
        ],
        drawing_width=WIDTH,
    )
    return page.encode(errors="replace")


def _notes(summary: Summary) -> list[str]:
    return list(dict.fromkeys(summary.get("notes", ())))


def _leading_notes(group: Sequence[Summary]) -> list[str]:
    """What holds for all results of one input is said once, with their main figures."""
    shared = [n for n in _notes(group[0]) if group[1:] and all(n in _notes(s) for s in group)]
    of_profiles = [n for each in group if each["command"] == "profile" for n in _notes(each)]
    return list(dict.fromkeys([*notes_on_predictions(group), *of_profiles, *shared]))


def _with_drawings(results: Sequence[Result]) -> Iterator[tuple[Summary, list[Drawing]]]:
    """Messages whose verdicts are on the page are shown with those, and not on their own."""
    messages = [result for result in results if result.summary["command"] == "discussions"]
    judged = {
        result: next((each for each in messages if _is_about(result, each)), None)
        for result in results
        if result.summary["command"] == "defeaters" and "status" in result.columns
    }
    for result in results:
        if result in judged:
            yield _judged(result, judged[result])
        elif result not in messages:
            yield result.summary, []
        elif result not in judged.values():
            sizes = largest_threads(result, MOST_THREADS)
            yield result.summary, list(map(draw, pick_threads(None, result, sizes)))


def _judged(result: Result, messages: Result | None) -> tuple[Summary, list[Drawing]]:
    summary, verdicts = result.summary, with_chances(result)
    options, sizes = summary["options"], largest_threads(messages or result, MOST_CARDS)
    if messages and (difference := unlike(messages, result)):
        note = (
            f"The verdicts rest on {difference}, unlike the messages. For cards, make both alike."
        )
        summary, sizes = with_notes(summary, [note]), largest_threads(result, MOST_THREADS)
    elif messages:
        cards = cards_of(verdicts, messages, list(sizes), options.get("strict", False))
        summary = summary | {"cards": cards}
    threads = [] if options.get("roots") else pick_threads(verdicts, messages, sizes)
    return with_notes(summary, _notes(messages.summary) if messages else []), list(
        map(draw, threads)
    )


def _is_about(verdicts: Result, messages: Result) -> bool:
    """Whether the verdicts were reached on that result, or on the files that it was made from."""
    judged, read = (
        [posixpath.normpath(name) for name in input_files(result.summary)]
        for result in (verdicts, messages)
    )
    parts = [f"{messages.folder}/{name}" for name in messages.summary["parts"]]
    return any(_is_same_file(name, other) for name in judged for other in read + parts)


def _is_same_file(*paths: str) -> bool:
    """Summaries name files as they were typed, so either path may be relative.

    >>> _is_same_file("/data/a.json", "../data/a.json"), _is_same_file("x/a.json", "y/a.json")
    (True, False)
    """
    backwards = ([name for name in reversed(path.split("/")) if name != ".."] for path in paths)
    return all(first == second for first, second in zip(*backwards, strict=False))

"""Putting results on a page. The template escapes all text; only Matplotlib's SVG is markup."""

from collections.abc import Sequence

import jinja2

from chains.core.result import Result
from chains.results.reporting.drawing import WIDTH, Drawing, draw
from chains.results.reporting.sections import headline, input_files, input_name, section_of
from chains.results.reporting.threads import pick_threads
from chains.results.reporting.wording import clip, plural, spell
from chains.version import VERSION


def render_page(results: Sequence[Result], title: str | None = None) -> bytes:
    summaries = [result.summary for result in results]
    inputs = {_origin(result, results) for result in results}
    has_one_input = len(inputs) == 1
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
        headline=headline(summaries) if has_one_input else {},
        sections=[
            (section_of(result.summary, not has_one_input), _drawings(result, results))
            for result in results
        ],
        drawing_width=WIDTH,
    )
    return page.encode(errors="replace")


def _drawings(result: Result, results: Sequence[Result]) -> list[Drawing]:
    """A discussion is drawn once: with its verdicts, if they are on the page."""
    if _has_verdicts(result):
        threads = pick_threads(result, _messages_of(result, results))
    elif result.summary["command"] == "discussions":
        if any(_has_verdicts(r) and _messages_of(r, results) is result for r in results):
            return []
        threads = pick_threads(None, result)
    else:
        return []
    return list(map(draw, threads))


def _has_verdicts(result: Result) -> bool:
    return result.summary["command"] == "defeaters" and "status" in result.columns


def _messages_of(verdicts: Result, results: Sequence[Result]) -> Result | None:
    """The `discussions` result about the same input, or else the only one."""
    given = [result for result in results if result.summary["command"] == "discussions"]
    same = [each for each in given if _origin(each, results) == _origin(verdicts, results)]
    return same[0] if same else given[0] if len(given) == 1 else None


def _origin(result: Result, results: Sequence[Result]) -> tuple[str, ...]:
    """The files that a result is about, also when it read them through another result."""
    files = input_files(result.summary)
    first = "/" + files[0].lstrip("./") if files else None  # as typed, so perhaps relative
    for other in results:
        if first and any(f"{other.folder}/{p}".endswith(first) for p in other.summary["parts"]):
            return input_files(other.summary)
    return files

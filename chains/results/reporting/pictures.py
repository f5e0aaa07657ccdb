"""Which charts each command gets. They are made from its summary alone."""

import posixpath
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from chains.commands import largest_sizes, plural
from chains.results.reporting import charts
from chains.results.reporting.periods import period_charts
from mr_jobs.network.pagerank import TOLERANCE
from mr_jobs.network.paths.write import MOST_HOPS

Summary = dict[str, Any]

_MOST_COLUMNS = 20
_ERRORS_IN_95_PERCENT = 1.96
_SEED_SETS = {"seeds": "these seeds", "degree": "best-connected", "random": "random"}
_SPREAD = "Spread, with 95% confidence intervals"


class Picture(NamedTuple):
    caption: str
    svg: str


def pictures_of(summary: Summary) -> list[Picture]:
    if "periods" in summary:
        return [Picture(*each) for each in period_charts(summary)]
    draw = _DRAWERS.get(summary["command"])
    return list(draw(summary)) if draw and summary["top"] else []


def _degree(summary: Summary) -> Iterator[Picture]:
    histogram = _histogram(summary["histogram"])
    isolated = histogram.pop(0, 0)
    left_out = f" (not shown: {plural(isolated, 'node')} without edges)" if isolated else ""
    of = "in-degree + out-degree" if summary["directed"] else "degree"
    if histogram:
        chart = charts.distribution(histogram, of, "nodes")
        yield Picture(f"Degree distribution, on log axes{left_out}", chart)


def _pagerank(summary: Summary) -> Iterator[Picture]:
    yield _top_bars(summary, "rank", "Highest ranks")
    if any(summary["residuals"]):
        tolerance = summary["options"].get("tolerance", TOLERANCE)
        yield Picture("Convergence", charts.convergence(summary["residuals"], tolerance))


def _group_sizes(summary: Summary) -> Iterator[Picture]:
    histogram, group = _histogram(summary["sizes"]), summary["columns"][1]
    caption, count = f"{group.capitalize()} sizes", sum(histogram.values())
    if count > _MOST_COLUMNS:
        chart = charts.distribution(histogram, f"nodes in a {group}", summary["command"])
        yield Picture(f"{caption}, on log axes", chart)
    elif count > 1:
        sizes = largest_sizes(summary["sizes"], count)
        yield Picture(caption, charts.columns(sizes, summary["command"]))


def _mixing(summary: Summary) -> Iterator[Picture]:
    matrix, some = summary["matrix"], ""
    if len(values := matrix["values"]) < summary["groups"]:
        some = f", for the {len(values)} values with most"
    way = ", from row to column" * summary["directed"]
    chart = charts.matrix(values, matrix["edges"], matrix["expected"])
    yield Picture(f"Edges between values{way}{some}. Blue is more than chance would give.", chart)


def _cores(summary: Summary) -> Iterator[Picture]:
    yield Picture("Nodes by their core", charts.counts(_histogram(summary["histogram"]), "core"))


def _paths(summary: Summary) -> Iterator[Picture]:
    histogram = _histogram(summary["histogram"])
    further = f" (the last bar is {MOST_HOPS} and more)" * (MOST_HOPS in histogram)
    yield Picture(f"Nodes by the hops of their path{further}", charts.counts(histogram, "hops"))


def _centrality(summary: Summary) -> Iterator[Picture]:
    estimated = "" if summary["exact"] else f", estimated from {plural(summary['samples'], 'node')}"
    if error := summary.get("relative_error"):
        estimated += f", with a standard error of {error:.1%}"
    yield _top_bars(summary, summary["command"], f"Highest {summary['command']}{estimated}")


def _cascade(summary: Summary) -> Iterator[Picture]:
    if "mean_spread" not in summary:  # the trace, or the attempts
        return
    options = summary["options"]
    listed = [posixpath.basename(options["from_file"])] if "from_file" in options else []
    start = "from " + ", ".join([*listed, *options.get("start", ())])
    yield _spreads([start], [summary["mean_spread"]], [summary["standard_error"]])
    yield _top_bars(summary, "probability", "Most likely to be reached")


def _influencers(summary: Summary) -> Iterator[Picture]:
    yield _spreads(*(_top(summary, name) for name in ("id", "mean_spread", "standard_error")))


def _recall(summary: Summary) -> Iterator[Picture]:
    if "recall" in summary:
        shares = [summary["recall"], summary["popular_recall"]]
        chart = charts.bars(["recommendations", "the most popular"], shares, "recall")
        yield Picture(f"Share found of {plural(summary['hidden'], 'hidden friend')}", chart)


def _seeds(summary: Summary) -> Iterator[Picture]:
    yield _top_bars(summary, "gain", "What each seed adds to the spread")
    if reach := summary.get("reach"):
        lines = {_SEED_SETS[name]: points for name, points in reach.items()}
        spent = f"{summary['options']['cost']} spent" if "cost" in summary else "seeds"
        yield Picture("Reach for what is spent", charts.curves(lines, spent, "nodes reached"))


def _spreads(ids: list[str], means: list[float], standard_errors: list[float]) -> Picture:
    errors = [_ERRORS_IN_95_PERCENT * error for error in standard_errors]
    return Picture(_SPREAD, charts.error_bars(ids, means, errors, "nodes reached, on average"))


def _top_bars(summary: Summary, column: str, caption: str) -> Picture:
    return Picture(caption, charts.bars(_top(summary, "id"), _top(summary, column), column))


def _top(summary: Summary, column: str) -> list[Any]:
    return [row[summary["columns"].index(column)] for row in summary["top"]]


def _histogram(stored: dict[str, int]) -> dict[int, int]:
    return {int(value): count for value, count in stored.items()}


_DRAWERS: dict[str, Callable[[Summary], Iterable[Picture]]] = {
    "degree": _degree,
    "pagerank": _pagerank,
    "components": _group_sizes,
    "communities": _group_sizes,
    "mixing": _mixing,
    "cores": _cores,
    "paths": _paths,
    "betweenness": _centrality,
    "closeness": _centrality,
    "cascade": _cascade,
    "influencers": _influencers,
    "impact": lambda summary: [_top_bars(summary, "impact", "Highest impact")],
    "seeds": _seeds,
    "recommend": _recall,
    "eigenvector": lambda summary: [_top_bars(summary, "centrality", "Highest centrality")],
    "hits": lambda summary: [_top_bars(summary, "authority", "Highest authority")],
    "constraint": lambda summary: [_top_bars(summary, "constraint", "Least constrained")],
}

"""Charts as SVG text, drawn by Matplotlib. None grows with the size of a result."""

import functools
import io
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Concatenate, ParamSpec

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from chains.results.reporting.wording import clip, spell
from mr_jobs.engine.table import Array

Arguments = ParamSpec("Arguments")
Label = Callable[[int], str]  # of a period
Values = Sequence[float]

MOST_POINTS = 400
_LABEL_LENGTH = 24
_MOST_LABELLED_BARS = 12
_BLUE, _ORANGE, _INK, _GREY, _RULE = "#2563a8", "#c8551b", "#1c2733", "#5b6877", "#e3e8ee"
_COLOURS = (_BLUE, _ORANGE, "#3f9550", "#8a63c7", "#1b9e9e", "#c2477f", "#8c6d31")
_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",  # the browser draws the text, in any script
    "svg.hashsalt": "socialmr",  # the same results give the same page
    "text.parse_math": False,  # a $ in an id is a $
    "font.size": 9.5,
    "font.sans-serif": ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"],
    "text.color": _INK,
    "axes.labelcolor": _GREY,
    "axes.edgecolor": "#b9c2cd",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": _RULE,
    "xtick.color": _GREY,
    "ytick.color": _GREY,
}


def _chart(draw: Callable[Concatenate[Axes, Arguments], None]) -> Callable[Arguments, str]:
    @functools.wraps(draw)
    def as_svg(*args: Arguments.args, **kwargs: Arguments.kwargs) -> str:
        with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            figure = Figure((5.4, 3.0), layout="constrained")
            draw(figure.subplots(), *args, **kwargs)
            svg = io.StringIO()
            no_metadata = dict.fromkeys(["Creator", "Date", "Format", "Type"])
            figure.savefig(svg, format="svg", metadata=no_metadata)
        return "<svg" + svg.getvalue().partition("<svg")[2]

    return as_svg


@_chart
def distribution(axes: Axes, histogram: Mapping[int, int], of: str, counted: str) -> None:
    """On log axes, so values must be positive."""
    values, counts = log_binned(*np.array(sorted(histogram.items()), float).T)
    axes.loglog(values, counts, "o", color=_BLUE, markersize=5, alpha=0.8, markeredgewidth=0)
    axes.set(xlabel=of, ylabel=counted)
    for axis, shown in ((axes.xaxis, values), (axes.yaxis, counts)):
        is_narrow = shown.max() < 1000 * shown.min()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if is_narrow else (1,)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: spell(float(value))))
        axis.set_minor_formatter(NullFormatter())


@_chart
def convergence(axes: Axes, residuals: Sequence[float], tolerance: float | None) -> None:
    steps = np.flatnonzero(residuals)  # a change of 0 has no place on a log axis
    steps = steps[np.unique(np.linspace(0, len(steps) - 1, MOST_POINTS).astype(int))]
    axes.semilogy(steps + 1, np.take(residuals, steps), ".-", color=_BLUE, markersize=4)
    if tolerance:
        axes.axhline(tolerance, color=_ORANGE, linestyle="--", linewidth=1, label="tolerance")
        axes.legend(frameon=False)
    axes.set(xlabel="iteration", ylabel="total change in rank")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter("{x:.0e}")
    axes.yaxis.set_minor_formatter(NullFormatter())


@_chart
def bars(axes: Axes, ids: Sequence[str], values: Sequence[float], of: str) -> None:
    drawn = axes.barh(range(len(ids)), values, 0.68, color=_BLUE)
    axes.bar_label(drawn, list(map(spell, values)), padding=4, color=_GREY)
    axes.margins(x=0.15)
    _name_rows(axes, ids, of)


@_chart
def error_bars(
    axes: Axes, ids: Sequence[str], means: Sequence[float], errors: Sequence[float], of: str
) -> None:
    axes.barh(range(len(ids)), means, 0.68, color=_BLUE, alpha=0.25)
    axes.errorbar(means, range(len(ids)), xerr=errors, fmt="o", color=_BLUE, capsize=4, ms=3.5)
    _name_rows(axes, ids, of)


@_chart
def curves(axes: Axes, lines: Mapping[str, list[list[float]]], of: str, amount: str) -> None:
    for colour, (name, points) in zip(_COLOURS, lines.items(), strict=False):
        axes.plot(*np.transpose([[0, 0], *points]), ".-", color=colour, markersize=4, label=name)
    axes.set(xlabel=clip(of, 60), ylabel=amount)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.legend(frameon=False)


@_chart
def columns(axes: Axes, sizes: Sequence[int], of: str) -> None:
    drawn = axes.bar(range(1, len(sizes) + 1), sizes, 0.72, color=_BLUE)
    axes.bar_label(drawn, list(map(spell, sizes)), padding=2, color=_GREY, fontsize=8)
    axes.set(xlabel=f"{of}, largest first", ylabel="nodes", xticks=range(1, len(sizes) + 1))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.margins(y=0.1)
    axes.xaxis.grid(False)


@_chart
def counts(axes: Axes, histogram: Mapping[int, int], of: str) -> None:
    """Nodes by a whole number. Past `MOST_POINTS` values, a bar takes several."""
    values, nodes = np.array(list(histogram.items())).T
    width = np.ptp(values) // MOST_POINTS + 1
    edges = np.arange(values.min(), values.max() + width + 1, width) - 0.5
    totals = np.histogram(values, edges, weights=nodes)[0]
    if len(totals) <= _MOST_LABELLED_BARS:
        drawn = axes.bar(edges[:-1] + 0.5, totals, 0.72, color=_BLUE)
        axes.bar_label(drawn, list(map(spell, totals.tolist())), color=_GREY, fontsize=8)
    else:
        axes.stairs(totals, edges, fill=True, color=_BLUE)
    if totals.max() > 100 * np.median(nodes):
        axes.set_yscale("log")
    axes.set(xlabel=of, ylabel="nodes")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: spell(float(value))))
    axes.xaxis.grid(False)


@_chart
def matrix(
    axes: Axes, values: Sequence[str], edges: list[list[float]], expected: list[list[float]]
) -> None:
    """Coloured by how many times as many edges there are as expected."""
    times = np.array(edges) / np.maximum(expected, np.finfo(float).tiny)
    mesh = axes.pcolormesh(np.log2(times.clip(1 / 8, 8)), cmap="RdBu", vmin=-3, vmax=3, ec="white")
    for (row, column), count in np.ndenumerate(edges):
        ink = _INK if 1 / 3.5 < times[row, column] < 3.5 else "white"
        size = min(9, 62 / len(values))
        text = spell(round(count, 1) if count % 1 else int(count))
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=ink, size=size)
    middles, labels = np.arange(len(values)) + 0.5, [clip(value, 14) for value in values]
    axes.set_xticks(middles, labels, rotation=30, ha="right", rotation_mode="anchor", color=_INK)
    axes.set_yticks(middles, labels, color=_INK)
    axes.tick_params(length=0, labelsize=min(9.5, 90 / len(values)))
    axes.invert_yaxis()
    axes.grid(False)
    scale = axes.figure.colorbar(mesh, label="times as many as by chance", ticks=[-3, 0, 3])
    scale.set_ticklabels(["⅛", "1", "8"])
    scale.solids.set_rasterized(False)  # type: ignore[union-attr]


@_chart
def over_time(axes: Axes, periods: Array, label: Label, lines: Mapping[str, Values]) -> None:
    _plot_periods(axes, periods, label, lines)
    axes.axhline(0, color=_GREY, linewidth=0.6)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: spell(float(value))))


@_chart
def places(axes: Axes, periods: Array, label: Label, lines: Mapping[str, Values]) -> None:
    _plot_periods(axes, periods, label, lines)
    axes.set(ylim=(10.5, 0.5), yticks=range(1, 11), ylabel="place")


def _plot_periods(axes: Axes, periods: Array, label: Label, lines: Mapping[str, Values]) -> None:
    gaps, drawn = np.flatnonzero(np.diff(periods) > 1) + 1, []
    for colour, values in zip(_COLOURS, lines.values(), strict=False):
        points = (np.insert(np.array(each, float), gaps, np.nan) for each in (periods, values))
        drawn += axes.plot(*points, "o-", color=colour, markersize=4 if len(periods) < 60 else 1.5)
    ticks = range(periods[0], periods[-1] + 1, np.ptp(periods) // 4 + 1)
    axes.set_xticks(ticks, list(map(label, ticks)))
    names, columns = [clip(name, _LABEL_LENGTH) for name in lines], min(2, len(lines))
    where: Any = "outside lower center"
    axes.figure.legend(drawn, names, loc=where, ncols=columns or 1, frameon=False, fontsize=8.5)


def log_binned(values: Array, counts: Array) -> tuple[Array, Array]:
    """Too many points are merged in bins of equal width on the log axis, as a count per value.

    >>> values, counts = log_binned(np.arange(1.0, 100_001), np.full(100_000, 7.0))
    >>> len(values) <= MOST_POINTS, set(counts.tolist())
    (True, {7.0})
    """
    if len(values) <= MOST_POINTS:
        return values, counts
    edges = np.unique(np.geomspace(values[0], values[-1] + 1, MOST_POINTS).round())
    totals = np.histogram(values, edges, weights=counts)[0]
    middles = np.sqrt(edges[:-1] * (edges[1:] - 1))
    return middles[totals > 0], (totals / np.diff(edges))[totals > 0]


def _name_rows(axes: Axes, ids: Sequence[str], of: str) -> None:
    axes.set_yticks(range(len(ids)), [clip(name, _LABEL_LENGTH) for name in ids], color=_INK)
    spare = max(0, 5 - len(ids)) / 2  # or a lone bar would fill the chart
    axes.set(xlabel=of, ylim=(len(ids) - 0.4 + spare, -0.6 - spare))
    axes.set_xlim(left=0)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.tick_params(axis="y", length=0)
    axes.yaxis.grid(False)

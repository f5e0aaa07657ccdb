"""The small tables that the terminal and the report make of a summary."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from chains.commands.wording import share
from chains.graph.names import Summary, names_in_place

MOST_PERIODS = 60

_MOST_FIGURES = 7
_MOST_DIMENSIONS = 4
_NOT_FIGURES = ("rows", "self_loops", "iterations", "levels", "samples", "trials")


class Listing(NamedTuple):
    caption: str
    columns: list[str]
    rows: list[list[Any]]


def listings_of(summary: Summary) -> Iterator[Listing]:
    if summary.get("periods"):
        yield _periods(names_in_place(summary))
    if communities := summary.get("composition"):
        rows = [
            [each["community"], each["members"]]
            + [_shares(counts, each["members"]) for counts in each["holds"].values()]
            for each in communities
        ]
        columns = ["community", "members", *communities[0]["holds"]]
        yield Listing("What the largest communities hold", columns, rows)


def top_rows(summary: Summary) -> tuple[list[str], list[list[Any]]]:
    """With their columns: any chances too, and of an embedding's the first few."""
    columns, rows = summary["columns"], summary["top"]
    if chances := summary.get("top_probabilities"):
        name = "probability" if "status" in columns else "expected_accepted"
        return [*columns, name], [[*row, chance] for row, chance in zip(rows, chances, strict=True)]
    if (hidden := summary.get("dimensions", 0) - _MOST_DIMENSIONS) > 0:
        return [*columns[:-hidden], "…"], [[*row[:-hidden], "…"] for row in rows]
    return columns, rows


def period_figures(summary: Summary) -> list[str]:
    """The keys of the numbers that each period has."""
    periods = summary["periods"]
    found = (k for each in periods for k, value in each.items() if type(value) in (int, float))
    keys = [key for key in dict.fromkeys(found) if key not in _NOT_FIGURES]
    return [key for key in keys if any(each.get(key) for each in periods)][:_MOST_FIGURES]


def ranks_nodes(summary: Summary) -> bool:
    """Whether each period's top rows are its leading nodes."""
    return summary["key"] == ["period", "id"] and "group(" not in summary["ranking"][0]


def _periods(summary: Summary) -> Listing:
    periods, keys = summary["periods"][-MOST_PERIODS:], period_figures(summary)
    rows = [[each["period"], *(each.get(key) for key in keys)] for each in periods]
    columns = ["period", *(key.replace("_", " ") for key in keys)]
    if ranks_nodes(summary):
        columns, at = [*columns, "first"], summary["columns"].index("id") - 1
        for row, each in zip(rows, periods, strict=True):
            row.append(each["top"][0][at] if each["top"] else None)
    is_all = len(periods) == len(summary["periods"])
    return Listing("Each period" if is_all else f"The last {len(periods)} periods", columns, rows)


def _shares(counts: dict[str, int], members: int) -> str:
    return ", ".join(f"{value} {share(n, members)}" for value, n in [*counts.items()][:3])

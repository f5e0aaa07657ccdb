"""A summary and its top rows, for a person at a terminal."""

from typing import Any

from rich import box
from rich.console import Console, Group
from rich.padding import Padding
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from chains.commands import largest_sizes, plural, printable
from chains.discussion.wording import quotes_of
from chains.graph.names import with_names
from chains.results.listings import listings_of, top_rows

# In the summary for programs, and shown here in another form or not at all.
_NOT_LISTED = {
    "format_version", "command", "columns", "types", "top", "parts", "options", "input",
    "input_files", "jobs", "seconds", "runner", "partitions", "shuffled_bytes", "reducer_skew",
    "resumed_jobs", "fingerprint", "histogram", "residuals", "sizes", "contents", "notes",
    "bad_row_examples", "explanation", "key", "ranking", "graph_version", "yelp_users",
    "heaviest_row", "checksum", "reading_notes", "failed_attempts", "sketch", "input_paths",
    "input_versions", "symmetric", "integer_ids", "names", "periods", "matrix", "composition",
    "stored_rows", "node_columns", "node_values", "edge_columns", "renamed", "reach", "cards",
    "top_probabilities",
}  # fmt: skip
_SILENT_AT_ZERO = {
    "bad_rows", "self_loops", "follow_direction", "nodes_without_value", "edges_left_out", "time",
    "min_weight", "repeated_rows", "estimated_chances",
}  # fmt: skip
_WIDTH_IN_A_PIPE, _CARD_WIDTH = 160, 100
_COLOURS = {"accepted": "blue", "defeated": "red"}


def show_summary(summary: dict[str, Any], place: str | None = None) -> None:
    listings = list(listings_of(summary)) if "columns" in summary else []
    summary = with_names(summary, summary["names"]) if summary.get("names") else summary
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = _WIDTH_IN_A_PIPE
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="cyan")
    facts.add_column(overflow="fold")
    for key, value in summary.items():
        if key not in _NOT_LISTED and (value or key not in _SILENT_AT_ZERO):
            facts.add_row(_text(key.replace("_", " ")), _text(value))
    if summary.get("input"):
        reading = _reading(summary["input"][0], summary.get("input_files", 1))
        facts.add_row("read as", _text(reading))
    parts: list[Any] = [facts]
    if summary.get("top") and not summary.get("periods"):
        parts += ["", _rows_table(*top_rows(summary))]
    if summary.get("sizes"):
        sizes = _spell(largest_sizes(summary["sizes"], len(summary["top"])))
        groups = f"First comes one member of each of the largest groups. Their sizes: {sizes}."
        parts += ["", _text(groups, "dim")]
    for listing in listings:
        parts += ["", _text(listing.caption, "dim"), _rows_table(listing.columns, listing.rows)]
    for lines in filter(None, map(summary.get, ("explanation", "failed_attempts"))):
        parts += ["", *map(_text, lines)]
    skipped = [f"Skipped {example}" for example in summary.get("bad_row_examples", ())]
    if notes := [*summary.get("notes", ()), *skipped]:
        parts += ["", *(_text(note, "yellow") for note in notes)]
    if "jobs" in summary:
        parts += ["", _text(_work(summary, place), "dim")]
    for card in summary.get("cards", ()):
        parts += ["", _card(card)]
    with console.capture() as shown:
        for part in parts:
            console.print(part)
    print("\n".join(line.rstrip() for line in shown.get().splitlines()))


def _rows_table(columns: list[str], rows: list[list[Any]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, cells in zip(columns, zip(*rows, strict=True), strict=True):
        side: Any = "right" if isinstance(cells[0], int | float) else "left"
        is_short = max(len(_spell(cell)) for cell in cells) < 30  # so the others give way first
        table.add_column(_text(name), justify=side, no_wrap=is_short, max_width=60)
    for row in rows:
        table.add_row(*(Text(printable(_spell(cell)), no_wrap=True) for cell in row))
    return table


def _card(card: dict[str, Any]) -> Panel:
    blocks: list[Any] = []
    for number, (status, heading, text, remark) in enumerate(quotes_of(card)):
        said = _text(heading, _COLOURS.get(status, "")), *([_text(f"“{text}”")] if text else [])
        lines = Group(*said, _text(remark, "dim" if number else "bold"))
        blocks.append(Padding(lines, (1, 0, 0, 2)) if number else lines)
    return Panel(
        Group(*blocks), title=_text(card["discussion"][:60]), title_align="left", width=_CARD_WIDTH
    )


def _reading(file: dict[str, Any], count: int) -> str:
    facts = [file["format"]]
    if "delimiter" in file:
        facts += [f"{file['delimiter']}-separated", "a header" if file["header"] else "no header"]
    if file.get("header", True) and "columns" in file:
        source, target, *weight = file["columns"]
        facts += [f"columns {source} → {target}", *(f"weights from {name}" for name in weight)]
    if "time" in file:
        facts.append(f"times from {file['time']}")
    if "first_edge" in file:
        facts.append("first edge " + " → ".join(name[:40] for name in file["first_edge"]))
    if "unused_weight" in file:
        facts.append(f"column {file['unused_weight']} not used as weights")
    facts += map("=".join, file.get("fields", {}).items())
    facts.append(file["encoding"])
    return ", ".join(facts) + (f" (the first of {count} files)" if count > 1 else "")


def _work(summary: dict[str, Any], place: str | None) -> str:
    work = f"{plural(summary['jobs'], 'job')}, {plural(summary['partitions'], 'partition')}"
    where = f"The result is in {place}" if place else "Add -o DIR to keep every row."
    return f"{work}, {summary['seconds']:.1f} s. {where}"


def _text(value: Any, style: str = "") -> Text:
    """Users' text stays text: rich sees no markup in it."""
    return Text(printable(_spell(value)), style)


def _spell(value: Any) -> str:
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.6g}"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_spell(item)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(_spell, value))
    return str(value)

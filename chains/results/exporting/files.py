"""File formats. Each writer streams a result to a path and gives keys for the summary."""

import contextlib
import itertools
import math
import re
from collections.abc import Callable, Iterable
from typing import Any

import pyarrow as arrow

from chains.commands import InputError, needs_extra, plural
from chains.engine.output.messages import to_json
from chains.engine.output.origin import notes_on_predictions
from chains.engine.output.result import Result
from chains.results.table import Row, flatten, records
from mr_jobs.engine.rows import escape
from mr_jobs.formats import shown
from mr_jobs.formats.graphs.column_names import named
from mr_jobs.formats.tables.dialect import FORMULA, FRAGILE

_FORMULA, _FRAGILE = re.compile(FORMULA), re.compile(FRAGILE)
_NEGATIVE_INTEGER = re.compile(r"-[0-9]+")
_HOLDS_IDS = re.compile("id|source|target|candidate|friends")
_NEEDS_QUOTES = re.compile(r'^[#%]|[,"\r\n]')  # a bare # would start a comment
# Excel writes these as _x001B_.
_UNSAFE_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_MOST_ROWS, _LONGEST_CELL = 1_048_575, 32_767  # of Excel's sheets
_ROWS_IN_A_GROUP = 100_000

Written = dict[str, Any]


def write_csv(result: Result, path: str) -> Written:
    table, guard = flatten(result), _Guard()
    spell = [
        guard.as_id if _HOLDS_IDS.fullmatch(name) and "links" not in table.columns else guard
        for name in table.columns
    ]
    rows = (tuple(each(cell) for each, cell in zip(spell, row, strict=True)) for row in table.rows)
    return _write_commas(path, table.columns, rows, guard)


def write_gephi(result: Result, path: str) -> Written:
    """Text is guarded, but not ids, which Gephi matches with those of its edges."""
    columns, key, rows = flatten(result)
    if key != ["id"]:
        raise InputError(
            f"Gephi's node table needs a row per node, and this `{result.summary['command']}` "
            f"result has a row per {' and '.join(key)}. Export it as plain CSV, or a "
            "discussion as .gexf."
        )
    others = [name for name in columns if name.lower() not in ("id", "name", "label")]
    naming = named("name", columns) or named("label", columns) or "id"
    guard, is_joined = _Guard(), result.summary["command"] == "attributes"
    texts = [c for c in columns if c.endswith(("name", "names")) or (is_joined and c != "id")]

    def cells(row: Row) -> Row:
        own = dict(zip(columns, row, strict=True))
        own |= {column: guard(own[column]) for column in texts}
        ordered = own["id"], own[naming] or own["id"], *map(own.get, others)
        # Gephi takes a backslash for an escape.
        return tuple(c.replace("\\", "\\\\") if isinstance(c, str) else c for c in ordered)

    return _write_commas(path, ["Id", "Label", *others], map(cells, rows), guard)


def write_tsv(result: Result, path: str) -> Written:
    table = flatten(result)
    lines = ("\t".join("" if c is None else escape(str(c)) for c in row) for row in table.rows)
    return {
        "rows": write_lines(path, itertools.chain(["\t".join(map(escape, table.columns))], lines))
        - 1
    }


def write_jsonl(result: Result, path: str) -> Written:
    return {"rows": write_lines(path, map(to_json, records(result)))}


def write_parquet(result: Result, path: str) -> Written:
    from pyarrow import parquet  # which takes a twentieth of a second

    table = flatten(result)
    types = {str: arrow.string(), int: arrow.int64(), float: arrow.float64()}
    schema = arrow.schema([(name, types[kind]) for name, kind in table.columns.items()])
    if notes := notes_on_predictions([result.summary]):
        schema = schema.with_metadata({"notes": " ".join(notes)})
    count = 0
    with parquet.ParquetWriter(path, schema) as writer:
        while group := list(itertools.islice(table.rows, _ROWS_IN_A_GROUP)):
            writer.write_table(arrow.table(list(zip(*group, strict=True)), schema=schema))
            count += len(group)
    return {"rows": count}


def write_xlsx(result: Result, path: str) -> Written:
    """A text cell is never a formula or a number, so it needs no guard."""
    with needs_extra("formats"):
        import openpyxl
        from openpyxl.cell import WriteOnlyCell

    def cell_of(value: Any) -> Any:
        if not isinstance(value, str):
            return value if value is None or math.isfinite(value) else str(value)
        if len(value) > _LONGEST_CELL:
            raise InputError(f"{shown(value)} is too long for a cell of Excel. Export .csv.")
        cell = WriteOnlyCell(
            sheet, _UNSAFE_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        )
        cell.data_type, cell.number_format = "s", "@"
        return cell

    table, book, count = flatten(result), openpyxl.Workbook(write_only=True), 0
    sheet = book.create_sheet(result.summary["command"][:31])
    with contextlib.closing(book), contextlib.ExitStack() as unless_saved:
        unless_saved.callback(sheet.close)  # else it prints a traceback when it is collected
        for count, row in enumerate(itertools.chain([table.columns], table.rows)):
            if count > _MOST_ROWS:
                raise InputError(
                    f"A sheet of Excel holds {_MOST_ROWS:,} rows. Export .csv or .parquet."
                )
            sheet.append(list(map(cell_of, row)))
        unless_saved.pop_all()
        book.save(path)
    return {"rows": count}


WRITERS: dict[str, Callable[[Result, str], Written]] = {
    "csv": write_csv,
    "tsv": write_tsv,
    "jsonl": write_jsonl,
    "parquet": write_parquet,
    "xlsx": write_xlsx,
    "gephi": write_gephi,
}


class _Guard:
    """Puts an apostrophe before text that a spreadsheet would run as a formula.

    >>> list(map(_Guard(), ("=1+1", "-x9", "-3", -0.5, "a=b")))
    ["'=1+1", "'-x9", '-3', -0.5, 'a=b']
    """

    count = 0

    def __call__(self, cell: Any) -> Any:
        is_formula = isinstance(cell, str) and _FORMULA.match(cell)
        if not is_formula or _NEGATIVE_INTEGER.fullmatch(cell):
            return cell
        self.count += 1
        return f"'{cell}"

    def as_id(self, cell: Any) -> Any:
        """Also keeps the spaces around an id, which a reader would trim."""
        is_fragile = isinstance(cell, str) and _FRAGILE.fullmatch(cell)
        return f"'{cell}'" if is_fragile else self(cell)


def note_on_guard(cells: int) -> list[str]:
    note = (
        f"An apostrophe was put before {plural(cells, 'cell')} that a spreadsheet would run as a "
        "formula, as in '@ann. For ids and text as they are, export .xlsx, .tsv or .parquet."
    )
    return [note] if cells else []


def _write_commas(path: str, header: Iterable[str], rows: Iterable[Row], guard: _Guard) -> Written:
    header = list(map(guard, header))
    with open(path, "w", encoding="utf-8", newline="") as file:
        lines = (",".join(map(_csv_cell, row)) + "\r\n" for row in itertools.chain([header], rows))
        written = {"rows": sum(1 for _ in map(file.write, lines)) - 1}
    if guard.count:
        return written | {"guarded_cells": guard.count, "notes": note_on_guard(guard.count)}
    return written


def _csv_cell(cell: Any) -> str:
    text = "" if cell is None else str(cell)
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def write_lines(path: str, lines: Iterable[str]) -> int:
    with open(path, "w", encoding="utf-8", newline="\n") as file:
        return sum(1 for line in lines if file.write(line + "\n"))

"""Delimited text in batches. Arrow parses each block whose lines are all regular rows."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa
from pyarrow import csv

from mr_jobs.engine.strings import TEXT, Strings, to_numpy
from mr_jobs.engine.table import Array, Column
from mr_jobs.formats.tables.dialect import (
    BLANKS,
    COMMENT,
    FORMULA,
    FRAGILE,
    PADDING,
    Batch,
    TableDialect,
)
from mr_jobs.formats.tables.rows import Row, cut_rows
from mr_jobs.formats.text import BadRow, Text, lines_of

TAG = re.compile(r"\s*[#%]\w")
_QUOTING = ("", "backslash")  # the styles in which a quotation mark is one
MAY_BE_ROW = BadRow("this may be a comment or a row", "Pass --comments or --no-comments")


def read_delimited(text: Text, dialect: TableDialect, parts: Mapping[str, int]) -> Iterator[Batch]:
    blocks, skip = text.blocks(), dialect.skip_lines if text.split.start == 0 else 0
    for block in blocks:
        *heading, block = block.split(b"\n", skip)
        skip, first = skip - len(heading), text.row + len(heading) + 1
        if columns := _parsed(block, dialect, parts):
            end = first + len(next(iter(columns.values())))
            yield Batch(np.arange(first, end), columns)
        else:
            lines, good = lines_of(block), list[list[object]]()
            for row in cut_rows(lines, dialect, first, map(lines_of, blocks)):
                if fault := _fault_of(row, dialect):
                    yield _batch(good, dialect, parts)  # whose own faults come first
                    text.reject(fault, row.line, row.number)
                    good = []
                elif row.cells and not (dialect.has_header and row.cells == dialect.names):
                    cells = row.cells + [""] * (dialect.max_fields - len(row.cells))
                    good.append([row.number, *(cells[n] for n in parts.values())])
            yield _batch(good, dialect, parts)
            end = first + len(lines)
        text.row = end - 1


def _batch(rows: list[list[object]], dialect: TableDialect, parts: Mapping[str, int]) -> Batch:
    numbers, columns = Batch.of([*parts], rows)
    return Batch(numbers, {part: _clean(Strings.of(c), dialect) for part, c in columns.items()})


def _fault_of(row: Row, dialect: TableDialect) -> BadRow | None:
    least, most = dialect.min_fields, dialect.max_fields
    if dialect.doubts_comments and not row.size and not row.fault and TAG.match(row.line):
        cells = next(cut_rows([row.line], replace(dialect, comment=""))).cells
        return MAY_BE_ROW if max(2, least) <= len(cells) <= most else None
    if row.cells and (row.size < least or (len(row.cells) > most and not dialect.open_end)):
        expected, found = (least, row.size) if row.size < least else (most, len(row.cells))
        return BadRow(f"expected {expected} fields but found {found}", dialect.width_remedy)
    return row.fault


def _clean(cells: Strings, dialect: TableDialect) -> Strings:
    """Without padding, the `\\N` of databases, and the apostrophes of `export`."""
    if dialect.is_exact or not cells.holds(b" \t\xa0\xbf\x1a\\'"):
        return cells
    cells = cells.trimmed(PADDING)
    cells = cells.replaced(r"^\\N$", "") if cells.holds(b"\\") else cells
    is_guarded = dialect.delimiter in ",;" and cells.holds(b"'")
    return cells.replaced(f"^'(?:({FRAGILE})'$|({FORMULA}))", r"\1\2") if is_guarded else cells


def _parsed(block: bytes, dialect: TableDialect, parts: Mapping[str, int]) -> dict[str, Column]:
    """Nothing, unless `cut_rows` would give each line as a row with the same cells."""
    if not (block := _regular(block, dialect)):
        return {}
    content, quote = np.frombuffer(block, np.uint8), '"' if dialect.style in _QUOTING else ""
    first_line = re.sub(b'"[^"]*"' if quote else b"", b"", block[: block.index(b"\n")])
    width, lines = first_line.count(dialect.delimiter.encode()) + 1, np.count_nonzero(content == 10)
    extra = range(width if dialect.open_end else dialect.max_fields, width)
    may_be_integers = dialect.keeps_integers and not (extra or re.search(rb"\d{19}", first_line))
    are_integers = may_be_integers and _are_integers(content, width * int(lines))
    types = {f"f{n}": pa.int64() if are_integers else TEXT for n in (*parts.values(), *extra)}
    try:
        table = csv.read_csv(
            pa.BufferReader(block),
            csv.ReadOptions(
                use_threads=False, block_size=len(block), autogenerate_column_names=True
            ),
            csv.ParseOptions(delimiter=dialect.delimiter, quote_char=quote or False),
            csv.ConvertOptions(column_types=types, include_columns=[*types], null_values=[]),
        )
    except (pa.ArrowInvalid, pa.ArrowKeyError):
        return {}
    if len(table) != lines or width < dialect.min_fields:
        return {}
    if are_integers:
        return {part: to_numpy(table[f"f{n}"].chunk(0), int) for part, n in parts.items()}
    cells = {n: _clean(Strings(table[f"f{n}"].chunk(0)), dialect) for n in parts.values()}
    has_extra = any(len(Strings(table[f"f{n}"].chunk(0)).content) for n in extra)
    has_empty_row = not np.any([column.sizes > 0 for column in cells.values()], 0).all()
    last = max(parts.values())
    heading = dialect.names[last:] if dialect.has_header else []  # which joined files repeat
    if has_extra or has_empty_row or (heading and cells[last].equals(heading[0]).any()):
        return {}
    return {part: cells[n] for part, n in parts.items()}


def _are_integers(content: Array, cells: int) -> bool:
    """Whether nothing but digits stands between delimiters, and no number starts with a 0."""
    is_end = content < ord("0")
    is_zero = content[:-1] == ord("0")
    is_zero[1:] &= is_end[:-2]
    is_plain = content.max() <= ord("9") and np.count_nonzero(is_end) == cells
    return bool(is_plain and not (is_zero & ~is_end[1:]).any())


def _regular(block: bytes, dialect: TableDialect) -> bytes:
    """The block as plain CSV. Arrow knows no comments or runs of blanks, and forgives any quote."""
    if dialect.style == "printed":
        is_bare = not re.search(rb"[^\w.,()\n -]|None|null|\w\(.*\(", block)
        if not (is_bare and block.count(b"(") == block.count(b")") == block.count(b"\n")):
            return b""
        block = block.replace(b"Edge(", b"").translate(None, b"()")
    signs = b"\0\\" if dialect.style in ("escaped", "backslash") else b"\0"
    may_comment = dialect.comment and (dialect.comment != COMMENT or b"#" in block or b"%" in block)
    if (
        dialect.is_ragged
        or dialect.style == "attributes"
        or len(dialect.delimiter.encode()) > 1
        or any(sign in block for sign in signs)
        or (may_comment and re.search(f"\n[ \t]*(?:{dialect.comment})".encode(), b"\n" + block))
        or not (block.isascii() or block.decode(errors="ignore").encode() == block)
    ):
        return b""
    if dialect.delimiter == BLANKS:
        content = np.frombuffer(block := block.replace(b"\t", b" "), np.uint8)
        if (is_spare := (content == ord(" ")) & (np.roll(content, 1) <= ord(" "))).any():
            block = b"" if b'"' in block else content[~is_spare].tobytes()
    if b'"' in block and dialect.style in _QUOTING:
        content = np.frombuffer(block, np.uint8)
        quotes = np.flatnonzero(content == ord('"'))
        outside = content.take(np.concatenate([quotes[::2] - 1, quotes[1::2] + 1])).tobytes()
        if len(quotes) % 2 or outside.translate(None, f'{dialect.delimiter}"\n'.encode()):
            return b""
    return block

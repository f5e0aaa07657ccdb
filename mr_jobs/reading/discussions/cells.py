"""Ids, numbers and texts, as spreadsheets, pandas, R and databases spell them."""

import contextlib
import math
import re
from typing import Any

from mr_jobs.reading import BadRow
from mr_jobs.reading.discussions.fields import wrong
from mr_jobs.reading.json_values import json_id

PREFIXES = ("t1_", "t3_")  # Reddit's, of a comment and of a post

_NOTHING = {"", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "None", "null", "NULL", "[]"}
_ROUNDED = re.compile(r"\d([.,]\d+[eE]\+?|[eE]\+)\d+|\d{16,}\.0")  # 1e10 is a fair id in base 36
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}([,.' \xa0\u202f]\d{3})+")
_ABBREVIATED = re.compile(r"(\d+(?:[.,]\d)?)\s?([km])", re.IGNORECASE)


def is_nothing(cell: Any) -> bool:
    return cell in _NOTHING if type(cell) is str else cell is None or cell is False or cell != cell


def bare(cell: Any) -> str:
    """Any cell as it would compare with ids."""
    name = "" if is_nothing(cell) else str(cell).removesuffix(".0")
    return name[3:] if name.startswith(PREFIXES) else name


def prefixed(prefix: str, name: str) -> str:
    return name if not name or name.startswith(PREFIXES) else prefix + name


def read_id(cell: Any, name: str) -> str:
    """A column of ids with a gap becomes one of floats, which lose digits past 2^53.

    >>> read_id(" 007", "id"), read_id(12.0, "parent"), read_id("12.0", "parent")
    ('007', '12', '12')
    """
    cell = str(cell).strip() if type(cell) in (str, float) else cell
    if type(cell) is str and ("." in cell or "," in cell or "+" in cell):
        if _ROUNDED.fullmatch(cell):
            problem = f'"{name}" is {cell}, an id that was rounded as a number'
            raise BadRow(problem, "Export it again with the ids as text")
        cell = re.sub(r"^(-?\d+)\.0$", r"\1", cell)
    return json_id(cell, f'"{name}"')


def read_number(cell: Any, name: str, part: str) -> float:
    """Any but the weight is a count. A weight of 1,234 could be either of two, and is refused.

    >>> [read_number(cell, "votes", "score") for cell in ("1.234", "-3", "1.2K", "100+")]
    [1234.0, -3.0, 1200.0, 100.0]
    """
    factor, is_count = 1, part != "weight"
    if type(cell) is str and not (cell := cell.rstrip("+ ").replace("\u2212", "-")).isdecimal():
        if is_count and (short := _ABBREVIATED.fullmatch(cell)):
            cell, factor = short[1], 1000 if short[2] in "kK" else 1_000_000
        if not _THOUSANDS.fullmatch(cell):
            cell = cell.replace(",", ".")
        elif is_count:
            cell = re.sub(r"[^-\d]", "", cell)
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        number = round(float(cell) * factor, 0) if factor > 1 else float(cell)
        if cell is not True and (number.is_integer() if is_count else math.isfinite(number)):
            return number
    if not is_count:
        raise wrong(name, "a number", cell)
    remedy = f"Pass --fields {part}= to ignore it, or --fields weight={name} if it is the weight"
    raise BadRow(wrong(name, "a whole number", cell).problem, remedy)


def read_text(cell: Any, name: str) -> str:
    """Telegram cuts a text with links or styles into a list of pieces."""
    if isinstance(cell, list):
        return "".join(read_text(p.get("text") if isinstance(p, dict) else p, name) for p in cell)
    text = cell if isinstance(cell, str) else "" if is_nothing(cell) else str(cell)
    return text if text.isascii() else text.encode("utf-8", "replace").decode()

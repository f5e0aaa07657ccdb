"""Ids, numbers and texts, as spreadsheets, pandas, R and databases spell them."""

import contextlib
import math
import re
from typing import Any

import ujson

from mr_jobs.formats import BadRow, shown
from mr_jobs.formats.json_values import json_id

PREFIXES = ("t1_", "t3_")  # Reddit's, of a comment and of a post

_NOTHING = {"", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "None", "null", "NULL", "[]"}
_ROUNDED = re.compile(r"\d([.,]\d+[eE]\+?|[eE]\+)\d+|\d{16,}\.0")  # 1e10 is a fair id in base 36
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}([,.' \xa0\u202f]\d{3})+")
_ABBREVIATED = re.compile(r"(\d+(?:[.,]\d)?)\s?([km])", re.IGNORECASE)


def wrong(name: str, kind: str, value: Any) -> BadRow:
    spelled = shown(value) if isinstance(value, str) else ujson.dumps(value)[:40]
    return BadRow(f'"{name}" must be {kind}, not {spelled}')


def is_nothing(cell: Any) -> bool:
    return cell in _NOTHING if type(cell) is str else cell is None or cell is False or cell != cell


def last(cell: Any) -> Any:
    """Of a list of ancestors, the parent."""
    return [None, *cell][-1] if isinstance(cell, list) else cell


def bare(cell: Any) -> str:
    """Any cell as it would compare with ids."""
    return "" if is_nothing(cell) else unprefixed(str(cell).removesuffix(".0"))


def unprefixed(name: str) -> str:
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


def read_number(cell: Any, name: str) -> float:
    """A comma is a decimal one. But 1,234 could be either of two numbers, and is refused."""
    if type(cell) is str and not _THOUSANDS.fullmatch(cell := _unadorned(cell)):
        cell = cell.replace(",", ".")
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        if type(cell) is not bool and math.isfinite(number := float(cell)):
            return number
    raise wrong(name, "a number", cell)


def read_count(cell: Any, name: str, part: str) -> int:
    """
    >>> [read_count(cell, "votes", "score") for cell in ("1.234", "-3", "1.2K", "100+")]
    [1234, -3, 1200, 100]
    """
    if (digits := str(cell)).isdecimal() and len(digits) < 16:  # nearly all, so it comes first
        return int(digits)
    if type(cell) is str and _THOUSANDS.fullmatch(cell := _unadorned(cell)):
        cell = re.sub(r"[^-\d]", "", cell)
    with contextlib.suppress(BadRow, OverflowError):
        if short := _ABBREVIATED.fullmatch(str(cell)):
            return round(read_number(short[1], name) * (1e3 if short[2] in "kK" else 1e6))
        if (number := read_number(cell, name)).is_integer():
            return int(number)
    remedy = f"Pass --fields {part}= to ignore it, or --fields weight={name} if it is the weight"
    raise BadRow(wrong(name, "a whole number", cell).problem, remedy)


def read_text(cell: Any) -> str:
    """Telegram cuts a text with links or styles into a list of pieces."""
    if isinstance(cell, list):
        return "".join(read_text(p.get("text") if isinstance(p, dict) else p) for p in cell)
    text = cell if isinstance(cell, str) else "" if is_nothing(cell) else str(cell)
    # A text that was cut to length can end in half an emoji.
    return text if text.isascii() else text.encode("utf-8", "replace").decode()


def _unadorned(number: str) -> str:
    return number.rstrip("+ ").replace("\u2212", "-")

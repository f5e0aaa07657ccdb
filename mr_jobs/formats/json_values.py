"""JSON values from a file that has one a line, an array of them, or pretty-printed ones."""

import contextlib
import decimal
import math
import re
from collections.abc import Iterator
from typing import Any

import ijson
import ujson

from mr_jobs.formats import limits
from mr_jobs.formats.text import BadRow, Sample, Text, check_decoded, lines_of

TOO_DEEP = f"the JSON is nested more than {limits.MAX_JSON_DEPTH} deep"

_ASSIGNMENT = r"\s*(window|Grailbird)\.[\w.]+\s*="  # as an account's archive from Twitter starts
_START = re.compile(
    rf'{_ASSIGNMENT}|\{{\s*(["}}]|$)|\[\s*([\[\]{{"]|$|(-?[\d.]+|null|NaN|true|false)\s*,)'
)
# Python writes these, and JSON lacks them. They pass the parser as a number that no float holds.
_NAN = re.compile(rb'([^\\]":\s*)(NaN|-?Infinity)\b')
_DEPTHS = {"start_map": 1, "start_array": 1, "end_map": -1, "end_array": -1}


def looks_like_json(sample: Sample) -> bool:
    return bool(_START.match(sample.first_line))


def is_json_lines(sample: Sample) -> bool:
    """Whether lines are values of their own. One of the first two may be broken."""
    first, second, *_ = [line for line in sample.lines[:100] if line.strip()] + ["0", ""]
    is_second = first.strip() not in ("[", "{") and second[:1] in ("[", "{") and is_json(second)
    return is_json(first.rstrip(", ")) or (is_second and not first.rstrip().endswith(("[", ",")))


def is_json(line: str) -> bool:
    with contextlib.suppress(BadRow):
        parse_line(line.encode(errors="replace").decode())
        return True
    return False


def json_values(text: Text, by_line: bool) -> Iterator[Any]:
    """Yield each value with `text.row` at its start. A document's outer array is opened."""
    if not by_line:
        yield from _document(text)
        return
    for block in text.blocks():
        yield from json_lines(text, block)


def json_lines(text: Text, block: bytes) -> Iterator[Any]:
    for line in lines_of(block):
        text.row += 1
        try:
            if line := line.strip(" \t,\ufeff\x1a"):
                yield parse_line(line)
        except BadRow as bad:
            text.reject(bad, line)


def parse_line(line: str) -> Any:
    check_decoded(line)
    try:
        return ujson.loads(line)
    except ValueError as error:
        raise BadRow(TOO_DEEP if "depth" in str(error) else "the row is not valid JSON") from None


def json_id(value: Any, what: str) -> str:
    """An id from JSON, where it may be text or a whole number."""
    if type(value) not in (str, int) or value == "":
        raise BadRow(f"{what} must be text or a whole number, not {ujson.dumps(value)[:40]}")
    check_decoded(name := str(value))
    if len(name) > limits.MAX_ID_LENGTH:
        raise BadRow(f"{what} is longer than {limits.MAX_ID_LENGTH} characters")
    return name


def _document(text: Text) -> Iterator[Any]:
    """Built from events, since ijson's own `items` knows neither lines nor a limit to depth."""
    depth = outer = start = 0
    builder = ijson.ObjectBuilder()
    for line, offset, events in _events(text):
        for event, value in events:
            change = _DEPTHS.get(event, 0)
            if depth + min(change, 0) == 0 and event.endswith("_array"):
                depth = outer = depth + change
                continue
            if depth == outer:
                text.row, start, builder = line, offset, ijson.ObjectBuilder()
            if type(value) is decimal.Decimal:
                value = float(value) if math.isfinite(value) else math.nan
            builder.event(event, value)
            depth += change
            if depth == outer:
                yield builder.value
            elif depth > limits.MAX_JSON_DEPTH:
                raise text.error(f"{TOO_DEEP}. Flatten it.")
        if offset - start > limits.MAX_LINE_BYTES:
            raise text.too_long(text.row)


def _events(text: Text) -> Iterator[tuple[int, int, list[tuple[str, Any]]]]:
    """Of each line, or of a part of a long one, with its number and the bytes before it."""
    events, line, offset = ijson.sendable_list(), 1, 0
    parser = ijson.basic_parse_coro(events, multiple_values=True)
    try:
        for block in text.blocks(end=b","):
            block = block if offset else re.sub(f"^{_ASSIGNMENT}".encode(), b"", block)
            if b"NaN" in block or b"Infinity" in block:
                block = _NAN.sub(rb"\g<1>9e999", block)
            for piece in block.splitlines(True):
                parser.send(piece)
                yield line, offset, events
                line, offset = line + piece.endswith(b"\n"), offset + len(piece)
                events.clear()
        parser.close()
    except (ijson.JSONError, UnicodeError) as error:
        remedy = "Pass its --encoding" if "utf" in str(error).lower() else "Correct it"
        problem = f"the JSON is broken or cut short. {remedy}, or download it again."
        raise text.error(problem, line) from None

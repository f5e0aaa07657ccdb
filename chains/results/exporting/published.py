"""A row as a Kafka message: a JSON object, and a header with its table's columns and key."""

import functools
import json
from typing import Any

from chains.engine.output.messages import message_row
from chains.engine.output.migration import undeclared_order
from chains.engine.output.result import TYPES
from chains.results.table import MESSAGES, Row, TableLayout
from mr_jobs.engine.result_schema import CHUNK
from mr_jobs.formats import BadRow

HEADER = "socialmr"
VERSION = 1

_TYPE_NAMES = {kind: name for name, kind in TYPES.items() if kind is not dict}
_FOREIGN = "it is not a row that `socialmr export` published"
_REMEDY = "Check the topic's name"


def header_of(layout: TableLayout) -> bytes:
    columns = {name: _TYPE_NAMES[kind] for name, kind in layout.columns.items()}
    described = {"format_version": VERSION, "columns": columns, "key": list(layout.key)}
    return json.dumps(described, separators=(",", ":")).encode()


def read_message(value: bytes | None, header: bytes | None) -> tuple[TableLayout, Row]:
    """
    >>> read_message(b'{"id": "7", "rank": 0.5}', None)
    (TableLayout(columns={'id': <class 'str'>, 'rank': <class 'float'>}, key=['id']), ('7', 0.5))
    """
    try:
        record = json.loads(value or b"")
        layout = _declared(header) if header else _undeclared(record)
        if layout == MESSAGES:
            row = message_row(record)
        elif record.keys() == layout.columns.keys():
            row = tuple(map(record.get, layout.columns))
        else:
            raise BadRow("its fields are not the columns in its header", _REMEDY)
        for (name, kind), cell in zip(layout.columns.items(), row, strict=True):
            if not _fits(cell, kind) or (name in layout.key and cell in (None, "")):
                raise BadRow(f"its `{name}` is not a usable {_TYPE_NAMES[kind]} value", _REMEDY)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise BadRow(_FOREIGN, _REMEDY) from None
    return layout, row


@functools.lru_cache(maxsize=8)  # all messages of an export have the same
def _declared(sent: bytes) -> TableLayout:
    header = json.loads(sent)
    if header["format_version"] > VERSION:
        raise BadRow("a later socialmr published it", "Upgrade")
    columns = {name: TYPES[kind] for name, kind in header["columns"].items()}
    return _checked(TableLayout(columns, header["key"]))


def _undeclared(record: dict[str, Any]) -> TableLayout:
    """A topic may still hold rows that were stored before messages had a header."""
    if record.keys() >= {*MESSAGES.key, "text"}:
        return MESSAGES
    key = undeclared_order(list(record))[0] + [CHUNK] * (CHUNK in record)
    return _checked(TableLayout({name: type(cell) for name, cell in record.items()}, key))


def _checked(layout: TableLayout) -> TableLayout:
    has_key = layout.key and set(layout.key) <= layout.columns.keys()
    if not has_key or not set(layout.columns.values()) <= _TYPE_NAMES.keys():
        raise BadRow(_FOREIGN, _REMEDY)
    return layout


def _fits(cell: Any, kind: type) -> bool:
    if isinstance(cell, str):
        cell.encode()  # JSON can hold half a character
    is_too_large = isinstance(cell, int) and abs(cell) >= 2**63
    return cell is None or (type(cell) is kind and not is_too_large)

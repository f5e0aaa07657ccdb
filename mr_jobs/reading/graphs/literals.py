"""Rows as programs print them: Spark's `(1,2)` and `Edge(1,2,1)`, mrjob's `"a"<TAB>["b"]`."""

import ast
import json
import re
from collections.abc import Sequence
from typing import Any

from mr_jobs.reading import PADDING, BadRow

_TUPLE = r"(?:Edge|Row)?\("
_LIST = r"\[|(?:List|Seq|Vector|Set|Array|ArraySeq|WrappedArray|(?:Compact|Array|List)Buffer)\("
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_TOKEN = re.compile(
    rf"[ \xa0]*(?:(?P<tuple>{_TUPLE})|(?P<list>{_LIST})|(?P<close>[)\]])|(?P<comma>[,\t])"
    rf"|u?(?P<quoted>{_QUOTED})|(?P<bare>[^,\t()\[\]{{}}]+))"
)
_FIELD_NAME = re.compile(rf"({_QUOTED})|\b(\w+)=")
_STARTS_ROW = re.compile(rf"{_TUPLE}\(?[^()]*,|\[(?!\[)[^\]\t]*,[^\]\t]*\],?$")
_OUTER_BRACKET = re.compile(r"^(\w+ *= *)?\[(?= *(\(|$))|(^|(?<=[),])) *\]$")
_TWO_TUPLES = re.compile(r"\([^()]*\)[ ,\t]+\([^()]*\)")
_JUDGED_LINES = 200
_UNREADABLE = "the row is not a pair of values, or a value and a list of ids"


class _List(list[Any]):
    """As opposed to a tuple, which is a plain list here."""


def are_literals(lines: Sequence[str]) -> bool:
    """
    >>> are_literals(["(a, b), 0.5"]), are_literals(["(unknown),bob"]), are_literals(["[1, 2]"])
    (True, False, False)
    """
    rows = [row for line in lines[:_JUDGED_LINES] if (row := _inner(line))]
    if not rows or all(map(_TWO_TUPLES.fullmatch, rows)):  # those may be the ids of a grid
        return False
    if re.search(r'\[|\\[u"/]', "".join(rows)) and _is_mrjob_line(rows[0]):
        return True
    if (lines[0].strip(PADDING) == "[" and not rows[0].startswith("(")) or _is_json(rows[0]):
        return False
    return (
        bool(_STARTS_ROW.match(rows[0])) and sum(row[0] in "([ER" for row in rows) > len(rows) / 2
    )


def literal_rows(line: str) -> list[list[str]]:
    """The fields of each row on a line.

    >>> literal_rows("(('a', 7), 0.5)"), literal_rows("[(1, 2), (2, 3)]")
    ([['a', '7', '0.5']], [['1', '2'], ['2', '3']])
    """
    values = _parse(line)
    is_several = all(type(value) is list for value in values)
    return [_flat(row) for row in (values if is_several else [values])]


def ends_in_list(line: str) -> bool:
    """Whether the row is a node and a list.

    >>> ends_in_list("(1,CompactBuffer(2))"), ends_in_list('null\\t["a", "b"]')
    (True, False)
    """
    try:
        values = _parse(line)
    except BadRow:
        return False
    row = values[0] if len(values) == 1 else values
    return len(row) == 2 and isinstance(row[0], str) and row[0] != "" and type(row[1]) is _List


def field_names(line: str) -> list[str]:
    """
    >>> field_names("Row(dst='a=b', src=2)")
    ['dst', 'src']
    """
    return [name for _, name in _FIELD_NAME.findall(line) if name] if line[:4] == "Row(" else []


def _inner(line: str) -> str:
    """Without the brackets of a list that spans the file."""
    return _OUTER_BRACKET.sub("", line.strip(PADDING)).strip(PADDING)


def _parse(line: str) -> list[Any]:
    line = _inner(line)
    if line.startswith("Row("):
        line = _FIELD_NAME.sub(lambda found: found[1] or "", line)
    groups: list[list[Any]] = [[]]
    position, follows_value = 0, False
    while position < len(line):
        token = _TOKEN.match(line, position)
        kind = token and token.lastgroup
        is_stray = len(groups) == 1 if kind == "close" else follows_value and len(groups) > 1
        if not token or not kind or (is_stray and kind != "comma") or len(groups) > 3:
            raise BadRow(_UNREADABLE)
        if kind in ("tuple", "list"):
            groups.append(_List() if kind == "list" else [])
        elif kind == "close":
            groups[-2].append(groups.pop())
        elif kind != "comma" or not follows_value:
            groups[-1].append(_value(kind, token[kind]))
        position, follows_value = token.end(), kind in ("close", "quoted", "bare")
    if len(groups) > 1:
        raise BadRow("a bracket is not closed")
    return groups[0]


def _value(kind: str, spelled: str) -> str:
    if kind != "quoted":
        return "" if kind == "comma" or spelled.strip() in ("None", "null") else spelled.strip()
    if "\\" not in spelled:
        return spelled[1:-1]
    try:
        return str(json.loads(spelled) if _is_json(spelled) else ast.literal_eval(spelled))
    except (ValueError, SyntaxError):
        raise BadRow(_UNREADABLE) from None


def _flat(values: list[Any]) -> list[str]:
    if type(values) is _List and not all(isinstance(value, str) for value in values):
        raise BadRow(_UNREADABLE)
    return [cell for v in values for cell in ([v] if isinstance(v, str) else _flat(v))]


def _is_mrjob_line(line: str) -> bool:
    key, tab, value = line.partition("\t")
    return bool(tab) and _is_json(key) and _is_json(value)


def _is_json(spelled: str) -> bool:
    try:
        json.loads(spelled)
    except (ValueError, RecursionError):
        return False
    return True

"""Values as programs print them: Spark's `(1,2)`, mrjob's `"a"<TAB>["b"]`, an object in a cell."""

import ast
import contextlib
import re
import warnings
from typing import Any

import ujson

from mr_jobs.formats.json_values import is_json
from mr_jobs.formats.text import BadRow

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_LIST = r"\[|\b(?:List|Seq|Vector|Set|\w*Array\w*|\w+Buffer)\("
_TOKEN = re.compile(
    rf"(?P<list>{_LIST})|(?P<open>(?:Edge|Row)?\()|(?P<close>[)\]])|(?P<name>\w+)=(?=\S)"
    rf"|u?(?P<quoted>{_QUOTED})|(?P<bare>[^,\s()\[\]][^,\t()\[\]]*)"
)
_OUTER_LIST = re.compile(r"^(\w+ *= *)?\[(?= *(\(|$))|(^|(?<=[),])) *\]$")
_ROW = re.compile(r"(Edge|Row)?\(\(?[^()]*,|\[(?!\[)[^\]\t]*,[^\]\t]*\],?$")
_TWO_TUPLES = re.compile(r"\([^()]*\)[ ,\t]+\([^()]*\)")  # which may be the ids of a grid
_OBJECT = re.compile(r"""\[?\{["']|\[?[A-Z]\w*\(\w+=|\[(u?["']|\d+\s*[,\]]|\]$)""")
_TWEEPY = re.compile(r"<ReferencedTweet id=(\d+) type=(\w+)")
_LONGEST = 1 << 20  # Python's parser takes much memory

warnings.filterwarnings("ignore", module="<cell>")  # of odd escapes


def are_printed(lines: list[str]) -> bool:
    """
    >>> are_printed(["(a, b), 0.5"]), are_printed(["(unknown),bob"]), are_printed(["[1, 2]"])
    (True, False, False)
    """
    rows = [row for line in lines[:200] if (row := _OUTER_LIST.sub("", line.strip()).strip())]
    key, tab, value = "".join(rows[:1]).partition("\t")
    if tab and is_json(key) and is_json(value):
        return bool(re.search(r'\[|\\[u"/]', "".join(rows)))
    is_first = rows and _ROW.match(key) and not is_json(key.rstrip(","))
    are_others = 2 * sum(row[0] in "([ER" for row in rows) > len(rows)
    return bool(is_first) and are_others and not all(map(_TWO_TUPLES.fullmatch, rows))


def printed_rows(line: str) -> list[list[str]]:
    """The cells of each row on a line.

    >>> printed_rows("(('a', 7), 0.5)"), printed_rows("[(1, 2), (2, 3)]")
    ([['a', '7', '0.5']], [['1', '2'], ['2', '3']])
    """
    rows, opened = list[list[str]](), list[str | None]()
    for token in _TOKEN.finditer(_OUTER_LIST.sub("", line.strip())):
        kind = token.lastgroup
        if not rows or (kind == "open" and not opened):
            rows.append([])
        if kind in ("list", "open") and "list" not in opened:
            opened.append(kind)
        elif kind == "close" and opened:
            opened.pop()
        elif kind == "quoted":
            rows[-1].append(_unquoted(token[kind]))
        elif kind == "bare":
            rows[-1].append("" if token[0].strip() in ("None", "null") else token[0].strip())
        elif kind != "name":
            raise BadRow("the row is not a pair of values, or a value and a list of ids")
    if opened:
        raise BadRow("a bracket is not closed")
    return rows or [[]]


def printed_list(cell: str) -> list[str] | None:
    """
    >>> printed_list("['ann' 'bob']"), printed_list("[7, cy]"), printed_list("[deleted]")
    (['ann', 'bob'], ['7', 'cy'], None)
    """
    items = re.findall(rf"u?({_QUOTED})|([^,\s\[\]]+)", cell)
    is_list = re.fullmatch(r"""(?s)\[([\d\s]*|.*['",].*)\]""", cell)
    return [bare or _unquoted(quoted) for quoted, bare in items] if is_list else None


def printed_names(line: str) -> list[str]:
    """Those of PySpark's `Row(src=1, dst=2)`."""
    return [token["name"] for token in _TOKEN.finditer(line) if token["name"]]


def ends_in_list(line: str) -> bool:
    """Whether the row is a node and a list."""
    kinds = [t.lastgroup for t in _TOKEN.finditer(line) if t.lastgroup != "open"]
    return kinds[1:2] == ["list"] and kinds[0] != "list" and not line.startswith("null")


def as_object(cell: str) -> Any:
    """From JSON, or from Python's spelling. Any other text stays as it is.

    >>> as_object("[{'id': 7, 'at': datetime.date(2020, 1, 2), 'by': User(name='a')}]")
    [{'id': 7, 'at': 'datetime.date(2020, 1, 2)', 'by': {'name': 'a'}}]
    """
    if cell.startswith("[<ReferencedTweet"):
        return [{"id": id, "type": kind} for id, kind in _TWEEPY.findall(cell)]
    if _OBJECT.match(cell):
        with contextlib.suppress(ValueError):
            return ujson.loads(cell)
        with contextlib.suppress(SyntaxError, ValueError, RecursionError, MemoryError):
            return _value(ast.parse(cell, "<cell>", "eval").body) if len(cell) < _LONGEST else cell
    return cell


def _unquoted(quoted: str) -> str:
    return str(as_object(f"[{quoted}]")[0]) if "\\" in quoted else quoted[1:-1]


def _value(node: ast.expr | None) -> Any:
    """Nothing is run."""
    match node:
        case ast.Dict(keys, values):
            return {str(_value(k)): _value(v) for k, v in zip(keys, values, strict=True)}
        case ast.List(items):
            return list(map(_value, items))
        case ast.Call(args=[], keywords=keywords):
            return {str(keyword.arg): _value(keyword.value) for keyword in keywords}
        case ast.Constant(None | str() | int() | float() as value):
            return value
    return node and ast.unparse(node)

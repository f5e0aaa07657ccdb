"""Adjacency lists: the rules that tell them from edges, and cutting a list into friends."""

import re

import numpy as np

from mr_jobs.engine import Array, Strings
from mr_jobs.formats.graphs.column_names import LIST, find
from mr_jobs.formats.graphs.dialect import FRACTION, Dialect, Hints
from mr_jobs.formats.tables import BLANKS, TableSample, is_number
from mr_jobs.formats.tables.dialect import IN_LIST, PADDING
from mr_jobs.formats.tables.printed import ends_in_list, printed_list

_NO_FRIEND = re.compile(rf"{FRACTION}|\d+[,:][\d.]+|-1|.*\|.*")  # a weight, or a mark
_EITHER: dict[str, list[str]] = {"--format adjacency": [], "--format edges": []}


def choose_lists(table: TableSample, dialect: Dialect, hints: Hints) -> bool:
    """Whether rows list friends. If so, notes how in the dialect."""
    if dialect.container == "json" or dialect.style == "attributes":
        return False
    heads, lists, names = table.column(0), table.column(1), dialect.names
    is_ragged = dialect.style == "printed" or (dialect.container == "text" and table.has(2, ".+"))
    signs = (sign for sign in f"{IN_LIST}\x02,;|" if any(sign in cell for cell in lists))
    separator = next(signs, BLANKS if table.has(1, r"\d+( +\d+)+") else "")
    has_colons = bool(heads) and not names and all(head.endswith(":") for head in heads)
    if not (hints.format or has_colons or _are_lists(table, separator, hints)):
        return False
    friends = [cell for row in table.rows[:100] for cell in row.cells[1:100]]
    friends = friends if is_ragged else [cell.partition(separator or ",")[0] for cell in lists]
    are_odd = any(map(_NO_FRIEND.fullmatch, friends)) and not any(map(_NO_FRIEND.fullmatch, heads))
    is_relation = len(lists) > 2 and len({*lists}) == 1 and is_ragged and lists[0] not in heads
    if not hints.format and (are_odd or is_relation):
        remedy = "Save a row for each edge, or pass --format adjacency if all are friends"
        raise table.doubt("the list seems to hold more than friends", remedy)
    dialect.format, dialect.parts, dialect.max_fields = "adjacency", {"node": 0, "friends": 1}, 2
    dialect.is_ragged = is_ragged or not (separator or names or dialect.delimiter == "\t")
    dialect.separator = dialect.delimiter if dialect.is_ragged else separator or ","
    dialect.colon_after_node = has_colons
    dialect.name_ends(names[:2])
    return True


def _are_lists(table: TableSample, separator: str, hints: Hints) -> bool:
    heads, lists, names = table.column(0), table.column(1), table.dialect.names
    widths = {len(row.cells) for row in table.rows}
    are_bracketed = bool(lists) and all(printed_list(cell) is not None for cell in lists)
    if names:
        is_named = len(names) == 2 and (are_bracketed or bool(find(names[1:], LIST)))
        return is_named or separator == IN_LIST
    if table.dialect.style == "printed":
        has_lists = any(ends_in_list(row.line) for row in table.rows)
        may_be_weights = widths == {3} and all(map(is_number, table.column(2)))
        if has_lists and may_be_weights and not hints.weighted and "".join(lists).isdecimal():
            raise table.choice("this may list friends, or be an edge with a weight", _EITHER)
        return has_lists and not may_be_weights
    if re.search(r"\.adj(list)?(\.\w+)?$", table.name) or (are_bracketed and max(widths) == 2):
        return True
    if table.column(2):
        return len(widths) > 2 and len(set(heads)) == len(heads) and not table.has(2, FRACTION)
    if not separator or any(separator in head for head in heads):
        # Where nobody has two friends, only a list has lone nodes and every edge both ways.
        pairs = {tuple(row.cells) for row in table.rows if row.cells[1:]}
        return widths == {1, 2} and pairs == {pair[::-1] for pair in pairs}
    joined = [cell for cell in lists if separator in cell]
    items = {item.strip('" ') for cell in joined for item in cell.split(separator)}
    if separator in (IN_LIST, "\x02") or items & set(heads) or all(map(is_number, items)):
        return True
    if table.dialect.delimiter == separator and all(f"{separator} " in cell for cell in joined):
        return False  # ids such as "Fox, George"
    raise table.choice(f"a {separator!r} may separate friends, or be part of an id", _EITHER)


def split_lists(lists: Strings, dialect: Dialect) -> tuple[Array, Strings]:
    """The row of each friend, and the friends. One in quotes is taken as it is."""
    separator, is_exact = dialect.separator, dialect.is_exact or dialect.separator == IN_LIST
    padding = "" if is_exact else PADDING + ("," if separator == BLANKS else "")
    item = re.compile(rf'\s*"((?:[^"]|"")*)"|([^{re.escape(separator)}]+)')

    def items(cell: str) -> list[str]:
        if not is_exact and cell[:1] == "[" and (printed := printed_list(cell)) is not None:
            return printed
        return [text.replace('""', '"') or bare.strip(padding) for text, bare in item.findall(cell)]

    if separator != IN_LIST and lists.holds(b'"['):
        sizes, friends = Strings.of(IN_LIST.join(items(cell)) for cell in lists).split(IN_LIST)
    else:
        sizes, friends = lists.split(separator)
        friends = friends.trimmed(padding)
    is_given = friends.sizes > 0
    return np.repeat(np.arange(len(sizes)), sizes)[is_given], friends[is_given]

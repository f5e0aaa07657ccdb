"""Adjacency rows that hold all friends in one field, in the ways that programs write a list."""

import ast
import re
from collections.abc import Iterable

from mr_jobs.reading import BadRow
from mr_jobs.reading.delimiters import PADDING, WHITESPACE, split_fields, without_empty_end
from mr_jobs.reading.graphs.dialect import Dialect

_SPACED_NUMBERS = re.compile(r"\d+( +\d+)+")


def choose_separator(lists: Iterable[str]) -> str:
    """What stands between friends.

    >>> choose_separator(["ann;bob", "cy"]), choose_separator(["1 2"]), choose_separator(["A Fox"])
    (';', ' ', ',')
    """
    cells = list(lists)
    for separator in "\x02,;|":  # the first is Hive's
        if any(separator in cell for cell in cells):
            return separator
    return WHITESPACE if any(map(_SPACED_NUMBERS.fullmatch, cells)) else ","


def split_list(line: str, dialect: Dialect) -> list[str]:
    """The node, then its friends. The list may be quoted as a whole or id by id."""
    head, _, rest = line.partition(dialect.delimiter)
    if (friends := _bracketed(rest)) is not None:
        return [*split_fields(head, dialect.delimiter), *friends]
    try:
        node, *cells = without_empty_end(split_fields(line, dialect.delimiter)) or [""]
    except BadRow:
        return [head.strip(PADDING), *split_fields(rest, dialect.separator)]
    if len(cells) == 1 and (friends := _bracketed(cells[0])) is not None:
        return [node, *friends]
    if dialect.delimiter == "\t" and len(cells) == 1 and rest == f'"{cells[0]}"' and ", " in rest:
        return [node, *cells]  # one friend, such as "Fox, George"
    return [node, *(friend for cell in cells for friend in split_fields(cell, dialect.separator))]


def _bracketed(cell: str) -> list[str] | None:
    """A list as Python or JSON spells it.

    >>> _bracketed("['ann', 7]"), _bracketed("[deleted]")
    (['ann', '7'], None)
    """
    cell = cell.strip(PADDING)
    if not (cell.startswith("[") and cell.endswith("]")):
        return None
    try:
        items = ast.literal_eval(cell)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        items = None
    # NumPy leaves out the commas, and Python would join the quoted ids into one.
    is_joined = re.search(r"""['"]\s+['"]""", cell)
    if isinstance(items, list) and not is_joined and all(type(i) in (str, int) for i in items):
        return list(map(str, items))
    if re.search(r"[, ]", cell):
        raise BadRow("the list in brackets is not one of numbers or quoted ids, with commas")
    return None

"""Files that would parse as an edge list, but not as the one that the user has in mind."""

import itertools
import re
from collections.abc import Sequence

from mr_jobs.errors import InputError
from mr_jobs.reading.delimiters import split_fields
from mr_jobs.reading.graphs import column_names
from mr_jobs.reading.graphs.dialect import Dialect
from mr_jobs.reading.graphs.fields import MAY_BE_ROW, is_number, may_be_row
from mr_jobs.reading.graphs.tables.evidence import Column, Pair
from mr_jobs.reading.graphs.tables.grid import ROWS_BEYOND_CHANCE, Grid, Reading, Row

_WHOLE_FLOAT = re.compile(r"-?\d+\.0")
_ROUNDED = re.compile(r"\d\.\d+[eE]\+(1[1-9]|[2-9]\d)")
_WEIGHTED_FRIEND = re.compile(r"[^:]+:[\d.]+")
_BRACKETS = {"(": ")", "[": "]", "{": "}", "<": ">", "'": "'", '"': '"'}
_LIST = re.compile(r"""\[(u?['"].*['"]|[\d, ]*)\]""")
_SEVERAL = re.compile(r"[,;|]")
_MESSAGE_KEYS = {"text", "body", "full_text", "links", "discussion"}


def refuse_other_tables(grid: Grid) -> None:
    """Judged by the first row, whether or not it would be taken for a header."""
    first = grid.rows[0]
    if column_names.describes_nodes(first.fields):
        remedy = "Give the edges, with this file as --vertices, or pass --columns SOURCE,TARGET"
        raise grid.doubt(first, "this looks like a table of nodes", remedy)


def refuse_messages(keys: Sequence[str], file: str) -> None:
    if "id" in keys and _MESSAGE_KEYS & set(keys) and not column_names.find_ends(keys):
        raise InputError(
            f"{file} looks like a discussion. Use `socialmr defeaters` or `socialmr distances`, "
            "or pass --columns SOURCE,TARGET to read it as edges."
        )


def refuse_unlikely_ids(grid: Grid, names: list[str], body: list[Row], pair: Pair) -> None:
    """Judged once the two id columns are known."""
    ends = pair.positions
    rows = [row for row in body if len(row.fields) > max(ends)]
    ids = pair.source.values | pair.target.values
    has_lists = column_names.names_list("".join(names[ends[1] :][:1]))
    has_lists = has_lists or holds_lists(pair.target)
    bits = sum(cell in ("0", "1") for column in pair.columns for cell in column.cells)
    if (
        len(rows) > 2
        and len(rows[0].fields) > 3
        and bits >= 1.8 * len(rows)
        and len(ids) <= 3
        and not column_names.find_ends(names)
    ):
        remedy = "Keep only the matrix and its labels, or name the ids' columns with --columns"
        raise grid.doubt(rows[0], "the ids would be 0 and 1, like the cells of a matrix", remedy)
    if len(rows) > 2 * bool(names) and (sign := _stray_sign(pair)):
        remedy = "Save each edge as two ids with a comma or a tab between them, and nothing around"
        raise grid.doubt(rows[0], f"every id on one side has a stray {sign}", remedy)
    for row in rows:
        if has_lists and _SEVERAL.search(row.fields[ends[1]]):
            remedy = "Keep only the id and the list, as two columns"
            raise grid.doubt(row, "a field lists several friends", remedy)
        for name in (row.fields[end] for end in ends):
            if _WHOLE_FLOAT.fullmatch(name) and name.removesuffix(".0") in ids:
                raise grid.doubt(
                    row,
                    f"{name} and {name.removesuffix('.0')} would be different ids",
                    "Save ids as whole numbers, or pass --format edges to keep them apart",
                )
            if _ROUNDED.fullmatch(name):
                remedy = "Export the ids again, as text"
                raise grid.doubt(row, "a long id was rounded, and may stand for several", remedy)


def holds_lists(column: Column) -> bool:
    """As Python and JSON spell them."""
    return bool(column.values) and all(map(_LIST.fullmatch, column.values))


def _stray_sign(pair: Pair) -> str | None:
    """Half a pair of brackets or quotes, or a sign that ends a statement."""
    for ids, others in itertools.permutations(column.values for column in pair.columns):
        for opener, closer in _BRACKETS.items():
            if ids and all(name[0] == opener and closer not in name[1:] for name in ids):
                return opener
            if ids and all(name[-1] == closer and opener not in name[:-1] for name in ids):
                return closer
        for sign in ",;":
            if {name[-1] for name in ids} == {sign} and sign not in "".join(others):
                return sign
    return None


def refuse_weighted_lists(grid: Grid, body: list[Row]) -> None:
    heads = {row.fields[0] for row in body}
    cells = (cell for row in body[:100] for cell in row.fields[1:100])
    friends = [friend for cell in cells for friend in re.split("[,;| ]+", cell[:1000])[:10]]
    if friends and all(map(_WEIGHTED_FRIEND.fullmatch, friends)) and not heads & set(friends):
        row = next(row for row in body if row.fields[1:])
        raise grid.doubt(row, "each friend has a weight", "Save the graph with a row for each edge")


def refuse_odd_first_row(dialect: Dialect, grid: Grid, body: list[Row]) -> None:
    """A title, a row of units or a rule, whose cells are unlike every other id."""
    ends = dialect.source, dialect.target
    edges = [[row.fields[end] for end in ends] for row in body if len(row.fields) > max(ends)]
    if len(edges) < 3 or len(body[0].fields) <= max(ends):
        return
    first, others = edges[0], {name for edge in edges[1:] for name in edge}
    is_rule = not "".join(first).strip("-=:+")
    words = sum(not is_number(name) for name in first) if all(map(is_number, others)) else 0
    if dialect.header:
        is_odd = words == 2 and len(edges) > ROWS_BEYOND_CHANCE
        used = [n + 1 for n in (*ends, dialect.weight) if n is not None]
        columns = f" --columns {','.join(map(str, used))}"
    else:
        is_prose = " " in "".join(first) and " " not in "".join(others)
        is_set_apart = body[0].number + 2 <= body[1].number == body[2].number - 1
        is_odd, columns = (
            bool(words) or (others.isdisjoint(first) and (is_prose or is_set_apart)),
            "",
        )
    if is_rule or is_odd:
        raise grid.choice(
            body[0],
            "this may be an edge, but is unlike those below",
            Reading(f"--skip-lines {body[0].number}{columns}", edges[1]),
            Reading("--header" if dialect.header else "--no-header", first),
        )


def refuse_leading_rows_as_comments(dialect: Dialect, grid: Grid, body: list[Row]) -> None:
    """Above the first row, a comment is the likelier reading unless it mentions an id."""
    ids = {field for row in body for field in row.fields}
    for number, line in grid.comments.items():
        if may_be_row(line, dialect) and ids & set(cells := split_fields(line, dialect.delimiter)):
            readings = Reading("--comments", body[0].fields), Reading("--no-comments", cells)
            raise grid.choice(Row(number, line, cells), MAY_BE_ROW[0], *readings)

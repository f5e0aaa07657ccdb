"""The rules for which columns of a table are an edge. `docs/input.md` states them."""

import itertools
import re
from collections.abc import Iterator

from mr_jobs.reading import InputError
from mr_jobs.reading.graphs import column_names
from mr_jobs.reading.graphs.column_names import ACTIVE, PASSIVE, TIME, WEIGHT, find, find_ends
from mr_jobs.reading.graphs.dialect import DIRECTED, FRACTION, UNDIRECTED, Dialect, Hints
from mr_jobs.reading.tables import BLANKS, Table, is_number

_MOST_UNNAMED = 4  # two ids, a weight and a time
_SHORTEST_COUNTER = 5
_MANY_IDS = 20
_MEASURE = rf"(?!.*E\+){FRACTION}|\d{{4}}-\d\d-\d\d.*|\d\d?([/.]\d\d?[/.]\d{{4}}|:\d\d).*"
# Also several numbers, an arrow, a list, or what a wrong delimiter leaves behind.
_NO_ID = (
    _MEASURE + r"|\d+([ ,:]+[\d.]+)+|[-=<>]+|\[[\[\d'].*|\w*[(\[{<'][^)\]}>']*|[^(\[{<']*[)\]}>';,]"
)


def choose_columns(table: Table, dialect: Dialect, hints: Hints) -> None:
    names, width = dialect.names, max(table.width, len(dialect.names), 2)
    if hints.columns:
        widest = max([width, *(len(row.cells) for row in table.rows)])
        used = [column_names.locate(each, names, widest, table.name) for each in hints.columns]
    else:
        used = find_ends(names) or _possible_ids(table)[:2]
        pair, third = table.names_of(used), max(used) + 1
        used = used[::-1] if find(pair, ACTIVE) == [1] or find(pair, PASSIVE) == [0] else used
        for doubt in () if hints.format else _doubts(table, used, hints):
            raise _question(table, doubt, used, hints)
        used += [n for n in find(names, "weight", WEIGHT) if n not in used]
        is_last = len(names) == third + 1 == 3 and not find(names[2:], TIME)
        # Only a fraction marks an occasional third field as a weight, and not as a slip.
        if is_last or (
            column_names.are_default(names) and (width > third or table.has(third, FRACTION))
        ):
            used.append(third)
    dialect.parts |= zip(("source", "target", "weight"), used, strict=False)
    named = table.names_of(used)
    dialect.name_ends(named[:2], bool(find(named[:2], ACTIVE, PASSIVE)))
    dialect.may_be_times = not ((hints.columns or [])[2:] or find(named[2:], WEIGHT))
    is_two = dialect.delimiter == "::" or column_names.are_two_kinds(named[:2], names)
    dialect.two_kinds = is_two and not (hints.bipartite or hints.format)
    for column in find(names, "type")[:1]:  # Gephi's
        if kinds := [
            k.lower() for k in table.column(column) if k.lower() in (DIRECTED, UNDIRECTED)
        ]:
            dialect.parts["direction"], dialect.declared = column, kinds[0]
    if {"_id", "_start", "_end"} <= set(names):  # Neo4j exports its nodes too
        dialect.parts["node"] = names.index("_id")
    _set_widths(table, dialect, width, bool(hints.columns))
    if weights := table.column(used[2]) if used[2:] else []:
        thousands = r"[1-9]\d{0,2},\d{3}|" * (dialect.delimiter != ";")
        dialect.decimal_comma = table.has(used[2], rf"(?!({thousands}x)$)[^.]*,[^.]*")
        zeros = sum(not cell.strip("0.,-") and is_number(cell) for cell in weights)
        dialect.zero_share = zeros / len(weights)


def _set_widths(table: Table, dialect: Dialect, width: int, are_chosen: bool) -> None:
    source, target, names = dialect.parts["source"] + 1, dialect.parts["target"] + 1, dialect.names
    dialect.max_fields = max(width, last := max(dialect.parts.values()) + 1)
    could_shift = dialect.delimiter == BLANKS and not (names or are_chosen) and last <= width
    dialect.min_fields = width if could_shift else max(source, target)  # by a space in an id
    # If the last column is read, a field too many may be the rest of its id.
    is_uneven = not names and len({len(row.cells) for row in table.rows}) > 1
    dialect.open_end = are_chosen and (is_uneven or (len(names) or width) > last)
    dialect.width_remedy += ", pass --format adjacency if rows list friends" * (not names)
    if dialect.max_fields > max(source, target):
        dialect.width_remedy += f", pass --columns {source},{target} if only later fields vary"
    dialect.refuse_commas = width == 2 and not (names or any("," in r.line for r in table.rows))


def _possible_ids(table: Table) -> list[int]:
    """Those that hold anything, as far as their names allow."""
    names = table.dialect.names
    every = [
        n for n in range(min(table.width, 100)) if table.column(n) and names[n : n + 1] != [""]
    ]
    named = every if column_names.are_default(names) else column_names.possible_ids(names)
    possible = [n for n in every if n in named]
    is_key = possible[2:] and find(table.names_of(possible[:1]), "id")
    if is_key and not any(_shared(table, possible[0], n) for n in possible[1:]):
        return possible[1:]
    return possible if possible[1:] and table.width > 2 else [0, 1]


def _shared(table: Table, first: int, second: int) -> int:
    """How many values two columns share. One that counts the rows shares none, but in a path."""
    cells, others = table.column(first), table.column(second)
    if table.width > 2 and cells[_SHORTEST_COUNTER:] and cells[0].isdecimal():
        counted = [str(int(cells[0]) + n) for n in range(len(cells))]
        if cells == counted and others[:-1] != counted[1:]:
            return 0
    return len({*cells} & {*others})


def _doubts(table: Table, ends: list[int], hints: Hints) -> Iterator[str]:
    names, (sources, targets) = table.dialect.names, map(table.column, ends)
    ids, usual = {*sources, *targets}, _shared(table, *ends)
    if not find_ends(names) and table.width > 2:
        possible, is_unnamed = _possible_ids(table), column_names.are_default(names)
        others = [n for n in range(table.width)[:16] if n not in find(names, f"{WEIGHT}|{TIME}")]
        # A weight shares some values with the ids by chance.
        skipped = ends[:1] if is_unnamed and all(map(is_number, targets)) else []
        rivals = itertools.combinations([n for n in others if n not in skipped], 2)
        is_settled = usual and (not possible[2:] or (hints.weighted and table.width == 3))
        if not is_settled and any(_shared(table, *pair) > usual for pair in rivals):
            yield "other columns share more values than the first two"
        later = {cell for n in possible[2:3] for cell in table.column(n)}
        is_open = possible[2:] and not is_settled and (not usual or later & ids)
        if len(possible) > _MOST_UNNAMED if is_unnamed else is_open:
            yield "nothing says which columns are the ids"
        are_full = all(len({*row.cells} & ids) == len(row.cells) > 2 for row in table.rows)
        may_list = are_full and possible[2:] and not hints.weighted
        is_nested = table.has(2, r"\[\[.*")  # as Giraph's lists of edges are
        if not all(map(is_number, later & ids)) or is_nested or may_list:
            yield "the third field may be an id too"
    is_wider = table.dialect.has_header and all(row.cells[len(names) :] for row in table.rows)
    if is_wider and len({*table.column(0)}) == len(table.rows) > 2:
        yield "the header leaves a field unnamed, such as the row's number"
    is_odd = re.compile(_MEASURE if find_ends(names) else _NO_ID).fullmatch
    are_odd = (cells and all(map(is_odd, cells)) for cells in (sources, targets))
    if (not usual and any(are_odd)) or find(table.names_of(ends), "count|weight|score|value"):
        yield "one end does not look like an id"
    for cell in (cell for cell in ids if cell.endswith(".0") and cell[:-2] in ids):
        yield f"{cell} and {cell[:-2]} would be different ids, unless you save whole numbers"
    lists = (map(str.strip, re.split("[,;|]", cell)) for cell in {*targets} - {*sources})
    is_joined = table.has(ends[1], ".*[,;|].*")
    is_named_list = is_joined and find(table.names_of(ends[1:]), column_names.LIST)
    if is_named_list or any(len(ids.intersection(items)) > 1 for items in lists):
        yield "a field lists several friends, which is read only in a table of `id` and `friends`"
    first, later_ids = sources[:1] + targets[:1], sources[1:] + targets[1:]
    if later_ids[_MANY_IDS:] and all(map(is_number, later_ids)) and not any(map(is_number, first)):
        flags = f"--skip-lines {table.rows[0].number} --columns {ends[0] + 1},{ends[1] + 1}"
        raise table.choice("this is unlike the edges below", {flags: [], "--format edges": first})


def _question(table: Table, doubt: str, usual: list[int], hints: Hints) -> InputError:
    pairs = [[*pair] for pair in itertools.combinations(range(table.width)[:16], 2)]
    pairs.sort(key=lambda p: (-_shared(table, *p), any(table.has(n, _NO_ID) for n in p)))
    readings = {}
    for pair in (*pairs[:3], usual):
        numeric = (n for n in range(table.width)[:16] if all(map(is_number, table.column(n))))
        weights = find(table.dialect.names, WEIGHT) + sorted(numeric, key=lambda n: n < pair[0])
        used = pair + [n for n in weights if n not in pair][: hints.weighted]
        are_plain = all(name.isidentifier() for name in table.names_of(used))
        columns = table.names_of(used) if are_plain else [str(n + 1) for n in used]
        readings[f"--columns {','.join(columns)}"] = [c for n in pair for c in table.column(n)[:1]]
    if table.width > 2 and table.dialect.container == "text" and not hints.weighted:
        readings["--format adjacency (if each later field is a friend)"] = []
    if table.dialect.container == "text" and (table.dialect.delimiter == BLANKS or table.width < 3):
        doubt += " (is another --delimiter meant?)"
    return table.choice(doubt, readings)

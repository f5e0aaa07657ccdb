"""Works out a graph file's dialect from a sample of it."""

import re
from dataclasses import replace
from typing import Any

from mr_jobs.reading import InputError, Sample, Split, Text, json_values, limits
from mr_jobs.reading.delimiters import WHITESPACE
from mr_jobs.reading.graphs import column_names, friend_lists, layout, lookalikes
from mr_jobs.reading.graphs.dialect import STORED_PREFIX, Dialect, Hints
from mr_jobs.reading.graphs.fields import is_number
from mr_jobs.reading.graphs.grid import Grid, Row
from mr_jobs.reading.graphs.header import find_heading
from mr_jobs.storage import Storage

_OTHER_FORMATS = {
    "XML or HTML": re.compile(r"<(\?xml|!doctype|html|graphml|gexf)", re.IGNORECASE),
    "a Pajek file": re.compile(r"\*(vertices|network)\b", re.IGNORECASE),
    "a GML file": re.compile(r'graph\s*(\[|$)|Creator "'),
    "a Graphviz file": re.compile(r"(strict )?(di)?graph\b.*\{"),
    "a DIMACS file": re.compile(r"p (edge|sp|col) \d+ \d+"),
    "a Git LFS pointer": re.compile(r"version https://git-lfs"),
}
_KONECT = re.compile(r"%\s*(sym|asym|bip)\b")
_VERTEX_HEADERS = ("id", "node", "nodeid", "vertex", "vertexid", "userid", "name")


def detect(sample: Sample, hints: Hints, storage: Storage) -> Dialect | None:
    """None means that the file holds no rows."""
    first = next((line.strip() for line in sample.lines if line.strip()), "")
    if not first and sample.is_whole:
        return None
    _refuse_stored(sample)
    for kind, pattern in _OTHER_FORMATS.items():
        if pattern.match(first) and not hints.format:
            raise InputError(f"{sample.source.name} is {kind}. Export its edges as CSV.")
    dialect = Dialect(encoding=sample.encoding, comments=hints.comments)
    dialect.probabilities = hints.probabilities
    if hints.format == "yelp" or (json_values.looks_like_json(sample) and not hints.delimiter):
        return _json(dialect, sample, hints, storage)
    if hints.format == "mtx" or (first.lower().startswith("%%matrixmarket") and not hints.format):
        return _matrix_market(dialect, sample, hints, first.lower())
    return _delimited(dialect, sample, hints, _KONECT.match(first))


def detect_vertices(sample: Sample, hints: Hints) -> Dialect | None:
    """A file with an id a row, perhaps as the `id` column of a table."""
    _refuse_stored(sample)
    grid = Grid.of(sample, Hints(comments=hints.comments))
    if not grid.rows:
        return None
    dialect = Dialect("vertices", sample.encoding, grid.delimiter, comments=hints.comments)
    if grid.delimiter == WHITESPACE and not all(is_number(row.fields[0]) for row in grid.rows[1:]):
        dialect.delimiter = "\t"  # the spaces are part of the ids
    first = grid.rows[0]
    names = list(map(column_names.plain, first.fields))
    column = next((names.index(name) for name in _VERTEX_HEADERS if name in names), None)
    dialect.skip_lines = first.number - 1
    if column is not None and hints.header is not False:
        dialect.source, dialect.header, dialect.skip_lines = column, first.fields, first.number
    return dialect


def own_neighbor_lists(sample: Sample) -> Dialect:
    """The parts of a `neighbors` result, where nothing is a comment, a header or padding."""
    dialect = Dialect("adjacency", "utf-8", "\t", comments=False, escaped=True)
    dialect.splittable = sample.has_plain_lines
    return dialect


def _refuse_stored(sample: Sample) -> None:
    if sample.lines[0].startswith(STORED_PREFIX):
        raise InputError(
            f"{sample.source.name} is a part of a stored graph. Give its whole folder as the "
            "input. If its _summary.json is missing or damaged, repeat `socialmr load`."
        )


def _delimited(
    dialect: Dialect, sample: Sample, hints: Hints, konect: re.Match[str] | None
) -> Dialect | None:
    if konect and not hints.format and konect[1] == "bip":
        raise InputError(
            f"{sample.source.name} is bipartite: its two columns number different things, so "
            "equal numbers would be merged. Prefix one column's ids, or pass --format edges."
        )
    if konect:
        dialect.undirected = konect[1] == "sym"
        hints = replace(hints, format=hints.format or "edges", header=bool(hints.header))
        hints = replace(hints, delimiter=hints.delimiter or WHITESPACE)
    grid = Grid.of(sample, hints)
    if not grid.rows:
        if sample.is_whole:
            return None
        raise InputError(f"{sample.source.name} has no row in its first MB. Pass --skip-lines.")
    if not hints.columns and hints.header is not False:
        lookalikes.refuse_other_tables(grid)
    heading = find_heading(grid, hints)
    last_skipped = grid.rows[heading.rows - 1].number if heading.rows else grid.rows[0].number - 1
    dialect.delimiter, dialect.attributes = grid.delimiter, grid.attributes
    dialect.skip_lines, dialect.header = last_skipped, list(heading.names)
    dialect.heading_bytes = sample.bytes_in(last_skipped)
    dialect.declared_rows = heading.declared_rows
    body = [row for row in grid.rows[heading.rows :] if row.fields != dialect.header]
    # A quoted field can hold a line break, so such a file is read from its start.
    multiline = any(line.count('"') % 2 for line in sample.lines if '"' in line)
    dialect.splittable = sample.has_plain_lines and not multiline
    if body and layout.is_adjacency(grid, dialect.header, body, hints):
        _describe_lists(dialect, grid, body, hints)
    elif not body and sample.is_whole and not dialect.declared_rows:
        return None
    else:
        _describe_edges(dialect, grid, body, hints)
    if hints.comments is None and not dialect.header:
        lookalikes.refuse_leading_rows_as_comments(dialect, grid, body)
    return dialect


def _describe_lists(dialect: Dialect, grid: Grid, body: list[Row], hints: Hints) -> None:
    if hints.weighted:
        raise InputError(f"{grid.sample.source.name}: an adjacency list has no weights to use.")
    dialect.format, dialect.declared_rows = "adjacency", None
    dialect.colon_after_node = all(row.fields[0].endswith(":") for row in body)
    two_fields = all(len(row.fields) <= 2 for row in body)
    dialect.joined_friends = layout.has_joined_friends(grid, body) or two_fields
    if two_fields:
        dialect.separator = friend_lists.choose_separator("".join(r.fields[1:]) for r in body)


def _describe_edges(dialect: Dialect, grid: Grid, body: list[Row], hints: Hints) -> None:
    layout.choose_columns(dialect, grid, body, hints)
    if not hints.format:
        lookalikes.refuse_unlikely_ids(dialect, grid, body)
    if dialect.direction is not None:
        kinds = (row.fields[dialect.direction : dialect.direction + 1] for row in body)
        dialect.undirected = next(filter(None, kinds))[0].lower() == "undirected"


def _matrix_market(dialect: Dialect, sample: Sample, hints: Hints, banner: str) -> Dialect:
    name = sample.source.name
    grid = Grid.of(sample, Hints(delimiter=WHITESPACE, skip_lines=hints.skip_lines))
    if " array" in banner:
        raise InputError(f"{name} is a dense matrix. Save it in coordinate format.")
    if not grid.rows:
        raise InputError(f"{name} has no size line (rows, columns, entries). Download it again.")
    size = grid.rows[0]
    if len(size.fields) != 3 or not all(n.isdecimal() and len(n) < 19 for n in size.fields):
        raise grid.doubt(size, "this is not a size line (rows, columns, entries)", "Add one")
    rows, columns, entries = map(int, size.fields)
    if rows != columns or rows > limits.MAX_NODES:
        raise grid.doubt(
            size,
            f"a graph's matrix is square, with at most {limits.MAX_NODES:,} rows",
            "Pass --format edges --header to read the entries as edges",
        )
    dialect.format, dialect.skip_lines, dialect.max_fields = "mtx", size.number, 4
    dialect.heading_bytes = sample.bytes_in(size.number)
    dialect.numbered_nodes, dialect.declared_rows = rows, entries
    dialect.undirected = "symmetric" in banner or "hermitian" in banner
    dialect.splittable = sample.has_plain_lines
    if hints.weighted:
        if "pattern" in banner or "complex" in banner:
            raise InputError(f"{name} has no real weights. Run without weights.")
        dialect.weight = 2
    return dialect


def _json(dialect: Dialect, sample: Sample, hints: Hints, storage: Storage) -> Dialect | None:
    name = sample.source.name
    dialect.by_line = json_values.is_json_lines(sample)
    dialect.splittable = sample.has_plain_lines and dialect.by_line
    text = Text(Split(sample.source), storage, sample.encoding, skip_bad_rows=True)
    record: Any = next(json_values.json_values(text, dialect.by_line), None)
    while isinstance(record, list) and record and isinstance(record[0], list | dict):
        record = record[0]
    if record in (None, []) and not text.bad_rows:
        return None
    keys = list(record) if isinstance(record, dict) else []
    if hints.format == "yelp" or ({"user_id", "friends"} <= set(keys) and not hints.columns):
        if hints.weighted:
            raise InputError(f"{name}: Yelp's friendships have no weights. Run without weights.")
        dialect.format, dialect.undirected = "yelp", True
        return dialect
    dialect.format = "json"
    used: list[Any] = [0, 1, 2]
    if keys and hints.columns:
        used = [keys[column_names.locate(key, keys, 0, name)] for key in hints.columns]
    elif keys:
        lookalikes.refuse_messages(keys, name)
        ends = column_names.find_ends(keys) or column_names.possible_ids(keys)
        if len(ends) != 2 or any(isinstance(record[keys[n]], list | dict) for n in ends):
            raise text.error(
                f"the keys ({', '.join(keys)[:200]}) do not name an edge's two ids. "
                "Give an object per edge, and pass --columns SOURCE,TARGET."
            )
        weight = column_names.find_weight(keys)
        used = [*(keys[n] for n in ends), "weight" if weight is None else keys[weight]]
    dialect.source, dialect.target = used[:2]
    dialect.weight = [*used, "weight"][2] if hints.weighted else None
    return dialect

"""Works out a graph file's dialect from a sample of it. `docs/input.md` states the rules."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from mr_jobs.formats import InputError, Sample, Source, limits
from mr_jobs.formats.graphs import column_names, numbered
from mr_jobs.formats.graphs.columns import choose_columns
from mr_jobs.formats.graphs.dialect import STORED_PREFIX, UNDIRECTED, Dialect, Hints
from mr_jobs.formats.graphs.heading import below_heading, with_konect
from mr_jobs.formats.graphs.json_edges import sample_json
from mr_jobs.formats.graphs.lists import choose_lists
from mr_jobs.formats.graphs.yelp import ATTRIBUTES
from mr_jobs.formats.json_values import is_json_lines, looks_like_json
from mr_jobs.formats.source import COLUMNAR
from mr_jobs.formats.tables import TableSample, cut_rows, is_number
from mr_jobs.formats.tables.printed import are_printed
from mr_jobs.formats.text import too_large
from mr_jobs.storage import Storage

_COMMENTS, _XML = r"([#%].*\n)*", r"(?s:<[?!].*?)?<(\w+:)?"
# How each starts. Those with a description are refused.
_SIGNATURES = {
    "mtx": "(?i:%%? ?matrixmarket)",
    "graphml": _XML + r"graphml\b",
    "gexf": _XML + r"gexf\b",
    "gml": r'((Creator|Version|comment)\s+("[^"]*"|\S+)\s+)*graph\s*\[',
    "pajek": r"(?i:\*(vertices|network)\b|[^#%](.*\n)+\*vertices\s+\d)",
    "dl": r"(?i:dl[\s,]+(n[rcm]?[\s=]+\d|format\b))",
    "dimacs": r"(c([ \t].*)?\n)*p\s+[a-z]+\s+\d+\s+\d+\n",
    "XML or HTML": r"(?i:<(\?xml|!doctype|html))",
    "a Graphviz file": r"(strict )?(di)?graph\b[^{,\t]*\{",
    "in gSpan's form, with rows for nodes": r"t [#\d].*\nv \d",
    "in LGL's form, with sources in comments": r"(# \w+\n([^#].*\n)+){2}# ",
    "a Git LFS pointer": r"version https://git-lfs",
    "Gephi's GDF or Netdraw's VNA": r"(?i:nodedef>|\*(node|tie) (data|properties))",
}
_NODE_LINK = re.compile(r'"(nodes|vertices)"\s*:\s*\[|"(links|edges)"\s*:\s*\[\s*[{\[]')
_OF_YELP = {"review_count", "yelping_since", "fans", "elite"}
_OF_MESSAGES = {"text", "body", "full_text", "links", "discussion"}


def detect_all(
    sources: Iterable[Source], hints: Hints, storage: Storage
) -> Iterator[tuple[Source, Dialect]]:
    """Of each that holds rows. A table that starts like the one before it is read like it."""
    dialect, start = None, None
    for source in sources:
        sample = sample_of(source, hints, storage)
        if dialect and start and start == _start_of(sample, dialect):
            dialect = replace(dialect, encoding=sample.encoding, splittable=False)
        elif dialect := _detect(sample, hints):
            start = _start_of(sample, dialect)
        if dialect:
            yield source, dialect


def own_result(sample: Sample, columns: list[str], hints: Hints) -> Dialect:
    """A part of `neighbors`, `replies` or `project`."""
    dialect = own_dialect(sample, columns, hints)
    if "friends" in columns:
        parts = {"node": columns.index("id"), "friends": columns.index("friends")}
        return replace(dialect, format="adjacency", parts=parts)
    usual = columns[columns[0] == "period" :]
    hints = replace(hints, columns=[*(hints.columns or usual[:2]), usual[2]][:3])
    choose_columns(TableSample(sample.source.name, dialect, [], False), dialect, hints)
    return dialect


def own_dialect(sample: Sample, columns: list[str], hints: Hints) -> Dialect:
    """Of a result's part, where nothing is a comment, a header or padding."""
    dialect = replace(Dialect.of(hints), delimiter="\t", style="escaped", comment="", is_exact=True)
    dialect.splittable, dialect.trusts_ids = sample.has_plain_lines, True
    return replace(dialect, names=columns, max_fields=len(columns))


def document_format(sample: Sample) -> str:
    """If it is one that gives nodes attributes."""
    format = _signed_format(sample, 0)
    return format if format in ("graphml", "gexf", "gml", "node-link") else ""


def sample_of(source: Source, hints: Hints, storage: Storage) -> Sample:
    if (sample := Sample.of(source, storage, hints.encoding)).lines[0].startswith(STORED_PREFIX):
        raise InputError(
            f"{source.name} is a part of a stored graph. Give its whole folder as the "
            "input. If its _summary.json is missing or damaged, repeat `socialmr load`."
        )
    return sample


def _start_of(sample: Sample, dialect: Dialect) -> list[object] | None:
    """Of a small edge list: its heading, and the form of first rows that are plainly edges."""
    is_plain = (dialect.format, dialect.container, dialect.declared) == ("edges", "text", "")
    if not (is_plain and sample.is_whole) or dialect.declared_rows:
        return None
    heading, rows = sample.lines[: dialect.skip_lines], sample.lines[dialect.skip_lines :]
    cells = [row.cells for row in cut_rows(rows[:3], dialect)]
    if not cells or not all(cells):
        return None
    may_count = cells[0][-1] in (str(len(rows) - 1), str(len(rows) // 2))
    may_name = not is_number(cells[0][0]) and column_names.known_names(cells[0])
    return None if may_count or may_name else [heading, {(*map(is_number, row),) for row in cells}]


def _detect(sample: Sample, hints: Hints) -> Dialect | None:
    if not sample.first_line and sample.is_whole:
        return None
    source, format = sample.source, _format_of(sample, hints)
    hints = with_konect(sample, hints) if format == "edges" else hints
    dialect = replace(Dialect.of(hints), encoding=sample.encoding, format=format)
    if format in ("mtx", "dimacs", "metis"):
        numbered.read_heading(sample, dialect, hints)
    elif format == "edges":
        if not (table := _table_of(sample, dialect, hints)).rows:
            return None
        if dialect.format != "matrix":
            _read_table(table, dialect, hints)
    dialect.heading_bytes = sample.bytes_in(dialect.skip_lines)
    if hints.weighted and not dialect.is_document and "weight" not in dialect.parts:
        raise dialect.no_weights(source.name)
    if hints.bipartite and not re.search("edges|adjacency|mtx|matrix", dialect.format):
        raise InputError(f"{source.name} gives each node an id of its own. Drop --bipartite.")
    if dialect.is_document and source.size > limits.MAX_DOCUMENT_BYTES:
        raise too_large(source.name)
    return dialect


def _table_of(sample: Sample, dialect: Dialect, hints: Hints) -> TableSample:
    if sample.source.compression in COLUMNAR:
        return TableSample.of_columns(sample, dialect, lambda names: _needed(names, hints))
    if looks_like_json(sample) and not hints.delimiter and not are_printed(sample.lines):
        return sample_json(sample, dialect, hints)
    return below_heading(sample, dialect, hints)


def _read_table(table: TableSample, dialect: Dialect, hints: Hints) -> None:
    names, otherwise = dialect.names, "or pass --columns SOURCE,TARGET"
    may_be_yelp = dialect.container == "json" or _OF_YELP & {*names}
    is_yelp = may_be_yelp and "user_id" in names and "friends" in names
    is_single = max(table.width, len(names)) < 2 and not any(row.fault for row in table.rows)
    if hints.format == "yelp" or (is_yelp and not hints.columns):
        dialect.format, dialect.declared, dialect.max_fields = "yelp", UNDIRECTED, len(names)
        dialect.node_attributes = dict.fromkeys(ATTRIBUTES, 0)
    elif hints.columns or hints.format == "edges":
        choose_columns(table, dialect, hints)
    elif column_names.describes_nodes(names) or (is_single and not hints.format):
        remedy = f"Give it as --vertices beside the edges, name its --delimiter, {otherwise}"
        raise table.doubt("this looks like a table of nodes", remedy)
    elif "id" in names and _OF_MESSAGES & {*names} and not column_names.find_ends(names):
        remedy = f"Use `socialmr defeaters`, `socialmr replies` for its authors' graph, {otherwise}"
        raise table.doubt("this looks like a discussion", remedy)
    elif not choose_lists(table, dialect, hints):
        choose_columns(table, dialect, hints)


def _needed(names: list[str], hints: Hints) -> Iterable[int]:
    """The columns of Parquet or ORC that the rules look at."""
    asked = {name.lower() for name in hints.columns or ()}
    used = [n for n, name in enumerate(names) if asked & {name.lower(), str(n + 1)}]
    used = used or column_names.find_ends(names) or [*range(len(names))]
    return {*used, *column_names.find(names, f"type|{column_names.WEIGHT}")}


def _format_of(sample: Sample, hints: Hints) -> str:
    """By its signature or extension. A table is `edges` so far."""
    if hints.format:
        return hints.format if hints.format in ("tgf", "mtx", "metis") else "edges"
    if " " in (kind := _signed_format(sample, hints.skip_lines)):
        raise InputError(f"{sample.source.name} is {kind}. Export its edges as CSV.")
    if kind:
        return kind
    nodes, mark, edges = "\n".join(map(str.strip, sample.lines)).partition("\n#\n")
    ids = [line.split()[0] for line in nodes.split("\n") if mark and line]
    ends = {word for line in edges.split("\n") for word in line.split()[:2]}
    is_named = re.search(r"(?i)\.tgf(\.gz)?$", sample.source.name) and (mark or not sample.is_whole)
    if is_named or (ends and ends <= {*ids} and len({*ids}) == len(ids)):
        return "tgf"
    is_free = not (hints.columns or hints.delimiter or hints.header is not None)
    return "metis" if is_free and numbered.is_metis(sample) else "edges"


def _signed_format(sample: Sample, skip_lines: int) -> str:
    lines = list(filter(None, map(str.strip, sample.lines[: skip_lines + 200])))
    start = "".join(line[:10_000] + "\n" for line in lines)
    if kind := next(
        (k for k, sign in _SIGNATURES.items() if re.match(_COMMENTS + sign, start)), ""
    ):
        return kind
    is_one_object = start[:1] == "{" and not (lines[1:] and is_json_lines(sample))
    return "node-link" if is_one_object and _NODE_LINK.search("".join(sample.lines)) else ""

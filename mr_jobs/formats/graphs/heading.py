"""What stands above the edges in delimited text: comments, a header, or a line of counts."""

import re
from dataclasses import replace

from mr_jobs.formats import InputError, Sample
from mr_jobs.formats.graphs.column_names import known_names
from mr_jobs.formats.graphs.dialect import DIRECTED, UNDIRECTED, Dialect, Hints
from mr_jobs.formats.graphs.documents.matrix import is_matrix
from mr_jobs.formats.graphs.numbered import is_count
from mr_jobs.formats.tables import BLANKS, TableSample, cut_rows, header
from mr_jobs.formats.tables.delimited import MAY_BE_ROW, TAG
from mr_jobs.formats.tables.printed import printed_names
from mr_jobs.formats.tables.sample import Known


def with_konect(sample: Sample, hints: Hints) -> Hints:
    """KONECT's first line settles all that flags would."""
    if not (banner := re.match(r"%\s*(sym|asym|bip)\b", sample.first_line)):
        return hints
    if banner[1] == "bip" and not (hints.format or hints.bipartite):
        raise InputError(f"{sample.source.name} numbers two kinds of thing. Pass --bipartite.")
    hints = replace(hints, format=hints.format or "edges", delimiter=hints.delimiter or BLANKS)
    declared = DIRECTED if banner[1] == "asym" else UNDIRECTED
    return replace(hints, header=bool(hints.header), declared=declared)


def below_heading(sample: Sample, dialect: Dialect, hints: Hints) -> TableSample:
    def known(names: list[str]) -> int:
        asked = {name.lower() for name in hints.columns or () if not name.isdecimal()}
        return int(asked <= {*map(str.lower, names)}) if asked else known_names(names)

    table = TableSample.of_text(sample, dialect, known, hints.delimiter, hints.skip_lines)
    if not table.rows and not sample.is_whole:
        raise InputError(f"{table.name} has no row in its first MB. Remove those lines.")
    if not table.rows or is_matrix(table, dialect, hints):
        return table
    _read_comments(table, dialect, known)
    if dialect.style == "printed":
        dialect.names = printed_names(table.rows[0].line)
    elif hints.header is not False and not header.take_named_header(table, known, hints.header):
        are_lists = hints.format == "adjacency" or len({len(row.cells) for row in table.rows}) > 2
        if hints.header or not (_take_counts(table, dialect) or dialect.names or are_lists):
            is_list = table.width < 2 or table.rows[0].line.partition(" ")[0].endswith(":")
            header.take_header(table, hints.header, False if is_list else None)
    is_short = dialect.has_header and len(dialect.names) + 1 == table.width
    if is_short and sample.lines[dialect.skip_lines - 1][:1] == '"':
        dialect.names = ["", *dialect.names]  # R writes row names, but no name above them
    return table


def _read_comments(table: TableSample, dialect: Dialect, known: Known) -> None:
    """One may be the header, as SNAP, STRING and NumPy write it, or an edge between hashtags."""
    ids, plain = {*table.column(0), *table.column(1)}, replace(dialect, comment="")
    for comment in table.comments:
        lines = comment.line, comment.line.lstrip("#% ")
        cells, names = (next(cut_rows([line], plain)).cells for line in lines)
        if snap := re.match(r"(?i)#\s*((un)?directed) graph\b", comment.line):
            dialect.hinted = snap[1].lower()
        elif len(names) == table.width and known(names):
            dialect.names = names
        elif dialect.doubts_comments and TAG.match(comment.line) and ids & {*cells[-1:]}:
            readings = {"--comments": table.rows[0].cells, "--no-comments": cells}
            raise table.choice(MAY_BE_ROW.problem, readings, comment)


def _take_counts(table: TableSample, dialect: Dialect) -> bool:
    """Takes `n m`, `n n m` or two lone numbers for counts if they are unlike an edge. The loader
    checks that m rows follow, and asks if as many follow what was taken for an edge."""
    lines = 2 if [len(row.cells) for row in table.rows[:2]] == [1, 1] else 1
    cells, body = [cell for row in table.rows[:lines] for cell in row.cells], table.rows[lines:]
    are_counts = len(cells) in (2, 3) and all(map(is_count, cells)) and cells[0] == cells[-2]
    if not (are_counts and body):
        return False
    nodes, edges, ids = int(cells[0]), int(cells[-1]), {c for row in body for c in row.cells[:2]}
    widths = {row.size for row in body}
    is_other_width = len(widths) == 1 and widths != {table.rows[0].size}
    adds_up = len(body) in (edges, 2 * edges) if table.is_whole else 2 * edges >= len(body)
    if not is_other_width and (len(ids) > nodes or not adds_up):
        dialect.possible_rows = nodes if len(ids) == edges < nodes else None  # edges may come first
        return False
    are_below = all(is_count(name) and int(name) <= min(nodes, edges - 1) for name in ids)
    are_apart = all(not is_count(name) or len(name) > max(map(len, cells)) for name in ids)
    if not (is_other_width or are_below or are_apart):
        dialect.possible_rows = edges
        return False
    table.skip(lines)
    dialect.declared_rows = edges
    return True

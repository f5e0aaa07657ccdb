"""Files that count their nodes and edges: Matrix Market, DIMACS and METIS."""

import itertools
import re
from collections.abc import Iterator

from mr_jobs.formats import BadRow, InputError, Sample, Text, limits
from mr_jobs.formats.graphs.dialect import DIRECTED, UNDIRECTED, Dialect, Hints
from mr_jobs.formats.graphs.documents.document import cell_value
from mr_jobs.formats.tables import BLANKS, SAMPLED_ROWS, Batch, TableSample

_PARTS = ("source", "target", "weight")
_NODES_IN_A_BYTE = 10  # even of a packed file
_METIS_HEADER = re.compile(r"\s*(\d{1,10})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?\s*")


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdecimal() and len(cell) <= 18


def read_index(cell: str, nodes: int) -> int:
    if not is_count(cell) or not 1 <= int(cell) <= nodes:
        raise not_an_index(nodes)
    return int(cell)


def not_an_index(nodes: int) -> BadRow:
    return BadRow(f"an index must be a whole number from 1 to {nodes}")


def read_heading(sample: Sample, dialect: Dialect, hints: Hints) -> None:
    """Of Matrix Market, DIMACS or METIS."""
    banner, format = sample.first_line.lower(), dialect.format
    dialect.comment = r"[cnv]\b" if format == "dimacs" else "%|#"  # with DIMACS's facts on nodes
    table = TableSample.of_text(sample, dialect, len, BLANKS, hints.skip_lines)
    size = table.rows[0].cells if table.rows else []
    edge = table.rows[1].cells if table.rows[1:] else ["e"]
    counts, is_dense = size[2:] if format == "dimacs" else size, " array" in banner
    is_size = format != "mtx" or len(counts) == (2 if is_dense else 3)
    if not is_size or not counts[1:] or not all(map(is_count, counts)):
        raise table.doubt("this is not a line that counts nodes and edges", "Add one")
    nodes, second, *more = map(int, counts)
    dialect.numbered, start = [nodes, second if format == "mtx" else nodes], 0
    if format == "mtx":
        if nodes != second and not hints.bipartite:
            question = "the matrix is not square, so its rows and columns are different things"
            raise table.choice(question, {"--bipartite": []})
        dialect.declared = UNDIRECTED if re.search("symmetric|hermitian", banner) else DIRECTED
        if is_dense:
            dialect.format, dialect.splittable = "dense-mtx", False
        else:
            dialect.declared_rows = more[0]
        has_weights = not re.search("pattern|complex", banner)
    elif format == "dimacs":
        dialect.declared, dialect.declared_rows = DIRECTED if edge[0] == "a" else UNDIRECTED, second
        dialect.parts, start = ({"tag": 0}, 1) if edge[0] in ("e", "a") else ({}, 0)
        has_weights = len(edge) > start + 2
    else:
        dialect.declared, dialect.splittable, dialect.names = UNDIRECTED, False, counts
        has_weights = "".join(counts[2:3]).endswith("1")
    backed = max(limits.MAX_UNBACKED_NODES, _NODES_IN_A_BYTE * sample.source.size)
    if (most := max(dialect.numbered)) > min(backed, limits.MAX_NODES):
        problem = f"it announces {most:,} nodes, more than a file of its size can give edges"
        raise table.doubt(problem, "Correct the row, or give the edges alone")
    table.skip(1)
    dialect.parts |= zip(_PARTS if has_weights else _PARTS[:2], itertools.count(start))
    dialect.min_fields, dialect.max_fields = start + 2, max(len(edge), start + 3)
    dialect.doubts_comments = False


def read_dense(text: Text, dialect: Dialect) -> Iterator[Batch]:
    """Matrix Market's `array` form, column by column. SciPy's reader crashes on a damaged one."""
    (height, width), is_half = dialect.numbered, dialect.declared == UNDIRECTED
    places = ((a, b) for b in range(1, width + 1) for a in range(b if is_half else 1, height + 1))
    cells = (cell for line in _below_counts(text, dialect) for cell in line.split())

    def rows() -> Iterator[tuple[object, ...]]:
        for place, cell in itertools.zip_longest(places, cells):
            if not (place and cell):
                raise text.error("the cells do not fill the matrix. Save it again.")
            if (value := cell_value(cell)) is None:
                text.reject(BadRow("a matrix holds numbers"), cell)
            elif value:
                yield text.row, *map(str, place), str(value)

    return Batch.several(_PARTS, rows())


def is_metis(sample: Sample) -> bool:
    """Whether lists follow a count line and agree with each other, as no edge list's rows do."""
    lines = (line for line in sample.lines if line[:1] != "%")
    if not (header := _METIS_HEADER.fullmatch(next(filter(str.strip, lines), ""))):
        return False
    counts = list(filter(None, header.groups()))
    try:
        lists = [_friends(line, counts) for line in itertools.islice(lines, SAMPLED_ROWS)]
    except BadRow:
        return False
    arcs = {(node, friend) for node, friends in enumerate(lists, 1) for friend, _ in friends}
    seen = {arc for arc in arcs if arc[1] <= len(lists) and arc[0] != arc[1]}
    if any(lists[int(counts[0]) :]) or any(arc[::-1] not in arcs for arc in seen):
        return False
    # A file that is cut short is METIS too, for the reader to refuse.
    is_whole = sum(map(len, lists)) == 2 * int(counts[1]) and len(arcs) == len(seen) > 0
    return is_whole or len(seen) > 10 or (len({*map(len, lists)} - {0}) > 2 and len(lists) > 10)


def read_metis(text: Text, dialect: Dialect) -> Iterator[Batch]:
    """Line i lists the neighbours of node i. An edge is taken from the first of its two lists,
    unless --directed asks for both."""
    listed, edges = 0, int(dialect.names[1])

    def rows() -> Iterator[tuple[object, ...]]:
        nonlocal listed
        for node, line in enumerate(_below_counts(text, dialect), 1):
            with text.rejecting(line):
                for friend, weight in _friends(line, dialect.names):
                    listed += 1 + (friend == node)
                    if node <= friend or dialect.directed:
                        yield text.row, str(node), str(friend), weight

    yield from Batch.several(_PARTS, rows())
    if listed != 2 * edges and not text.bad_rows:
        problem = f"the header announces {edges:,} edges, but the lists hold {listed / 2:,g}"
        raise InputError(f"{text.name}: {problem}. Copy the file again, or correct the header.")


def _below_counts(text: Text, dialect: Dialect) -> Iterator[str]:
    return (line for line in text.lines() if text.row > dialect.skip_lines and line[:1] != "%")


def _friends(line: str, counts: list[str]) -> list[tuple[int, str]]:
    """Each with its weight. The header's digits say what stands before and between them."""
    has_size, has_node_weights, has_weights = map(int, "".join(counts[2:3]).zfill(3)[-3:])
    cells = line.split()[has_size + has_node_weights * int("".join(counts[3:]) or 1) :]
    if has_weights and len(cells) % 2:
        raise BadRow("a neighbour lacks its weight")
    friends = (read_index(cell, int(counts[0])) for cell in cells[:: 1 + has_weights])
    return list(zip(friends, cells[has_weights :: 1 + has_weights], strict=True))

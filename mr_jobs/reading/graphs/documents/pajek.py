"""Pajek's networks, and Infomap's.

NetworkX and igraph misread files with several sections, in silence.
"""

import itertools
import re
from collections.abc import Iterator

from mr_jobs.reading import BadRow
from mr_jobs.reading.graphs.documents.document import Document, Row, labels_or, rejecting, words_of
from mr_jobs.reading.graphs.fields import is_comment, is_count, is_number

_OF_EDGES = ("arcs", "edges", "arcslist", "edgeslist", "links", "bipartite")
_WITHOUT_EDGES = ("network", "vertices", "partition", "vector", "cluster", "permutation", "end")


def read_pajek(document: Document) -> None:
    text, ids, first_mode = document.text, dict[int, str](), 0
    for section, sizes, rows in _sections(document):
        if section == "vertices" and not ids:  # later ones belong to partitions and vectors
            if not all(map(is_count, sizes[:2])):
                raise text.error("only their number may follow *Vertices. Correct the row.")
            nodes, first_mode = map(int, [*sizes, "0", "0"][:2])
            ids = _add_nodes(document, nodes, list(rows))
        elif section == "matrix":
            axis = list(ids.values())
            document.add_cells(axis[: first_mode or None], axis[first_mode:], list(rows))
        elif section in _OF_EDGES:
            for text.row, words in rows:
                with rejecting(text, words):
                    _add_edges(document, section, words, ids)
        elif section == "network" and ids:
            raise text.error("the project holds several networks. Save each in a file of its own.")
        elif section not in _WITHOUT_EDGES:
            raise text.error(f"*{section} is no section of Pajek's. Save its edges under *Arcs.")


def _sections(document: Document) -> Iterator[tuple[str, list[str], Iterator[Row]]]:
    """Each one's name, the words after that, and its rows."""
    text = document.text
    lines = enumerate(map(str.strip, text.held_lines()), 1)
    numbered, count = ((row, line) for row, line in lines if line and not is_comment(line)), 0

    def section_of(row: tuple[int, str]) -> int:
        nonlocal count
        return (count := count + row[1].startswith("*"))

    for number, rows in itertools.groupby(numbered, section_of):
        if number:
            text.row, title = next(rows)
            name, *words = re.split(r"[\s:]+", title[1:].strip().lower())
            yield name, words, ((row, words_of(line)) for row, line in rows)


def _add_nodes(document: Document, nodes: int, rows: list[Row]) -> dict[int, str]:
    """The id of each number. Those run from 1, unless the list is whole and has others."""
    document.check_size(max(nodes, len(rows)))
    listed = {int(words[0]) for _, words in rows if is_count(words[0])}
    labels = dict.fromkeys(sorted(listed) if nodes in (0, len(listed)) else range(1, nodes + 1), "")
    for document.text.row, words in rows:
        with rejecting(document.text, words):
            labels[_number_among(labels, words[0])] = "".join(words[1:2])
    ids = list(map(str, labels_or(list(labels), list(labels.values()))))
    for node in ids:
        document.add_node(node)
    return dict(zip(labels, ids, strict=True))


def _number_among(nodes: dict[int, str], word: str) -> int:
    if not is_count(word) or int(word) not in nodes:
        raise BadRow(f"{word[:40]!r} is not the number of one of the {len(nodes):,} vertices")
    return int(word)


def _add_edges(document: Document, section: str, words: list[str], ids: dict[int, str]) -> None:
    words = words[words[0].endswith(":") :]  # the number of a relation
    ends = words if section.endswith("list") else words[:2]
    if len(ends) < 2 - section.endswith("list"):
        raise BadRow("an edge needs two nodes")
    source, *targets = (ids[_number_among(ids, end)] for end in ends)
    weight = next(filter(is_number, words[len(ends) :][:1]), None)
    for target in targets:
        document.add_edge(source, target, weight, section.startswith(("edges", "bipartite")))

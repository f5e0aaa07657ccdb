"""Pajek's networks. NetworkX and igraph misread files with several sections, in silence."""

import itertools
import re
from collections.abc import Iterator

from mr_jobs.reading import BadRow
from mr_jobs.reading.graphs.documents.document import Document, Row, labels_or, rejecting, words_of
from mr_jobs.reading.graphs.fields import is_count, is_number, read_index

_OF_EDGES = ("arcs", "edges", "arcslist", "edgeslist")
_WITHOUT_EDGES = ("network", "vertices", "partition", "vector", "cluster", "permutation", "end")


def read_pajek(document: Document) -> None:
    text, ids, first_mode = document.text, list[str](), 0
    for section, sizes, rows in _sections(document):
        if section == "vertices" and not ids:  # later ones belong to partitions and vectors
            if not sizes or not all(map(is_count, sizes[:2])):
                raise text.error("*Vertices lacks their number. Add it.")
            nodes, first_mode = map(int, [*sizes, "0"][:2])
            ids = _add_nodes(document, nodes, rows)
        elif section == "matrix":
            document.add_cells(ids[: first_mode or None], ids[first_mode:], list(rows))
        elif section in _OF_EDGES:
            for _, words in rows:
                with rejecting(text, words):
                    _add_edges(document, section, words, ids)
        elif section == "network" and ids:
            raise text.error("the project holds several networks. Save each in a file of its own.")
        elif section not in _WITHOUT_EDGES:
            raise text.error(f"*{section} is no section of Pajek's. Correct or remove it.")


def _sections(document: Document) -> Iterator[tuple[str, list[str], Iterator[Row]]]:
    """Each one's name, the words after that, and its rows."""
    text = document.text
    lines = (line.strip() for line in text.held_lines())
    numbered, count = ((text.row, line) for line in lines if line and line[0] != "%"), 0

    def section_of(row: tuple[int, str]) -> int:
        nonlocal count
        return (count := count + row[1].startswith("*"))

    for number, rows in itertools.groupby(numbered, section_of):
        if number:
            name, *words = re.split(r"[\s:]+", next(rows)[1][1:].strip().lower())
            yield name, words, ((row, words_of(line)) for row, line in rows)


def _add_nodes(document: Document, nodes: int, rows: Iterator[Row]) -> list[str]:
    document.check_size(nodes)
    labels = [""] * nodes
    for _, words in rows:
        with rejecting(document.text, words):
            labels[read_index(words[0], nodes) - 1] = "".join(words[1:2])
    ids = list(map(str, labels_or(range(1, nodes + 1), labels)))
    for node in ids:
        document.add_node(node)
    return ids


def _add_edges(document: Document, section: str, words: list[str], ids: list[str]) -> None:
    words = words[words[0].endswith(":") :]  # the number of a relation
    ends = words if section.endswith("list") else words[:2]
    if len(ends) < 2 - section.endswith("list"):
        raise BadRow("an edge needs two nodes")
    source, *targets = (ids[read_index(end, len(ids)) - 1] for end in ends)
    weight = next(filter(is_number, words[len(ends) :][:1]), None)
    for target in targets:
        document.add_edge(source, target, weight, section.startswith("edges"))

"""Pajek's networks. NetworkX and igraph misread files with several sections, in silence."""

import itertools
import re

from mr_jobs.reading import BadRow
from mr_jobs.reading.graphs.documents.document import Document, labels_or
from mr_jobs.reading.graphs.fields import is_count, is_number, read_index

_WORD = re.compile(r'"((?:[^"\\]|\\.)*)"|(\S+)')
_OF_EDGES = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")

Rows = list[tuple[int, list[str]]]


def words_of(line: str) -> list[str]:
    """
    >>> words_of('1 "Ann Lee" 0.5')
    ['1', 'Ann Lee', '0.5']
    """
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('\\"', '"') for quoted, bare in _WORD.findall(line)]


def read_pajek(document: Document) -> None:
    text, section, labels, ids = document.text, "", dict[int, str](), list[str]()
    nodes, first_mode, cells = 0, 0, Rows()
    for line in itertools.chain(text.held_lines(), ["*end"]):
        if not (words := words_of(line)) or line.lstrip().startswith("%"):
            continue
        if not line.lstrip().startswith("*"):
            try:
                if section == "*vertices":
                    labels[read_index(words[0], nodes)] = "".join(words[1:2])
                elif section == "*matrix":
                    cells.append((text.row, words))
                elif section:
                    _add_edges(document, section, words, ids)
            except BadRow as bad:
                text.reject(bad, line)
            continue
        if section == "*vertices":
            numbers = list(map(str, range(1, nodes + 1)))
            ids = list(map(str, labels_or(numbers, [labels.get(n + 1) for n in range(nodes)])))
            for node in ids:
                document.add_node(node)
        elif section == "*matrix":
            document.add_cells(ids[: first_mode or nodes], ids[first_mode:], cells)
        section, cells = words[0].lower(), []
        if section == "*vertices" and not ids:
            if not words[1:] or not all(map(is_count, words[1:3])):
                raise text.error("*Vertices lacks their number. Add it.")
            nodes, first_mode = map(int, [*words[1:3], "0"][:2])
            document.check_size(nodes)
        elif section == "*network" and ids:
            raise text.error("the project holds several networks. Save each in a file of its own.")
        elif section not in _OF_EDGES:
            section = ""  # a partition or a vector, with *Vertices of its own


def _add_edges(document: Document, section: str, words: list[str], ids: list[str]) -> None:
    words = words[words[0].endswith(":") :]  # the number of a relation
    ends = words if section.endswith("list") else words[:2]
    if len(ends) < 2 - section.endswith("list"):
        raise BadRow("an edge needs two nodes")
    source, *targets = (ids[read_index(end, len(ids)) - 1] for end in ends)
    weight = next(filter(is_number, words[len(ends) :][:1]), None)
    for target in targets:
        document.add_edge(source, target, weight, section.startswith("*edges"))

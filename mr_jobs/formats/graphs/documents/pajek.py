"""Pajek's networks, and Infomap's. NetworkX misreads files with several sections, in silence."""

import re

from mr_jobs.formats import BadRow
from mr_jobs.formats.graphs.documents.document import Document, Words, labels_or, words_of
from mr_jobs.formats.graphs.numbered import is_count
from mr_jobs.formats.tables import is_number

_OF_EDGES = ("arcs", "edges", "arcslist", "edgeslist", "links", "bipartite")
_WITHOUT_EDGES = ("network", "vertices", "partition", "vector", "cluster", "permutation", "end")


def read_pajek(document: Document) -> None:
    text, ids, first_mode = document.text, dict[int, str](), 0
    sections: list[tuple[int, list[str], list[Words]]] = []
    for number, line in enumerate(map(str.strip, text.content().split("\n")), 1):
        if line.startswith("*"):
            sections.append((number, re.split(r"[\s:]+", line[1:].strip().lower()), []))
        elif sections and line[:1] not in "#%":
            sections[-1][2].append((number, words_of(line)))
    for text.row, (section, *sizes), rows in sections:
        if section == "vertices" and not ids:  # later ones belong to partitions and vectors
            nodes, first_mode = map(int, [*filter(is_count, sizes), "0", "0"][:2])
            ids = _add_nodes(document, nodes, rows)
        elif section == "matrix":
            axis = list(ids.values())
            document.add_cells(axis[: first_mode or None], axis[first_mode:], rows)
        elif section in _OF_EDGES:
            for text.row, words in rows:
                with text.rejecting(" ".join(words)):
                    _add_edges(document, section, words, ids)
        elif section == "network" and ids:
            raise text.error("the project holds several networks. Save each in a file of its own.")
        elif section not in _WITHOUT_EDGES:
            raise text.error(f"*{section} is no section of Pajek's. Save its edges under *Arcs.")


def _add_nodes(document: Document, nodes: int, rows: list[Words]) -> dict[int, str]:
    """The id of each number. Those run from 1, unless the list is whole and has others."""
    document.check_size(max(nodes, len(rows)))
    listed = {int(words[0]) for _, words in rows if is_count(words[0])}
    labels = dict.fromkeys(sorted(listed) if nodes in (0, len(listed)) else range(1, nodes + 1), "")
    for document.text.row, words in rows:
        with document.text.rejecting(" ".join(words)):
            labels[_number_among(labels, words[0])] = "".join(words[1:2])
    document.add_nodes(ids := list(map(str, labels_or(list(labels), list(labels.values())))))
    return dict(zip(labels, ids, strict=True))


def _number_among(nodes: dict[int, str], word: str) -> int:
    if not is_count(word) or int(word) not in nodes:
        raise BadRow(f"{word[:40]!r} is not the number of one of the {len(nodes):,} vertices")
    return int(word)


def _add_edges(document: Document, section: str, words: list[str], ids: dict[int, str]) -> None:
    words = words[words[0].endswith(":") :]  # the number of a relation
    ends = words if section.endswith("list") else [*words, "", ""][:2]
    source, *targets = (ids[_number_among(ids, end)] for end in ends or [""])
    weight = next(filter(is_number, words[len(ends) :][:1]), None)
    for target in targets:
        document.add_edge(source, target, weight, section.startswith(("edges", "bipartite")))

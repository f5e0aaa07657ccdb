"""Argumentation frameworks: ASPARTIX (.apx), Trivial Graph Format (.tgf) and ICCMA's (.af)."""

import re
from collections.abc import Iterator

from mr_jobs.formats import BadRow, Text
from mr_jobs.formats.discussions.message import ATTACK, INPUT, LinkRow, MessageRow
from mr_jobs.formats.graphs.dialect import Dialect
from mr_jobs.formats.graphs.documents.document import Document
from mr_jobs.formats.graphs.documents.read import read_trivial

_NAME = r'\s*(?:"([^"]+)"|([^\s(),"%]+))\s*'
FACT = re.compile(rf"\s*(?:arg\s*\({_NAME}\)|att\s*\({_NAME},{_NAME}\))\s*\.?\s*")
AF_HEADING = re.compile(r"p\s+af\s+(\d{1,18})\s*$")


def read_framework(text: Text, discussion: str, format: str) -> Iterator[MessageRow]:
    """Attacks may come before their arguments, so the file is held whole."""
    graph = Document(text, Dialect())
    {"tgf": read_trivial, "apx": _read_apx, "af": _read_af}[format](graph)
    links: dict[str, list[LinkRow]] = {name: [] for name in graph.nodes}
    for row, source, target, *_ in graph.edges:
        if unknown := [name for name in (source, target) if name not in links]:
            problem = f"the attack names {unknown[0]!r}, which is not an argument"
            text.reject(BadRow(problem, "Declare it"), row=row)
        else:
            links[source].append(LinkRow(target, ATTACK, INPUT, 1.0))
    return (MessageRow(discussion, name, links=made or None) for name, made in links.items())


def _read_apx(graph: Document) -> None:
    for line in graph.text.lines():
        while (line := line.strip().removeprefix("\ufeff")) and (fact := FACT.match(line)):
            name, *target = filter(None, fact.groups())
            if target:
                graph.add_edge(name, target[0], None)
            else:
                graph.add_nodes([name])
            line = line[fact.end() :]
        if line[:1] not in "%#":
            graph.text.reject(BadRow("expected arg(a). or att(a,b)."), line)


def _read_af(graph: Document) -> None:
    """The heading declares the arguments, as the numbers from 1."""
    for line in graph.text.lines():
        if heading := AF_HEADING.match(line.strip()):
            graph.check_size(int(heading[1]))
            graph.add_nodes(range(1, int(heading[1]) + 1))
        elif len(attack := line.partition("#")[0].split()) == 2:
            graph.add_edge(attack[0], attack[1], None)
        elif attack:
            graph.text.reject(BadRow("expected the numbers of an attacker and its target"), line)

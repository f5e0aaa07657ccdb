"""GML, through NetworkX, once what it would refuse is mended."""

import re
from typing import Any

from mr_jobs.formats import InputError
from mr_jobs.formats.graphs.documents.document import Document, labels_or
from mr_jobs.libraries import import_for

_STUMBLES = (RecursionError, TypeError, AttributeError, ValueError, LookupError)  # on broken files
# What to write for each pattern. Quoted text comes first, so that nothing in it is mended.
_MENDS = {
    r'"[^"]*"': "{}",
    r"\bgraph\s*\[": "{} multigraph 1",  # an edge may be repeated
    r"\bmultigraph\s+\d|#.*": "",
    r"(?<![\w.])\d+(?=[eE][+-]?\d)": "{}.0",
    r"(?<!\w)_|\bkey\b": "x{}",  # names that NetworkX reserves
    r"\b(?:Inf|NaN)\b|[+-](?i:inf|nan)\b": "NAN",
}
_AWKWARD = re.compile("|".join(f"({pattern})" for pattern in _MENDS))


def read_gml(document: Document) -> None:
    text, networkx = document.text, import_for(document.text.name, "networkx")
    content = _AWKWARD.sub(_mended, text.content())
    try:
        graph = networkx.parse_gml(content, label=None)
    except (networkx.NetworkXError, *_STUMBLES) as error:
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"{text.name} is broken ({reason}). Export it again.") from None
    ids: Any = list(graph)
    for key in ("name", "label"):
        ids = labels_or(ids, [label for _, label in graph.nodes(key)])
    id_of = dict(zip(graph, ids, strict=True))
    document.add_nodes(ids, list(graph.nodes.values()))
    text.name += ", among its edges"
    for text.row, (a, b, attributes) in enumerate(graph.edges(data=True), 1):
        document.add_edge(id_of[a], id_of[b], attributes, not graph.is_directed())


def _mended(found: re.Match[str]) -> str:
    template = list(_MENDS.values())[(found.lastindex or 1) - 1]
    return template.format(found[0].replace("\n", " "))

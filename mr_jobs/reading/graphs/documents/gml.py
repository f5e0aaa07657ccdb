"""GML, through NetworkX."""

import re
from typing import Any

from mr_jobs.libraries import import_for
from mr_jobs.reading import InputError
from mr_jobs.reading.graphs.documents.document import Document, labels_or

# What other programs write, and NetworkX would refuse or misread. Quoted text is left alone.
_AWKWARD = re.compile(
    r'"[^"]*"|(?P<graph>\bgraph\s*\[)|(?P<simple>\bmultigraph\s+\d)|(?<![\w.])(?P<digits>\d+)(?=[eE][+-]?\d)'
    r"|(?P<comment>#.*)|(?<!\w)(?P<underscore>_)|(?P<key>\bkey\b)|(?P<odd>\b(?:Inf|NaN)\b|[+-](?i:inf|nan)\b)"
)
_MENDED = {
    "graph": "{} multigraph 1",
    "simple": "",
    "digits": "{}.0",
    "comment": "",
    "underscore": "x_",
    "key": "x_key",
    "odd": "NAN",
}
_OTHER_FAULTS = (RecursionError, TypeError, AttributeError, ValueError, IndexError)  # of NetworkX's


def read_gml(document: Document) -> None:
    text = document.text
    networkx = import_for(text.name, "networkx")
    try:
        graph = networkx.parse_gml(_AWKWARD.sub(_mended, text.content()), label=None)
    except (networkx.NetworkXError, *_OTHER_FAULTS) as error:
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"{text.name} is broken GML ({reason}). Export it again.") from None
    ids: Any = list(graph)
    for key in ("name", "label"):
        ids = labels_or(ids, [label for _, label in graph.nodes(key)])
    id_of = dict(zip(graph, ids, strict=True))
    for node in ids:
        document.add_node(node)
    name = document.weight_among({name for *_, facts in graph.edges(data=True) for name in facts})
    text.name += ", among its edges"
    for text.row, (source, target, facts) in enumerate(graph.edges(data=True), 1):
        document.add_edge(id_of[source], id_of[target], facts.get(name), not graph.is_directed())


def _mended(found: re.Match[str]) -> str:
    return (
        _MENDED[found.lastgroup].format(found[0])
        if found.lastgroup
        else found[0].replace("\n", " ")
    )

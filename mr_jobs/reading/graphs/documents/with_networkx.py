"""GraphML, GEXF and GML, through NetworkX, once what it would refuse or misread is mended."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any, NoReturn
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, tostring
from xml.parsers import expat

from mr_jobs.libraries import import_for
from mr_jobs.reading import InputError, Text
from mr_jobs.reading.graphs.documents.document import Document, labels_or

_NAMESPACES = {
    "graphml": "http://graphml.graphdrawing.org/xmlns",
    "gexf": "http://www.gexf.net/1.2draft",
}
_EDGE_KEYS = {"graphml": "key", "gexf": "graph/attributes[@class='edge']/attribute"}
_ENTITIES = "XML entities are never expanded. Save the file without them."
_ROW = "#"  # no attribute can have this name
# In GML, outside quoted text.
_AWKWARD = re.compile(
    r'"[^"]*"|(?P<graph>\bgraph\s*\[)|(?P<gone>\bmultigraph\s+\d|#.*)|(?<![\w.])(?P<digits>\d+)(?=[eE][+-]?\d)'
    r"|(?P<reserved>(?<!\w)_|\bkey\b)|(?P<odd>\b(?:Inf|NaN)\b|[+-](?i:inf|nan)\b)"
)
_MENDED = {
    "graph": "{} multigraph 1",
    "gone": "",
    "digits": "{}.0",
    "reserved": "x{}",
    "odd": "NAN",
}

warnings.filterwarnings("ignore", module="networkx.readwrite")  # of ports and untyped keys


def read_gml(document: Document) -> None:
    def mended(found: re.Match[str]) -> str:
        return _MENDED.get(found.lastgroup or "", "{}").format(found[0].replace("\n", " "))

    content = _AWKWARD.sub(mended, document.text.content())
    graph = _read(document.text, lambda networkx: networkx.parse_gml(content, label=None))
    ids: Any = list(graph)
    for key in ("name", "label"):
        ids = labels_or(ids, [label for _, label in graph.nodes(key)])
    id_of = dict(zip(graph, ids, strict=True))
    document.add_nodes(ids, list(graph.nodes.values()))
    document.text.name += ", among its edges"
    for document.text.row, (a, b, attributes) in enumerate(graph.edges(data=True), 1):
        document.add_edge(id_of[a], id_of[b], attributes, not graph.is_directed())


def read_xml(document: Document) -> None:
    """NetworkX drops nested graphs, default values and edges that share an id. It refuses mixed
    directions, and types that it lacks. So it gets one flat, directed graph of text values."""
    text, kind, root = document.text, document.dialect.format, _parse(document.text)
    flat = Element(kind, xmlns=_NAMESPACES[kind])
    flat.extend(root.iter("key"))
    graph = SubElement(flat, "graph", edgedefault="directed", defaultedgetype="directed")
    graph.extend(root.iter("attributes"))
    nodes, links = (
        SubElement(graph, tag) if kind == "gexf" else graph for tag in ("nodes", "edges")
    )
    for key in (*root.iter("key"), *root.iter("attribute")):
        name = key.get("attr.name") or key.get("title") or key.get("id", "")
        key.attrib |= {
            "attr.name": f" {name}",
            "title": f" {name}",
            "attr.type": "string",
            "type": "string",
        }
    for node in root.iter("node"):
        SubElement(nodes, "node", id=node.get("id", ""), label=node.get("label", "")).extend(
            _values(node)
        )
    edges = [
        (e, g)
        for g in root.iter("graph")
        for e in (g.iter if kind == "gexf" else g.findall)("edge")
    ]
    for number, (edge, _) in enumerate(edges):
        ends = {end: edge.get(end, "") for end in ("source", "target")}
        SubElement(links, "edge", ends, id=str(number)).extend(_values(edge))
    read = _read(
        text, lambda networkx: getattr(networkx, f"read_{kind}")(io.BytesIO(tostring(flat)))
    )
    document.add_nodes(filter(None, read), [_named(read.nodes[node]) for node in read if node])
    found = read.edges(keys=True, data=True) if read.is_multigraph() else read.edges(data=True)
    given = {int(facts.get("id", rest[-1])): facts for *rest, facts in found}
    defaults = {
        k.get("title"): k.findtext("default")
        for k in root.iterfind(_EDGE_KEYS[kind])
        if k.findtext("default")
    }
    for number, (edge, inner) in enumerate(edges):
        usual = inner.get("edgedefault", inner.get("defaultedgetype", "undirected"))
        is_directed = edge.get("directed", edge.get("type", usual)).lower() in (
            "directed",
            "true",
            "1",
        )
        own = {"weight": edge.get("weight")} if edge.get("weight") else {}
        text.row = int(edge.attrib[_ROW])
        attributes = _named(defaults | given[number]) | own
        document.add_edge(edge.get("source"), edge.get("target"), attributes, not is_directed)


def _values(element: Element) -> list[Element]:
    return [part for part in element if part.tag in ("data", "attvalues")]


def _named(attributes: dict[Any, Any]) -> dict[str, Any]:
    """A space before each name kept it apart from those that NetworkX uses itself."""
    return {name.strip(): value for name, value in attributes.items() if name != "id" and value}


def _read(text: Text, read: Callable[[Any], Any]) -> Any:
    networkx = import_for(text.name, "networkx")
    try:
        return read(networkx)
    except (
        networkx.NetworkXError,
        RecursionError,
        TypeError,
        AttributeError,
        ValueError,
        LookupError,
    ) as error:
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"{text.name} is broken ({reason}). Export it again.") from None


def _parse(text: Text) -> Element:
    """The tree, without namespaces, and with the row of each edge."""
    builder, parser = TreeBuilder(), expat.ParserCreate()

    def refuse(problem: str) -> NoReturn:
        raise text.error(problem, parser.CurrentLineNumber)

    def start(tag: str, attributes: dict[str, str]) -> None:
        if (tag := tag.rpartition(":")[2]) == "hyperedge":
            refuse("a hyperedge joins any number of nodes. Save it as edges of two.")
        kept = {
            name: value
            for name, value in attributes.items()
            if not re.search(":|xmlns|^(start|end|mode)", name)
        }
        builder.start(tag, kept | {_ROW: str(parser.CurrentLineNumber)} if tag == "edge" else kept)

    parser.StartElementHandler, parser.CharacterDataHandler = start, builder.data
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.EntityDeclHandler = lambda *_: refuse(_ENTITIES)
    parser.SkippedEntityHandler = lambda *_: refuse(_ENTITIES)
    try:
        parser.Parse(text.content(), True)
    except (expat.ExpatError, UnicodeError) as error:
        refuse(f"the XML is broken or cut short ({error}). Export or download it again.")
    if len((root := builder.close()).findall("graph")) > 1:
        refuse("the file holds several graphs. Save each in a file of its own.")
    return root

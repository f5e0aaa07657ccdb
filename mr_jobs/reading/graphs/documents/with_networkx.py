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
_ONE_WAY = ("directed", "true", "1")
_STUMBLES = (RecursionError, TypeError, AttributeError, ValueError, LookupError)  # on broken files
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
    edges = [
        (edge, graph)
        for graph in root.iter("graph")
        for edge in (graph.iter("edge") if kind == "gexf" else graph.findall("edge"))
    ]
    flat = io.BytesIO(tostring(_flattened(root, kind, [edge for edge, _ in edges])))
    read = _read(text, lambda networkx: getattr(networkx, f"read_{kind}")(flat))
    document.add_nodes(filter(None, read), [_named(read.nodes[node]) for node in read if node])
    found = read.edges(keys=True, data=True) if read.is_multigraph() else read.edges(data=True)
    given = {int(facts.get("id", rest[-1])): facts for *rest, facts in found}
    keys = root.iterfind(_EDGE_KEYS[kind])
    defaults = {key.get("title"): value for key in keys if (value := key.findtext("default"))}
    for number, (edge, graph) in enumerate(edges):
        usual = graph.get("edgedefault", graph.get("defaultedgetype", "undirected"))
        direction = edge.get("directed", edge.get("type", usual)).lower()
        own = {"weight": edge.get("weight")} if edge.get("weight") else {}
        text.row, ends = int(edge.attrib[_ROW]), (edge.get("source"), edge.get("target"))
        document.add_edge(*ends, _named(defaults | given[number]) | own, direction not in _ONE_WAY)


def _flattened(root: Element, kind: str, edges: list[Element]) -> Element:
    """An edge's id becomes its place among the *edges*."""
    for key in (*root.iter("key"), *root.iter("attribute")):
        name = " " + (key.get("attr.name") or key.get("title") or key.get("id", ""))
        key.attrib |= {"attr.name": name, "title": name, "attr.type": "string", "type": "string"}
    flat = Element(kind, xmlns=_NAMESPACES[kind])
    flat.extend(root.iter("key"))
    nodes = links = SubElement(flat, "graph", edgedefault="directed", defaultedgetype="directed")
    nodes.extend(root.iter("attributes"))
    if kind == "gexf":
        nodes, links = SubElement(nodes, "nodes"), SubElement(links, "edges")
    for node in root.iter("node"):
        names = {name: node.get(name, "") for name in ("id", "label")}
        SubElement(nodes, "node", names).extend(_values(node))
    for number, edge in enumerate(edges):
        ends = {end: edge.get(end, "") for end in ("source", "target")}
        SubElement(links, "edge", ends, id=str(number)).extend(_values(edge))
    return flat


def _values(element: Element) -> list[Element]:
    return [part for part in element if part.tag in ("data", "attvalues")]


def _named(attributes: dict[Any, Any]) -> dict[str, Any]:
    """A space before each name kept it apart from those that NetworkX uses itself."""
    return {name.strip(): value for name, value in attributes.items() if name != "id" and value}


def _read(text: Text, read: Callable[[Any], Any]) -> Any:
    networkx = import_for(text.name, "networkx")
    try:
        return read(networkx)
    except (networkx.NetworkXError, *_STUMBLES) as error:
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

"""GraphML and GEXF. NetworkX drops nested graphs and default values, and refuses mixed edges."""

from collections.abc import Callable
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from mr_jobs.formats import Text
from mr_jobs.formats.graphs.documents.document import Attributes, Document

_ONE_WAY = ("directed", "true", "1")
_ENTITIES = "XML entities are never expanded. Save the file without them."
_ROW = "#"  # no attribute can have this name


def read_xml(document: Document) -> None:
    root = _parse(document.text)
    of_node, of_edge = _attributes_of(root, "node"), _attributes_of(root, "edge")
    nodes = root.findall(".//node[@id]")
    document.add_nodes([node.get("id") for node in nodes], list(map(of_node, nodes)))
    for graph in root.iter("graph"):
        usual = graph.get("edgedefault", graph.get("defaultedgetype", "undirected"))
        for edge in graph.iterfind("edge" if root.tag == "graphml" else ".//edge"):
            is_mutual = edge.get("directed", edge.get("type", usual)).lower() not in _ONE_WAY
            document.text.row = int(edge.attrib[_ROW])
            document.add_edge(edge.get("source"), edge.get("target"), of_edge(edge), is_mutual)


def _attributes_of(root: Element, kind: str) -> Callable[[Element], Attributes]:
    """For a node or an edge. The file declares each attribute's name and default under an id."""
    keys = root.findall(".//key") + root.findall(f".//attributes[@class='{kind}']/attribute")
    names = {key.get("id"): key.get("attr.name") or key.get("title") for key in keys}
    own_keys = [key for key in keys if key.get("for", "all") in (kind, "all")]
    defaults = [(key.get("id"), key.findtext("default")) for key in own_keys]

    def attributes(element: Element) -> Attributes:
        given = [(data.get("key"), data.text) for data in element.findall("data") if not len(data)]
        given += [(it.get("for"), it.get("value")) for it in element.findall("attvalues/attvalue")]
        named = {names.get(key) or key: value for key, value in defaults + given if value}
        return named | {name: value for name in ("label", "weight") if (value := element.get(name))}

    return attributes


def _parse(text: Text) -> Element:
    """The tree, without namespaces, and with the row of each element."""
    builder, parser = TreeBuilder(), expat.ParserCreate()

    def refuse(problem: str) -> NoReturn:
        raise text.error(problem, parser.CurrentLineNumber)

    def start(tag: str, attributes: dict[str, str]) -> None:
        if (tag := tag.rpartition(":")[2]) == "hyperedge":
            refuse("a hyperedge joins any number of nodes. Save it as edges of two.")
        builder.start(tag, attributes | {_ROW: str(parser.CurrentLineNumber)})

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

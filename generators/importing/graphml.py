"""GraphML, with the labels of the Topology Zoo, networkx, Gephi and yEd."""

from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from generators.formats.documents import too_deep
from generators.importing.graphs import RawGraph
from solvers.model import InputError
from solvers.model.limits import MOST_DEPTH

_CHUNK = 2**20


def parse_graphml(text: str) -> RawGraph:
    """The nodes and edges of a GraphML file."""
    if "<!ENTITY" in text:
        raise InputError("declares XML entities, which can expand without bound; remove them")
    graph, graphs = RawGraph(), 0
    label_keys: dict[str, str] = {}
    for tag, element in _elements(text.lstrip()):
        try:
            if tag == "key" and element.get("for", "all") in ("node", "all"):
                label_keys[element.get("attr.name", "").lower()] = element.attrib["id"]
            elif tag == "node":
                graph.add_node(element.attrib["id"], _label(element, label_keys))
            elif tag == "edge":
                graph.add_link(element.attrib["source"], element.attrib["target"])
            elif tag == "graph":
                graph.directed, graphs = element.get("edgedefault") == "directed", graphs + 1
            elif tag == "hyperedge":
                raise InputError("has a hyperedge; replace it by links")
            else:
                continue
        except KeyError as key:
            raise InputError(f"a <{tag}> has no {key} attribute; add it") from None
        element.clear()
    if graphs != 1:
        raise InputError(f"holds {graphs} graphs; a GraphML file should have one, without groups")
    return graph


def _elements(text: str) -> Iterator[tuple[str, Element]]:
    """As they close, with their tags free of namespaces."""
    parser: ElementTree.XMLPullParser[Element] = ElementTree.XMLPullParser(("start", "end"))
    depth = 0
    try:
        for start in range(0, len(text) + _CHUNK, _CHUNK):
            if start < len(text):
                parser.feed(text[start : start + _CHUNK])
            else:
                parser.close()
            for event, element in parser.read_events():  # type: ignore[misc]
                depth += 1 if event == "start" else -1
                if depth > MOST_DEPTH:
                    raise too_deep()
                if event == "end" and isinstance(element, Element):
                    yield element.tag.rpartition("}")[2], element
    except ElementTree.ParseError as error:
        raise InputError(f"not valid XML: {error}; check the file there") from None


def _label(node: Element, label_keys: dict[str, str]) -> str | None:
    data = {child.get("key"): child.text for child in node.findall("{*}data")}
    named = (data.get(label_keys[name]) for name in ("label", "name") if name in label_keys)
    return next(filter(None, named), None) or node.findtext(".//{*}NodeLabel")

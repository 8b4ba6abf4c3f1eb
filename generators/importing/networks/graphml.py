"""GraphML, with the labels of the Topology Zoo, networkx, Gephi and yEd, and yEd's groups."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from generators.importing.graphs import RawGraph
from generators.importing.source import Fit, Source
from generators.importing.xml_elements import attribute, elements
from solvers.model import InputError


def fit(source: Source) -> Fit:
    """By its outermost tag."""
    return Fit.sure_if(source.xml_root == "graphml")


def read(source: Source) -> RawGraph:
    """The nodes and edges of all groups make one graph."""
    graph, groups, defaults = RawGraph(), [], []
    keys = defaultdict(list)  # networkx writes a key for each type that an attribute has
    own_directions = []
    for parent, tag, element in elements(source.text):
        if tag == "key" and element.get("for", "all") in ("node", "all"):
            keys[element.get("attr.name", "").lower()].append(attribute(element, "id"))
        elif (parent, tag) == ("graph", "node"):
            graph.add_node(attribute(element, "id"), _label(element, keys["label"] + keys["name"]))
            if element.find("{*}graph") is not None:
                groups.append(element.attrib["id"])
        elif (parent, tag) == ("graph", "edge"):
            graph.add_link(attribute(element, "source"), attribute(element, "target"))
            own_directions.append(element.get("directed"))
        elif tag == "graph":
            if parent != "node":
                defaults.append(element.get("edgedefault") == "directed")
        elif tag in ("hyperedge", "locator"):
            raise InputError(f"has a {tag}; replace it by nodes and links")
        elif tag in ("node", "edge") and parent == "graphml":
            raise InputError(f"has a <{tag}> outside the <graph>; move it inside")
        else:
            continue
        element.clear()
    if len(defaults) != 1:
        raise InputError(f"holds {len(defaults)} graphs; a GraphML file should have one")
    graph.set_direction(
        own.lower() in ("true", "1") if own else defaults[0] for own in own_directions
    )
    graph.drop_groups(groups)
    return graph


def _label(node: Element, keys: list[str]) -> str | None:
    data = {child.get("key"): child.text for child in node.findall("{*}data")}
    texts = [data.get(key) for key in keys]
    texts += [label.text for label in node.iterfind(".//{*}NodeLabel")]
    texts += [k.get("Text") or k.findtext("{*}Label.Text") for k in node.iterfind(".//{*}Label")]
    return next((text for text in texts if text and text.strip()), None)

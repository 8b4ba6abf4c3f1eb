"""Gephi's GEXF. networkx refuses versions it does not know, and mixed directions."""

from collections import Counter

from generators.importing.graphs import RawGraph, check_count
from generators.importing.source import Fit, Source
from generators.importing.tables.numbers import is_whole
from generators.importing.xml_elements import attribute, elements
from solvers.model import InputError
from solvers.model.errors import located


def fit(source: Source) -> Fit:
    """By its outermost tag."""
    return Fit.sure_if(source.xml_root == "gexf")


def read(source: Source) -> RawGraph:
    """Nodes are named by their labels, or else by their ids."""
    graph, groups, types, defaults = RawGraph(), [], [], []
    for parent, tag, element in elements(source.text):
        if tag == "node":
            graph.add_node(attribute(element, "id"), element.get("label"))
            if element.find("{*}nodes") is not None:
                groups.append(element.attrib["id"])
        elif tag == "edge":
            graph.add_link(attribute(element, "source"), attribute(element, "target"))
            types.append(element.get("type"))
        elif tag in ("nodes", "edges") and is_whole(count := element.get("count", "")):
            children = Counter(child.tag.rpartition("}")[2] for child in element)[tag[:-1]]
            if parent != "graph" or int(count) != len(graph.labels) or tag == "edges":
                with located(f"<{tag}>"):
                    check_count(int(count), children, tag)
        elif tag == "graph":
            defaults.append(element.get("defaultedgetype", "undirected"))
            if element.get("mode") == "dynamic":
                graph.remarks.append("the graph changes over time; took all links it ever has")
        else:
            continue
        element.clear()
    if len(defaults) != 1:
        raise InputError(f"holds {len(defaults)} graphs; a GEXF file should have one")
    graph.set_direction((own or defaults[0]).lower() != "undirected" for own in types)
    graph.drop_groups(groups)
    return graph

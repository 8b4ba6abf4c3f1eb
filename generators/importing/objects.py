"""A network that is a networkx graph, and not a file."""

from collections import Counter
from typing import Any

import networkx as nx

from generators.importing.graphs import RawGraph
from solvers.model import InputError
from solvers.model.errors import shown
from solvers.model.network import clean_name


def graph_from_networkx(original: "nx.Graph[Any]") -> RawGraph:
    """Return the graph with each node named by its text, as in `Network.from_networkx`."""
    names = {node: clean_name(str(node)) for node in original}
    if len(set(names.values())) < len(names):
        shared_name, _ = Counter(names.values()).most_common(1)[0]
        raise InputError(f"two nodes read {shown(shared_name)} as text; relabel one")

    graph = RawGraph(directed=original.is_directed(), format="a networkx graph")
    for name in names.values():
        graph.add_node(name)
    attribute_names: dict[str, Any] = {}
    for a, b, attributes in original.edges(data=True):
        graph.add_link(names[a], names[b])
        attribute_names.update(attributes)
    graph.ignore_attributes(attribute_names)
    return graph

"""JSON with nodes and links, as networkx, D3 and Cytoscape write it."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from generators.formats.documents import list_at, mapping_of
from generators.importing.graphs import Link, RawGraph
from generators.importing.source import Fit, Source
from generators.importing.tables.table import ENDS, columns_of
from solvers.model import InputError
from solvers.model.errors import listed, located, shown
from solvers.model.network import node_name, node_pair

_UNREAD = ("calls", "demands", "traffic", "faults", "edges")


def fit(source: Source) -> Fit:
    """Any JSON that no other format has claimed."""
    return Fit.sure_if(source.is_json)


def read(source: Source) -> RawGraph:
    """An instance file has the same `links`, so it can serve as a network too."""
    fields = mapping_of({"links": source.json} if isinstance(source.json, list) else source.json)
    graph = graph_of(fields)
    inner = fields["graph"] if isinstance(fields.get("graph"), dict) else {}
    unread = [key for key in _UNREAD if fields.get(key) or inner.get(key)]
    if unread := [key for key in unread if key != "edges" or "links" in fields]:
        graph.remarks.append(f"took only the network, and ignored its {listed(unread)}")
    if isinstance(fields.get("meta"), dict):
        dropped = fields["meta"].get("dropped_links")
        graph.dropped_links = dropped if isinstance(dropped, list) else []
    return graph


def graph_of(document: object) -> RawGraph:
    """From the parsed JSON."""
    fields = _as_node_link(mapping_of(document))
    key = "links" if "links" in fields else "edges"
    if key not in fields:
        raise InputError("has neither links nor edges; save it with networkx.node_link_data")
    is_directed = (
        fields.get("directed") in (True, "true") or fields.get("direction") == "bidirected"
    )
    graph = RawGraph(directed=is_directed, lists_nodes=bool(fields.get("nodes")))
    links, are_integers = [], True
    for index, link in enumerate(list_at(fields, key)):
        with located(f"{key}[{index}]"):
            ends = _ends(link)
            links.append((_id(ends[0]), _id(ends[1])))
            are_integers &= all(isinstance(end, int) for end in ends)
    ids = _add_nodes(graph, list_at(fields, "nodes"))
    if ids and are_integers:
        links = _by_position(graph, links, list_at(fields, "nodes"))
    for link in links:
        (graph.add_link if ids else graph.join)(*link)
    if "adjacency" in fields and not is_directed:
        graph.merge_opposites()
    return graph


def _as_node_link(fields: Mapping[str, Any]) -> Mapping[str, Any]:
    """From networkx's cytoscape_data and adjacency_data."""
    if "links" in fields or "edges" in fields:
        return fields
    if isinstance(parts := fields.get("elements"), dict):
        return dict(fields) | {
            key: [mapping_of(item).get("data") for item in list_at(parts, key)]
            for key in ("nodes", "edges")
        }
    if "adjacency" not in fields:
        return fields
    nodes, lists = list_at(fields, "nodes"), list_at(fields, "adjacency")
    if len(nodes) != len(lists) or not all(isinstance(each, list) for each in lists):
        raise InputError("adjacency: needs a list of neighbours for each node; check the file")
    links = [
        (mapping_of(node).get("id"), mapping_of(neighbor).get("id"))
        for node, neighbors in zip(nodes, lists, strict=True)
        for neighbor in neighbors
    ]
    return {**fields, "links": links}


def _add_nodes(graph: RawGraph, nodes: list[Any]) -> list[str]:
    found = []
    has_ids = any(isinstance(node, dict) and "id" in node for node in nodes)
    for index, node in enumerate(nodes):
        with located(f"nodes[{index}]"):
            if not isinstance(node, dict):
                found.append((_id(node), None))
            elif has_ids:
                found.append((_id(node.get("id")), node.get("label", node.get("name"))))
            else:
                found.append((_id(node.get("name", node.get("label", index))), None))
    # Ids are the names, as in networkx, unless they are mere numbers.
    are_numbers = all(id_.isdecimal() for id_, _ in found)
    for id_, label in found:
        graph.add_node(id_, str(label) if are_numbers and label is not None else None)
    return [id_ for id_, _ in found]


def _by_position(graph: RawGraph, links: list[Link], nodes: list[Any]) -> list[Link]:
    """In D3 and early networkx, a link's numbers are places in the list of nodes."""
    places = {str(place): id_ for place, id_ in enumerate(graph.labels)}
    ends = {end for link in links for end in link}
    if not ends <= places.keys() or all(places[end] == end for end in ends):
        return links
    has_ids = isinstance(nodes[0], dict) and "id" in nodes[0]
    if ends <= graph.labels.keys():
        if has_ids or not isinstance(nodes[0], dict):
            return links
        raise InputError(
            f"reads two ways, since {shown(min(e for e in ends if places[e] != e))} in a link may "
            "be a node's name or its place in the list; give each node an id"
        )
    if has_ids and not ends.isdisjoint(graph.labels):
        return links  # one of them is wrong, which is reported later
    if has_ids:
        graph.remarks.append("took the links' numbers for places in the list of nodes, from 0")
    return [(places[a], places[b]) for a, b in links]


def _ends(link: object) -> list[object]:
    if not isinstance(link, dict):
        return list(node_pair(link))
    return [link.get(key) for key in _end_keys(tuple(link))]


@lru_cache(maxsize=100)
def _end_keys(keys: tuple[str, ...]) -> list[str]:
    columns = columns_of(keys, ENDS)
    for role, found in columns.items():
        if len(found) > 1 and role not in keys:
            names = listed([shown(keys[column]) for column in found])
            raise InputError(f"{names} could each be the {role}; call one of them {role}")
    return [
        role if role in keys or role not in columns else keys[columns[role][0]] for role in ENDS
    ]


def _id(value: Any) -> str:
    return str(tuple(value)) if isinstance(value, list) else node_name(value)

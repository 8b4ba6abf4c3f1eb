"""JSON with nodes and links, as networkx, D3 and Cytoscape write it."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from generators.formats.documents import list_at, mapping_of
from generators.importing.graphs import RawGraph
from generators.importing.source import Fit, Source
from generators.importing.tables.table import ENDS, columns_of
from solvers.model import InputError
from solvers.model.errors import listed, located, shown
from solvers.model.network import clean_name, node_name, node_pair

_NAMING = re.compile(r"(id|name|label|key|index|node)$", re.IGNORECASE)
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
    ends = []
    for index, link in enumerate(list_at(fields, key)):
        with located(f"{key}[{index}]"):
            ends += [(_id(end), isinstance(end, int)) for end in _ends(link)]
    nodes = [node if isinstance(node, dict) else {"id": node} for node in list_at(fields, "nodes")]
    _add_nodes(graph, nodes, {end for end, _ in ends}, all(is_integer for _, is_integer in ends))
    ids = [end for end, _ in ends]
    places = {str(place): id_ for place, id_ in enumerate(graph.labels)}
    if nodes and graph.labels.keys().isdisjoint(ids) and places.keys() >= set(ids):
        # So did early networkx.
        graph.remarks.append("took the links' numbers for places in the list of nodes, from 0")
        ids = [places[end] for end in ids]
    for a, b in zip(ids[::2], ids[1::2], strict=True):
        (graph.add_link if nodes else graph.join)(a, b)
    if "adjacency" in fields and not is_directed:
        graph.merge_opposites()
    return graph


def _as_node_link(fields: Mapping[str, Any]) -> Mapping[str, Any]:
    """From networkx's cytoscape_data and adjacency_data, or from inside a `graph`."""
    if "links" in fields or "edges" in fields:
        return fields
    if isinstance(inner := fields.get("graph"), dict) and "nodes" in inner:
        return inner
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


def _add_nodes(
    graph: RawGraph, nodes: list[dict[str, Any]], ends: set[str], are_integers: bool
) -> None:
    key = "id" if any("id" in node for node in nodes) else _id_key(nodes, ends, are_integers)
    ids = []
    for index, node in enumerate(nodes):
        with located(f"nodes[{index}]"):
            ids.append(_id(node.get(key) if key else index))
    # Ids are the names, as in networkx, unless they are mere numbers.
    are_numbers = all(id_.isdecimal() for id_ in ids)
    for id_, node in zip(ids, nodes, strict=True):
        label = node.get("label", node.get("name"))
        graph.add_node(id_, str(label) if are_numbers and label is not None else None)


def _id_key(nodes: list[dict[str, Any]], ends: set[str], are_integers: bool) -> str:
    """What the links call nodes without ids by. With no key, it is their places, as in D3."""
    places = [str(place) for place in range(len(nodes))]
    keys = [key for key in (nodes[0] if nodes else ()) if _NAMING.search(key)]
    values = {key: [clean_name(str(node.get(key))) for node in nodes] for key in keys}
    for key in (key for key in keys if ends <= set(values[key])):
        is_label = key.lower() in ("name", "label") and are_integers
        if is_label and values[key] != places and ends <= set(places):
            raise InputError(
                f"reads two ways, since a number in a link may be a node's {key} or its place in "
                "the list; give each node an id"
            )
        return key
    return "" if ends <= set(places) or not keys else keys[0]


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

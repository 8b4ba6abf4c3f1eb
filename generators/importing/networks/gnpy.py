"""GNPy topologies: ROADMs are nodes, and each chain of fibres and amplifiers is a link."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from generators.formats.documents import list_at, mapping_of
from generators.importing.graphs import RawGraph
from generators.importing.source import Fit, Source
from solvers.model import InputError
from solvers.model.errors import listed, located, shown, unknown
from solvers.model.network import node_name

_SITES = ("Roadm", "Transceiver")
_FIBRES = ("Fiber", "RamanFiber")
_TYPES = (*_SITES, *_FIBRES, "Edfa", "Multiband_amplifier", "Fused")


def fit(source: Source) -> Fit:
    """JSON with a list of elements."""
    is_object = source.is_json and isinstance(source.json, dict)
    return Fit.sure_if(is_object and isinstance(_topology(source).get("elements"), list))


def read(source: Source) -> RawGraph:
    """A transceiver belongs to its ROADM. One that lies at the end of a fibre is a node."""
    fields = _topology(source)
    types = _types(fields)
    following = _connections(fields, types)
    graph, used = RawGraph(directed=True), set[str]()
    local, links = defaultdict(set), []
    for start in (uid for uid, kind in types.items() if kind in _SITES):
        for first in following[start]:
            chain = _chain(first, types, following)
            used.update(chain)
            end, has_fibre = chain[-1], any(types[uid] in _FIBRES for uid in chain)
            if has_fibre or types[start] == types[end]:
                links.append((start, end))
            else:
                roadm, transceiver = sorted((start, end), key=types.__getitem__)
                local[transceiver].add(roadm)
    linked = {end for link in links for end in link}
    for uid, kind in types.items():
        if kind == "Roadm" or (kind in _SITES and (uid in linked or uid not in local)):
            graph.add_node(uid)
            links += [arc for roadm in sorted(local[uid]) for arc in ((uid, roadm), (roadm, uid))]
            graph.aliases.append((re.sub(r"(?i)^(roadm|trx)[ _-]+", "", uid), uid))
        else:
            graph.aliases += [(uid, roadm) for roadm in local[uid]]
    for link in links:
        graph.add_link(*link)
    if idle := [
        shown(uid) for uid, kind in types.items() if kind not in _SITES and uid not in used
    ]:
        graph.remarks.append(f"skipped elements that no ROADM leads to: {listed(idle)}")
    return graph


def _topology(source: Source) -> Mapping[str, Any]:
    fields = mapping_of(source.json)
    return mapping_of(fields.get("gnpy-network-topology:topology", fields))


def _types(fields: Mapping[str, Any]) -> dict[str, str]:
    types: dict[str, str] = {}
    for index, element in enumerate(list_at(fields, "elements")):
        with located(f"elements[{index}]"):
            uid = node_name(mapping_of(element).get("uid"))
            if uid in types:
                raise InputError(f"two elements have the uid {shown(uid)}; give each its own")
            types[uid] = str(element.get("type")).rpartition(":")[2]
            if types[uid] not in _TYPES:
                raise unknown("type", types[uid], _TYPES)
    return types


def _connections(fields: Mapping[str, Any], types: dict[str, str]) -> dict[str, list[str]]:
    following: dict[str, dict[str, None]] = {uid: {} for uid in types}
    entered: set[str] = set()
    for index, connection in enumerate(list_at(fields, "connections")):
        with located(f"connections[{index}]"):
            a, b = (node_name(mapping_of(connection).get(key)) for key in ("from_node", "to_node"))
            for uid in (uid for uid in (a, b) if uid not in types):
                raise unknown("element", uid, list(types)[:10_000])
            if b in entered and types[b] not in _SITES and b not in following[a]:
                raise InputError(f"two connections enter {shown(b)}; join lines only at a ROADM")
        following[a][b] = None
        entered.add(b)
    return {uid: list(after) for uid, after in following.items()}


def _chain(first: str, types: dict[str, str], following: dict[str, list[str]]) -> list[str]:
    """Up to the next site. It cannot circle, since one connection enters each element."""
    chain = [first]
    while types[last := chain[-1]] not in _SITES:
        if len(following[last]) != 1:
            raise InputError(
                f"connections: {len(following[last])} of them leave {shown(last)}; "
                "connect it to one next element"
            )
        chain += following[last]
    return chain

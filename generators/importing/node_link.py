"""networkx's node-link JSON, which is also how topohub keeps its networks."""

import json
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

from generators.formats.documents import list_at, mapping_of
from generators.importing.graphs import RawGraph
from solvers.model import InputError
from solvers.model.errors import located
from solvers.model.network import node_name, node_pair


def parse_node_link(document: object) -> RawGraph:
    """An instance file has the same `links`, so it can serve as a network too."""
    fields = mapping_of(document)
    key = "links" if "links" in fields else "edges"
    if key not in fields:
        raise InputError("has neither links nor edges; save it with networkx.node_link_data")
    graph = RawGraph(
        directed=fields.get("directed") is True or fields.get("direction") == "bidirected"
    )
    nodes = []
    for index, node in enumerate(list_at(fields, "nodes")):
        with located(f"nodes[{index}]"):
            nodes.append((_id(mapping_of(node).get("id")), node.get("label", node.get("name"))))
    # Ids are the names, as in networkx, unless they are mere numbers.
    are_numbers = all(id_.isdecimal() for id_, _ in nodes)
    for id_, label in nodes:
        graph.add_node(id_, str(label) if are_numbers and label is not None else None)
    for index, link in enumerate(list_at(fields, key)):
        with located(f"{key}[{index}]"):
            ends = (link.get("source"), link.get("target")) if isinstance(link, dict) else link
            a, b = map(_id, node_pair(ends))
        for end in (end for end in (a, b) if not nodes and end not in graph.labels):
            graph.add_node(end)
        graph.add_link(a, b)
    return graph


def _id(value: Any) -> str:
    return str(tuple(value)) if isinstance(value, list) else node_name(value)


@cache
def topohub_files() -> dict[str, Traversable]:
    """By topohub's keys, such as topozoo/Abilene and sndlib/polska."""
    found, waiting = {}, [("", files("topohub") / "data")]
    while waiting:
        prefix, folder = waiting.pop()
        for entry in folder.iterdir():
            if entry.name.endswith(".json"):
                found[prefix + entry.name.removesuffix(".json")] = entry
            elif entry.is_dir():
                waiting.append((f"{prefix}{entry.name}/", entry))
    return dict(sorted(found.items()))


def topohub_names(group: str) -> list[str]:
    """The networks of one of its data sets, such as sndlib."""
    return [key.partition("/")[2] for key in topohub_files() if key.startswith(f"{group}/")]


def topohub_source(key: str) -> str:
    """What the network is, for an instance's `meta`."""
    group, _, name = key.partition("/")
    if group == "topozoo":
        return (
            f"topohub's reduced version of {name} from the Internet Topology Zoo, "
            "without any nodes that have no coordinates"
        )
    return f"SNDlib, {name}, through topohub" if group == "sndlib" else f"topohub, {key}"


def topohub_graph(key: str) -> RawGraph:
    """With its demands, if it has any."""
    # topohub.get would leave the file open, and decode it by the locale.
    document = json.loads(topohub_files()[key].read_bytes())
    graph = parse_node_link(document)
    for source, demands in document["graph"]["demands"].items():
        wanted = (
            (target, size) for target, size in demands.items() if size > 0 and target != source
        )
        graph.demands += [(source, target, size) for target, size in wanted]
    return graph

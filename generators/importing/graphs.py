"""A graph as a file has it, and the way from there to a network."""

import unicodedata
from collections import Counter
from dataclasses import dataclass, field

import networkx as nx

from generators.importing.extraction import extract_rings
from solvers.model import InputError, Network
from solvers.model.errors import listed, shown
from solvers.model.limits import MOST_LINKS, MOST_NODES
from solvers.model.network import MeshError, clean_name

Link = tuple[str, str]


@dataclass
class RawGraph:
    """Node ids with their labels, and links between ids, in the file's order."""

    labels: dict[str, str] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    directed: bool = False
    demands: list[tuple[str, str, float]] = field(default_factory=list)

    def add_node(self, id_: str, label: str | None = None) -> None:
        """Without a label, the id names it."""
        if id_ in self.labels:
            raise InputError(f"two nodes have the id {shown(id_)}; give each its own")
        if len(self.labels) == MOST_NODES:
            raise InputError(f"has more nodes than the limit of {MOST_NODES:,}; split it")
        self.labels[id_] = clean_name(label or "") or clean_name(id_)

    def add_link(self, a: str, b: str) -> None:
        """Between two ids, which need not be known yet."""
        if len(self.links) == MOST_LINKS:
            raise InputError(f"has more links than the limit of {MOST_LINKS:,}; split it")
        self.links.append((a, b))

    def names(self) -> dict[str, str]:
        """By id. Nodes that share a label stay distinct, as "label #id"."""
        uses = Counter(self.labels.values())
        names = {
            i: f"{label} #{i}" if uses[label] > 1 else label for i, label in self.labels.items()
        }
        if len(set(names.values())) < len(names):
            return {i: f"{label} #{i}" for i, label in self.labels.items()}
        return names


@dataclass(frozen=True)
class Cleaned:
    """`changes` says, in sentences, how the network differs from the graph."""

    network: Network
    changes: list[str]
    dropped_links: list[Link]


def clean(graph: RawGraph, extract: bool) -> Cleaned:
    """Merge parallel links, drop loops and isolated nodes, and with `extract` cut a mesh down."""
    names = graph.names()
    for end in (end for link in graph.links for end in link if end not in names):
        raise InputError(f"a link ends at {shown(end)}, which is no node's id; add the node")
    named = [(names[a], names[b]) for a, b in graph.links]
    links: dict[frozenset[str], Link] = {}
    seen: set[object] = set()
    parallel, loops = [], []
    for link in named:
        key = link if graph.directed else frozenset(link)
        if link[0] == link[1]:
            loops.append(shown(link[0]))
        elif key in seen:
            parallel.append(link)
        else:
            links.setdefault(frozenset(link), link)
        seen.add(key)
    linked = {end for link in links for end in link}
    remarks = {
        "renamed nodes that share a label": [
            shown(n) for i, n in names.items() if n != graph.labels[i]
        ],
        f"merged {len(parallel)} parallel links": [link_text(link) for link in parallel],
        "dropped links from a node to itself": loops,
        "kept apart nodes whose names look alike": _lookalikes(list(names.values())),
        "dropped isolated nodes": [shown(name) for name in names.values() if name not in linked],
    }
    changes = [f"{what}: {listed(which)}" for what, which in remarks.items() if which]
    kept, dropped = list(links.values()), list[Link]()
    if extract and kept:
        kept, dropped = _extracted(kept)
    try:
        network = Network(kept)
    except MeshError as error:
        raise InputError(f"{error}, or let --extract do so") from None
    if dropped:
        changes.append(
            f"dropped {len(dropped)} links to leave {network.ring_count} rings: "
            f"{listed([link_text(link) for link in dropped], 200)}"
        )
    return Cleaned(network, changes, dropped)


def link_text(link: Link) -> str:
    """As a message quotes it."""
    return f"{shown(link[0])}–{shown(link[1])}"


def _lookalikes(names: list[str]) -> list[str]:
    """Such as Bern, BERN and "Bern.", where a typing slip is likelier than three places."""
    plain = [unicodedata.normalize("NFKC", name).casefold().rstrip(".") for name in names]
    uses = Counter(plain)
    return [shown(name) for name, key in zip(names, plain, strict=True) if uses[key] > 1]


def _extracted(links: list[Link]) -> tuple[list[Link], list[Link]]:
    """Of a disconnected graph, the largest part is kept."""
    nodes = max(nx.connected_components(nx.Graph(links)), key=len)
    kept = extract_rings([link for link in links if link[0] in nodes])
    chosen = set(kept)
    return kept, [link for link in links if link not in chosen]

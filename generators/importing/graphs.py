"""A graph as a file has it, and the way from there to a network."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import networkx as nx
from networkx.utils import UnionFind

from generators.importing.extraction import extract_rings
from generators.importing.tables.table import Table
from solvers.model import InputError, Network
from solvers.model.errors import listed, shown
from solvers.model.limits import MOST_CALLS, MOST_LINKS, MOST_NODES
from solvers.model.network import MeshError, clean_name

Link = tuple[str, str]


@dataclass
class RawGraph:
    """Node ids with their labels, and links between ids, in the file's order.

    `remarks` say what the reader passed over, and `doubts` how else the file could be read.
    `aliases` are further names, with their ids, by which calls may know the nodes.
    """

    labels: dict[str, str] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    directed: bool = False
    demands: list[tuple[str, str, float]] = field(default_factory=list)
    demand_sheets: dict[str, Table] = field(default_factory=dict)
    aliases: list[tuple[str, str]] = field(default_factory=list)
    dropped_links: list[Link] = field(default_factory=list)  # by an earlier --extract
    lists_nodes: bool = True
    format: str = ""
    remarks: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def add_node(self, id_: str, label: str | None = None) -> None:
        """Without a label, the id names it."""
        if id_ in self.labels:
            raise InputError(f"two nodes have the id {shown(id_)}; give each its own")
        if len(self.labels) == MOST_NODES:
            raise _too_many("nodes", MOST_NODES)
        self.labels[id_] = clean_name(label or "") or clean_name(id_)

    def note_node(self, id_: str) -> None:
        """In formats where naming a node is enough."""
        if id_ not in self.labels:
            self.add_node(id_)

    def add_numbered_nodes(self, count: int, first: int) -> None:
        """In formats that only count them."""
        if count > MOST_NODES:
            raise _too_many("nodes", MOST_NODES)
        self.labels |= {id_: id_ for id_ in map(str, range(first, first + count))}
        self.lists_nodes = True

    def add_link(self, a: str, b: str) -> None:
        """Between two ids, which need not be known yet."""
        if len(self.links) == MOST_LINKS:
            raise _too_many("links", MOST_LINKS)
        self.links.append((a, b))

    def add_known_link(self, a: str, b: str) -> None:
        """Between nodes that the file has declared by now."""
        for end in (end for end in (a, b) if end not in self.labels):
            raise _no_node(end)
        self.add_link(a, b)

    def join(self, a: str, b: str) -> None:
        """Add a link, and those of its ends that are new."""
        self.note_node(a)
        self.note_node(b)
        self.add_link(a, b)

    def add_demand(self, source: str, target: str, size: float) -> None:
        """Between two ids."""
        if len(self.demands) == MOST_CALLS:
            raise _too_many("demands", MOST_CALLS)
        self.demands.append((source, target, size))

    def merge_opposites(self) -> None:
        """In formats that list a link at both of its ends, it is no parallel link."""
        waiting: Counter[Link] = Counter()
        links = []
        for a, b in self.links:
            if waiting[b, a]:
                waiting[b, a] -= 1
            else:
                waiting[a, b] += 1
                links.append((a, b))
        self.links = links

    def set_direction(self, are_directed: Iterable[bool]) -> None:
        """From that of each link."""
        kinds = set(are_directed)
        self.directed = True in kinds
        if len(kinds) == 2:
            self.remarks.append("some links are directed and some are not; took all as directed")

    def drop_groups(self, ids: Collection[str]) -> None:
        """A box that is drawn round nodes is no node."""
        names = {id_: shown(self.labels.pop(id_)) for id_ in ids}
        for end in (end for link in self.links for end in link if end in names):
            raise InputError(f"a link ends at the group {names[end]}; draw it to a node inside")
        if names:
            self.remarks.append(f"took the nodes out of their groups: {listed([*names.values()])}")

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
    if graph.demands and not graph.links:
        raise InputError("has demands but no links; give it after --calls, with a network's file")
    names = graph.names()
    for end in (end for link in graph.links for end in link if end not in names):
        raise _no_node(end)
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
    arcs = set(named) if graph.directed else set()
    one_way = [link for link in links.values() if arcs and link[::-1] not in arcs]
    remarks = {
        "renamed nodes that share a label": [
            shown(n) for i, n in names.items() if n != graph.labels[i]
        ],
        f"merged {len(parallel)} parallel links": [link_text(link) for link in parallel],
        "dropped links from a node to itself": loops,
        "took both ways the links that are listed one way": [
            link_text(link) for link in one_way if len(one_way) < len(links)
        ],
        "kept apart nodes whose names look alike": _lookalikes(list(names.values())),
        "dropped isolated nodes": [shown(name) for name in names.values() if name not in linked],
    }
    changes = graph.remarks + graph.doubts
    changes += [f"{what}: {listed(which)}" for what, which in remarks.items() if which]
    kept, dropped = list(links.values()), list[Link]()
    if extract and kept:
        kept, dropped = _extracted(kept)
    try:
        network = Network(kept)
    except InputError as error:
        cure = ", or let --extract do so" if isinstance(error, MeshError) else ""
        doubts = "".join(f". Note: {doubt}" for doubt in graph.doubts)
        raise InputError(f"{error}{cure}{doubts}") from None
    if dropped:
        changes.append(
            f"dropped {len(dropped)} links to leave {network.ring_count} rings: "
            f"{listed([link_text(link) for link in dropped], 200)}"
        )
    return Cleaned(network, changes, dropped)


def is_connected(links: Collection[Link]) -> bool:
    """Do the links make one network?"""
    parts: UnionFind[str] = UnionFind()
    for link in links:
        parts.union(*link)
    return len({parts[a] for a, _ in links}) == 1


def check_count(stated: int, found: int, what: str) -> None:
    """Refuse a file that does not hold what it counts."""
    if stated != found:
        raise InputError(
            f"counts {stated} {what}, but there are {found}; "
            "correct the count, or check that the file is whole"
        )


def link_text(link: Link) -> str:
    """As a message quotes it."""
    return f"{shown(link[0])}–{shown(link[1])}"


def _too_many(what: str, most: int) -> InputError:
    return InputError(f"has more {what} than the limit of {most:,}; split it")


def _no_node(end: str) -> InputError:
    return InputError(f"a link ends at {shown(end)}, which is no node's id; add the node")


def _lookalikes(names: list[str]) -> list[str]:
    """Such as Bern, BERN and "Bern.", where a typing slip is likelier than three places."""
    plain = [unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:") for name in names]
    uses = Counter(plain)
    return [shown(name) for name, key in zip(names, plain, strict=True) if uses[key] > 1]


def _extracted(links: list[Link]) -> tuple[list[Link], list[Link]]:
    """Of a disconnected graph, the largest part is kept."""
    nodes = max(nx.connected_components(nx.Graph(links)), key=len)
    kept = extract_rings([link for link in links if link[0] in nodes])
    chosen = set(kept)
    return kept, [link for link in links if link not in chosen]

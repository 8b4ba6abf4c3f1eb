"""A connected graph whose blocks are rings or bridges."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from solvers.model.arrays import Ints, freeze, ints
from solvers.model.dfs import depth_first_search, find_blocks
from solvers.model.errors import InputError, listed, shown
from solvers.model.limits import MOST_NODES

if TYPE_CHECKING:
    import networkx as nx

NodeName = str | int | float
_PAIR_TYPES = (tuple, list, np.ndarray)


def clean_name(name: str) -> str:
    """Trimmed, and with accents composed, which macOS does not always do."""
    if name.isascii():
        return name.strip()
    return unicodedata.normalize("NFC", name.strip().strip("\u200b\ufeff"))


def node_name(value: object) -> str:
    """Node names are text; a number stands for its text."""
    if isinstance(value, str) and (name := clean_name(value)):
        return name
    if isinstance(value, Real) and not isinstance(value, bool):
        return str(value)
    raise InputError(f"{shown(value)} is not a node name; use non-empty text or a number")


class MeshError(InputError):
    """Some link lies on two cycles."""


class Network:
    """A network of rings and bridges, given by its links.

    >>> network = Network([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])
    >>> network.nodes, network.ring_count, network.bridge_count
    (('a', 'b', 'c', 'd'), 1, 1)

    Nodes are numbered as they first appear, and node 0 is the root. A block's nodes take the
    *positions* 0, 1, ... in search order, position 0 being nearest the root. The *slot*
    `blocks.offsets[b] + i` is the link from position i to the next. A bridge is a ring of two
    whose second slot holds no link.
    """

    def __init__(self, links: Iterable[Sequence[NodeName]]) -> None:
        self.node_ids: dict[str, int] = {}
        self.ends = self._number(links)
        self.nodes = tuple(self.node_ids)
        self._refuse_loops_and_repeats()
        self.search = depth_first_search(self.ends, len(self.nodes))
        self._refuse_unreached_nodes()
        found = find_blocks(self.ends, self.search)
        if found is None:
            raise self._mesh_error()
        self.blocks, self.slot_link = found

        # Every node but the root lies below the top of exactly one block: its home.
        slot_block = self.blocks.owners
        position = np.arange(self.slot_count) - self.blocks.offsets[slot_block]
        below_top = position > 0
        self.home_block = np.full(len(self.nodes), -1)
        self.home_position = np.zeros(len(self.nodes), np.int64)
        self.home_block[self.blocks.values[below_top]] = slot_block[below_top]
        self.home_position[self.blocks.values[below_top]] = position[below_top]
        freeze(self.ends, self.slot_link, self.home_block, self.home_position)

    @classmethod
    def from_networkx(cls, graph: "nx.Graph[Any]") -> Self:
        """Nodes are named by their text. Parallel and opposite edges are one link.

        >>> import networkx as nx
        >>> Network.from_networkx(nx.cycle_graph(3)).nodes
        ('0', '1', '2')
        """
        names = {node: clean_name(str(node)) for node in graph}
        if len(set(names.values())) < len(names):
            twice = Counter(names.values()).most_common(1)[0][0]
            raise InputError(f"two nodes read {shown(twice)} as text; relabel one")
        if lonely := [shown(names[node]) for node in graph if not graph.degree(node)]:
            raise InputError(f"the nodes {listed(lonely)} have no link; remove or connect them")
        links: dict[frozenset[str], tuple[str, str]] = {}
        for a, b in graph.edges():
            links.setdefault(frozenset((names[a], names[b])), (names[a], names[b]))
        return cls(links.values())

    @property
    def links(self) -> list[tuple[str, str]]:
        """As pairs of names, in their given order."""
        return [(self.nodes[a], self.nodes[b]) for a, b in self.ends.tolist()]

    @property
    def slot_count(self) -> int:
        """The links, and one more for each bridge."""
        return len(self.slot_link)

    @cached_property
    def block_sizes(self) -> Ints:
        """The nodes of each block."""
        return self.blocks.lengths

    @property
    def ring_count(self) -> int:
        """The blocks of three nodes or more."""
        return int(np.count_nonzero(self.block_sizes > 2))

    @property
    def bridge_count(self) -> int:
        """The links that lie on no ring."""
        return len(self.blocks) - self.ring_count

    @cached_property
    def link_slot(self) -> Ints:
        """Each link's slot."""
        slots = np.flatnonzero(self.slot_link >= 0)
        return ints(slots[np.argsort(self.slot_link[slots])])

    def node_id(self, name: object) -> int:
        """A node's number, or an InputError that suggests a name."""
        text = node_name(name)
        if text not in self.node_ids:
            raise InputError(f"unknown node {shown(text)}; name a node that appears in the links")
        return self.node_ids[text]

    def link_between(self, a: int, b: int) -> int | None:
        """The number of the link between two nodes, if there is one."""
        return self._link_of_pair.get((min(a, b), max(a, b)))

    def to_networkx(self) -> "nx.Graph[str]":
        """An undirected graph on the nodes' names."""
        import networkx as nx

        return nx.Graph(self.links)

    @cached_property
    def _link_of_pair(self) -> dict[tuple[int, int], int]:
        return {(a, b): link for link, (a, b) in enumerate(np.sort(self.ends).tolist())}

    def _number(self, links: Iterable[Sequence[NodeName]]) -> Ints:
        ids, flat = self.node_ids, []
        for index, link in enumerate(links):
            try:
                flat += [ids.setdefault(node_name(end), len(ids)) for end in node_pair(link)]
            except InputError as error:
                raise InputError(f"links[{index}]: {error}") from None
            if len(ids) > MOST_NODES:
                raise InputError(f"links: more nodes than the limit of {MOST_NODES:,}; use fewer")
        if not flat:
            raise InputError('links: the network has no links; list at least one, like ["a", "b"]')
        return ints(flat).reshape(-1, 2)

    def _refuse_loops_and_repeats(self) -> None:
        low, high = np.sort(self.ends).T
        if (low == high).any():
            link = int(np.argmax(low == high))
            name = shown(self.nodes[low[link]])
            raise InputError(f"links[{link}]: joins {name} to itself; remove the link")
        pairs = low * len(self.nodes) + high
        _, first, kind = np.unique(pairs, return_index=True, return_inverse=True)
        if len(first) < len(pairs):
            link = int(np.argmax(first[kind] != np.arange(len(pairs))))
            raise InputError(
                f"links[{link}]: {shown(self.links[link])} repeats links[{first[kind[link]]}]; "
                "list each link once, in a bidirected network too"
            )

    def _refuse_unreached_nodes(self) -> None:
        unreached = [shown(self.nodes[node]) for node in np.flatnonzero(self.search.preorder < 0)]
        if unreached:
            raise InputError(
                f"links: the network is disconnected: no path leads from {shown(self.nodes[0])} "
                f"to {listed(unreached)}; add a link, or make each part an instance of its own"
            )

    def _mesh_error(self) -> MeshError:
        import networkx as nx

        for links in nx.biconnected_component_edges(self.to_networkx()):
            nodes = sorted({end for link in links for end in link}, key=self.node_id)
            if len(links) > len(nodes):
                break
        return MeshError(
            f"links: the nodes {listed([shown(node) for node in nodes])} form a mesh "
            f"({len(links)} links on {len(nodes)} nodes), not a ring; "
            "remove links until no link lies on two cycles"
        )


def node_pair(link: object) -> Sequence[object]:
    """`link`, once it is known to be two things."""
    if not isinstance(link, _PAIR_TYPES) or len(link) != 2:
        raise InputError(f'{shown(link)} is not a link; write two nodes, like ["a", "b"]')
    return tuple(link)

"""The nodes that a file of calls may name."""

from collections import Counter

from generators.importing.graphs import RawGraph
from generators.importing.tables.numbers import is_whole
from solvers.model import InputError, Network
from solvers.model.errors import listed, shown, unknown


class Nodes:
    """Finds a network's nodes by name, or where that cannot mislead, by id or in any case."""

    def __init__(self, network: Network, graph: RawGraph) -> None:
        names = {id_: name for id_, name in graph.names().items() if name in network.node_ids}
        self._found = {name: name for name in network.nodes}
        if all(self._found.get(id_, name) == name for id_, name in names.items()):
            self._found |= names
        meanings = Counter(alias for alias, _ in graph.aliases)
        for alias, id_ in graph.aliases:
            if meanings[alias] == 1 and id_ in names:
                self._found.setdefault(alias, names[id_])
        uses = Counter(name.casefold() for name in graph.names().values())
        self._folded = {n.casefold(): n for n in network.nodes if uses[n.casefold()] == 1}
        self._graph = graph

    def in_order(self) -> list[str]:
        """As the network's file lists them. If it has only links, numbers go by their size."""
        names = list(self._graph.names().values())
        if not self._graph.lists_nodes and all(map(is_whole, names)):
            names.sort(key=int)
        return names

    def __contains__(self, name: str) -> bool:
        return name in self._found or name.casefold() in self._folded

    def __getitem__(self, name: str) -> str:
        if name in self:
            return self._found.get(name) or self._folded[name.casefold()]
        if not name:
            raise InputError("a node's cell is empty; fill it in, or remove the line")
        namesakes = [
            shown(n) for i, n in self._graph.names().items() if self._graph.labels[i] == name
        ]
        if len(namesakes) > 1:
            raise InputError(
                f"several nodes are labelled {shown(name)}; use one of {listed(namesakes)}"
            )
        if namesakes:
            raise InputError(f"{shown(name)} is not connected to the network; remove its calls")
        raise unknown("node", name, list(dict.fromkeys(self._found.values()))[:10_000])

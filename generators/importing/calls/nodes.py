"""The nodes that a file of calls may name."""

import re
from collections import Counter

from generators.importing.graphs import RawGraph
from generators.importing.lookalikes import look_alike, spelt_out
from generators.importing.tables.numbers import is_whole
from solvers.model import InputError, Network
from solvers.model.errors import listed, shown, unknown

MOST_SUGGESTIONS = 10_000  # A mistyped name is compared with at most this many names.
# An arrow anywhere in a cell, or a dash or a colon that stands alone.
_ARROW = re.compile(r"->|<-|=>|--|[→↔⇒]|(^|\s)[-–—>:](\s|$)")


class Nodes:
    """Finds a network's nodes by the names that calls give them.

    `nodes[name]` is the node's name in the network. Where it cannot mislead, a call may also give
    the node's id, an alias, or its name in another case.
    """

    def __init__(self, network: Network, graph: RawGraph) -> None:
        self._graph = graph
        self._node_of = {name: name for name in network.nodes}
        all_names = graph.names()
        name_of_id = {id_: name for id_, name in all_names.items() if name in network.node_ids}

        # Ids count only if none of them is the name of another node.
        ids_mislead = any(id_ in self._node_of and id_ != name for id_, name in name_of_id.items())
        if not ids_mislead:
            self._node_of |= name_of_id

        # An alias counts if it stands for one node only.
        meanings = Counter(alias for alias, _ in graph.aliases)
        for alias, id_ in graph.aliases:
            if meanings[alias] == 1 and id_ in name_of_id:
                self._node_of.setdefault(alias, name_of_id[id_])

        # The case does not matter, unless two names differ in nothing else.
        uses = Counter(name.casefold() for name in all_names.values())
        self._node_in_any_case = {
            name.casefold(): name for name in network.nodes if uses[name.casefold()] == 1
        }

    def in_order(self) -> list[str]:
        """Return the nodes as the network's file lists them, including those that were dropped.

        If the file has only links between numbers, the order is numerical.
        """
        names = list(self._graph.names().values())
        if not self._graph.lists_nodes and all(map(is_whole, names)):
            names.sort(key=int)
        return names

    def __contains__(self, name: str) -> bool:
        return name in self._node_of or name.casefold() in self._node_in_any_case

    def __getitem__(self, name: str) -> str:
        if name in self._node_of:
            return self._node_of[name]
        if name.casefold() in self._node_in_any_case:
            return self._node_in_any_case[name.casefold()]
        raise self.missing(name)

    def missing(self, name: str) -> InputError:
        """Return the error that says why a name stands for none of the network's nodes."""
        if not name:
            return InputError("a node's cell is empty; fill it in, or remove the line")
        if name in self._graph.non_nodes:
            return InputError(f"{shown(name)} is {self._graph.non_nodes[name]}; name a node")
        labels = self._graph.labels
        names = self._graph.names()
        namesakes = [shown(names[id_]) for id_ in names if labels[id_] == name]
        if len(namesakes) > 1:
            return InputError(
                f"several nodes are labelled {shown(name)}; use one of {listed(namesakes)}"
            )
        if namesakes:
            return InputError(f"{shown(name)} is not connected to the network; remove its calls")
        if _ARROW.search(name):
            return InputError(
                f"{shown(name)} is no node, and calls are not read from arrows; write each call "
                "with commas, as source,target or source,target,weight"
            )
        choices = list(dict.fromkeys(self._node_of.values()))
        for choice in choices[:MOST_SUGGESTIONS]:
            if look_alike(name, choice):
                return InputError(
                    f"unknown node {spelt_out(name)}; did you mean {spelt_out(choice)}?"
                )
        return unknown("node", name, choices[:MOST_SUGGESTIONS])

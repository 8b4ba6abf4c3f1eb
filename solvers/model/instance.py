"""A network with calls: the input of every problem."""

import copy
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers.model.arrays import Ints, Ragged, freeze, ints
from solvers.model.calls import Call, CallTable, whole_number
from solvers.model.errors import InputError, counted, located, shown, unknown
from solvers.model.legs import Legs
from solvers.model.named_paths import (
    Edge,
    NodePath,
    edges_along,
    legs_between,
    routes_along,
    users_of_edges,
)
from solvers.model.network import Network, NodeName, node_pair
from solvers.model.plain import without_numpy
from solvers.model.problem import Problem
from solvers.model.routing import Routing, sides_along
from solvers.model.weights import Weights, exact_number

if TYPE_CHECKING:
    import networkx as nx

DIRECTIONS = ("undirected", "bidirected")


class Instance:
    """A network with its calls. Anything wrong with them raises InputError at once.

    Args:
        network: The network that the calls run in.
        calls: The calls. A solution refers to them by their position, from 0.
        direction: "undirected", or "bidirected" if paths in opposite directions on a link do not
            conflict.
        faults: The links that have failed, each as its two nodes. Only the recovery problems read
            them. A solution of any other problem says in its `caveats` that it ignores them.
        wavelengths: The number W of colours that a selection problem may use.
        name: What tables and messages call the instance.
        known: Optima that are known by construction, by the problem's name, such as {"pc": 3}.
            Results are checked against them, and no solver sees them.
        meta: Data of your own, which is kept in the instance's file. No solver sees it.

    >>> ring = Network([("a", "b"), ("b", "c"), ("c", "a")])
    >>> instance = Instance(ring, [Call("a", "c")], "bidirected", wavelengths=4)
    >>> instance.calls[0].source, instance.bidirected
    ('a', True)
    >>> instance
    <Instance: bidirected, 1 call, 3 nodes, 1 ring, 4 wavelengths>
    """

    def __init__(
        self,
        network: Network,
        calls: Iterable[Call],
        direction: str = "undirected",
        *,
        faults: Iterable[Sequence[NodeName]] = (),
        wavelengths: int = 1,
        name: str = "",
        known: Mapping[str, float | Fraction] | None = None,
        meta: Mapping[str, Any] | None = None,
    ) -> None:
        if direction not in DIRECTIONS:
            raise InputError(f"direction: {unknown('direction', direction, DIRECTIONS)}")
        if not isinstance(network, Network):
            raise InputError(
                f"network: {shown(network)} is no Network; "
                "make one with Network(links) or Network.from_networkx(graph)"
            )
        self.network = network
        self.direction = direction
        self.bidirected = direction == "bidirected"
        self.name = name

        # A table that numbers the nodes as this network does can be shared as it is.
        if not isinstance(calls, CallTable) or calls.nodes != network.nodes:
            calls = CallTable.of(network, calls, self.bidirected)
        self.calls: CallTable = calls

        self.faulty_links = _faulty_links(network, faults)
        freeze(self.faulty_links)
        with located("wavelengths"):
            self.wavelengths = whole_number(wavelengths, least=1)
        self.known = _known_optima(known or {})
        self.meta = dict(without_numpy(meta or {}))

        self._refuse_loops()
        self.legs = Legs.between(network, calls.sources, calls.targets)
        self.given_sides = self._sides_of_given_paths()

    def __repr__(self) -> str:
        facts = [
            self.direction,
            counted(len(self.calls), "call"),
            counted(len(self.network.nodes), "node"),
            counted(self.network.ring_count, "ring"),
        ]
        if self.wavelengths > 1:
            facts.append(counted(self.wavelengths, "wavelength"))
        if len(self.faulty_links):
            facts.append(counted(len(self.faulty_links), "fault"))
        name = f" {shown(self.name)}" if self.name else ""
        return f"<Instance{name}: {', '.join(facts)}>"

    def legs_of(self, call: Call) -> list[list[NodePath]]:
        """Return a call's legs, which are its parts inside one ring or bridge each.

        A leg is a list of the ways to cross it: two round a ring, with the shorter first, and one
        over a bridge. A way is a tuple of nodes. Faults and the call's given path play no part.

        Args:
            call: A call between two nodes of the network, such as `instance.calls[0]`.

        >>> network = Network([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])
        >>> Instance(network, []).legs_of(Call("a", "d"))
        [[('a', 'c'), ('a', 'b', 'c')], [('c', 'd')]]
        """
        if not isinstance(call, Call):
            raise InputError(f"{shown(call)} is no call; give one such as instance.calls[0]")
        return legs_between(self.network, call.source, call.target)

    def routes_of(self, call: Call) -> Iterator[NodePath]:
        """Return an iterator over all paths from a call's source to its target.

        The first is a shortest one. A call through k rings has 2^k paths, so on a large network
        work with `legs_of` instead. Faults and the call's given path play no part.

        Args:
            call: A call between two nodes of the network, such as `instance.calls[0]`.

        >>> network = Network([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])
        >>> list(Instance(network, []).routes_of(Call("a", "d")))
        [('a', 'c', 'd'), ('a', 'b', 'c', 'd')]
        """
        return routes_along(self.legs_of(call))

    def edges_of(self, path: Sequence[NodeName]) -> list[Edge]:
        """Return the edges of a path, in order. Two paths conflict if they share one.

        An edge is a pair of nodes. In a bidirected instance it points the way that the path goes.
        In an undirected one it is the link as `network.links` has it, whichever way the path goes.

        Args:
            path: The nodes of the path.

        >>> line = Network([("a", "b"), ("b", "c")])
        >>> Instance(line, []).edges_of(["c", "b", "a"])
        [('b', 'c'), ('a', 'b')]
        >>> Instance(line, [], "bidirected").edges_of(["c", "b", "a"])
        [('c', 'b'), ('b', 'a')]
        """
        return edges_along(self.network, path, self.bidirected)

    def load_of(self, paths: Iterable[Sequence[NodeName]] | None = None) -> int:
        """Return the most paths on one edge, which the paper calls L.

        Args:
            paths: The paths, each as its nodes. By default they are the calls' given paths.

        >>> line = Network([("a", "b"), ("b", "c")])
        >>> Instance(line, []).load_of([["a", "b", "c"], ["c", "b"]])
        2
        """
        if paths is None:
            paths = self._given_paths()
        users = users_of_edges(self.network, paths, self.bidirected)
        return max(map(len, users), default=0)

    def conflict_graph(self, paths: Iterable[Sequence[NodeName]] | None = None) -> "nx.Graph[int]":
        """Return a networkx graph that has the node i for path i, and joins paths that conflict.

        L paths on one edge make L(L − 1)/2 conflicts, so the graph of a large instance is huge.

        Args:
            paths: The paths, each as its nodes. By default they are the calls' given paths.

        >>> line = Network([("a", "b"), ("b", "c")])
        >>> graph = Instance(line, []).conflict_graph([["a", "b", "c"], ["c", "b"], ["a", "b"]])
        >>> sorted(graph.edges)
        [(0, 1), (0, 2)]
        """
        import networkx as nx

        chosen = self._given_paths() if paths is None else list(paths)
        graph: nx.Graph[int] = nx.Graph()
        graph.add_nodes_from(range(len(chosen)))
        for users in users_of_edges(self.network, chosen, self.bidirected):
            graph.add_edges_from(combinations(users, 2))
        return graph

    @property
    def faults(self) -> list[tuple[str, str]]:
        """The faulty links, each as the names of its two nodes."""
        nodes = self.network.nodes
        ends = self.network.ends[self.faulty_links]
        return [(nodes[a], nodes[b]) for a, b in ends.tolist()]

    @property
    def given_colors(self) -> Ints:
        """The colour in which each call is established: 0 unless it names another."""
        return np.maximum(self.calls.colors, 0)

    def weights_for(self, problem: Problem) -> Weights:
        """Return the weights that count in `problem`, which are all 1 if it is unweighted."""
        if problem.weighted:
            return self.calls.weights
        return Weights.ones(len(self.calls))

    def routing(self, sides: Ints) -> Routing:
        """Return the routing in which leg i takes the side `sides[i]`."""
        return Routing(self.legs, sides, self.bidirected)

    def given_routing(self) -> Routing:
        """Return the routing along the given paths. Every call must have one."""
        return Routing(self.legs, self.given_sides, self.bidirected, self.calls.paths)

    def given_or_shortest_paths(self) -> Ragged:
        """Return the nodes of each call's given path, or of a shortest path if it has none."""
        shortest = self.routing(self.legs.shortest_sides())
        return self.calls.paths.filled_from(shortest.paths)

    def without_answers(self) -> "Instance":
        """Return the instance as a solver may see it: without `known` and `meta`."""
        stripped = copy.copy(self)
        stripped.known = {}
        stripped.meta = {}
        return stripped

    def require(self, problem: Problem) -> None:
        """Raise InputError unless this instance has all that `problem` needs."""
        needs_paths = problem.keeps_paths or problem.recovers
        pathless = np.flatnonzero(self.calls.paths.lengths == 0)
        if needs_paths and len(pathless):
            raise InputError(
                f"calls[{pathless[0]}]: has no path, which {problem} needs; "
                "give every call a path, or choose a problem with free routes"
            )
        if problem.recovers:
            self._refuse_clashing_calls(problem)

    def _given_paths(self) -> list[Sequence[NodeName]]:
        paths = []
        for index, call in enumerate(self.calls):
            if call.path is None:
                raise InputError(f"calls[{index}]: has no given path; pass paths of your own")
            paths.append(call.path)
        return paths

    def _refuse_loops(self) -> None:
        loops = np.flatnonzero(self.calls.sources == self.calls.targets)
        if len(loops):
            raise InputError(
                f"calls[{loops[0]}]: goes from {shown(self.calls[loops[0]].source)} to itself; "
                "give it two different nodes, or remove it"
            )

    def _sides_of_given_paths(self) -> Ints:
        """Return the side that each leg takes on its call's path, once all paths are checked."""
        sides, broken_call = sides_along(self.legs, self.calls.paths)
        if broken_call is not None:
            raise InputError(
                f"calls[{broken_call}].path: {self._flaw_in_path(self.calls[broken_call])}; "
                "list each node once, along links, from source to target"
            )
        freeze(sides)
        return sides

    def _flaw_in_path(self, call: Call) -> str:
        """Return in words why the call's list of nodes is no path. It is known not to be one."""
        path = list(call.path or ())
        if path[0] != call.source or path[-1] != call.target:
            return (
                f"runs from {shown(path[0])} to {shown(path[-1])}, "
                f"not from {shown(call.source)} to {shown(call.target)}"
            )
        network = self.network
        for a, b in pairwise(path):
            if network.link_between(network.node_id(a), network.node_id(b)) is None:
                return f"no link joins {shown(a)} and {shown(b)}"
        most_visited, _ = Counter(path).most_common(1)[0]
        return f"visits {shown(most_visited)} more than once"

    def _refuse_clashing_calls(self, problem: Problem) -> None:
        """Raise InputError if two given paths of one colour share an edge."""
        routing = self.given_routing()
        call_of_use = routing.edges.owners
        # Each use of an edge becomes one number, which is equal only for the same edge and colour.
        uses = self.given_colors[call_of_use] * routing.edge_count + routing.edges.values
        order = np.argsort(uses, kind="stable")
        clashes = np.flatnonzero(np.diff(uses[order]) == 0)
        if len(clashes):
            first = call_of_use[order[clashes[0]]]
            second = call_of_use[order[clashes[0] + 1]]
            raise InputError(
                f"calls[{second}]: shares an edge and its colour with calls[{first}], but "
                f"{problem} starts from established calls; give one of them another path or color"
            )


def require_instance(value: object) -> None:
    """Raise InputError unless what a user has passed for an instance is one."""
    if not isinstance(value, Instance):
        raise InputError(
            f"{shown(value)} is no instance; make one, or read it with generators.read_instance"
        )


def _faulty_links(network: Network, faults: Iterable[Sequence[NodeName]]) -> Ints:
    """Return the numbers of the faulty links, each once, in the order given."""
    links = []
    for index, fault in enumerate(faults):
        with located(f"faults[{index}]"):
            a, b = node_pair(fault)
            link = network.link_between(network.node_id(a), network.node_id(b))
            if link is None:
                raise InputError(f"{shown(fault)} is not among the links; name one that is")
        links.append(link)
    return ints(list(dict.fromkeys(links)))


def _known_optima(known: Mapping[str, object]) -> dict[str, Fraction]:
    optima = {}
    for name, value in known.items():
        with located(f"known.{name}"):
            number = exact_number(value)
            if number is None or number < 0:
                raise InputError(f"{shown(value)} is not an optimum; use a number from 0 up")
            optima[Problem.named(name).value] = Fraction(number)
    return optima

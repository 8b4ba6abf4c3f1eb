"""A network with calls: the input of every problem."""

import copy
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from solvers.model.arrays import Ints, Ragged, freeze, ints
from solvers.model.calls import Call, CallTable, whole_number
from solvers.model.errors import InputError, located, shown, unknown
from solvers.model.legs import Legs
from solvers.model.network import Network, NodeName, node_pair
from solvers.model.problem import Problem
from solvers.model.routing import Routing, sides_along
from solvers.model.weights import Weights, exact_number

DIRECTIONS = ("undirected", "bidirected")


class Instance:
    """A network with its calls. It checks itself on construction, and raises InputError.

    `faults` are links, `wavelengths` is the W of selections, and `known` maps problems to optima.

    >>> ring = Network([("a", "b"), ("b", "c"), ("c", "a")])
    >>> instance = Instance(ring, [Call("a", "c")], "bidirected", wavelengths=4)
    >>> instance.calls[0].source, instance.bidirected
    ('a', True)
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
        self.network, self.direction, self.name = network, direction, name
        self.bidirected = direction == "bidirected"
        if not isinstance(calls, CallTable) or calls.nodes != network.nodes:
            calls = CallTable.of(network, calls, self.bidirected)
        self.calls: CallTable = calls
        self.faulty_links = _faulty_links(network, faults)
        freeze(self.faulty_links)
        with located("wavelengths"):
            self.wavelengths = whole_number(wavelengths, 1)
        self.known = _known_optima(known or {})
        self.meta = dict(meta or {})
        self._refuse_loops()
        self.legs = Legs.between(network, calls.sources, calls.targets)
        self.given_sides = self._checked_sides()

    @property
    def faults(self) -> list[tuple[str, str]]:
        """The faulty links, by their nodes' names."""
        nodes = self.network.nodes
        return [(nodes[a], nodes[b]) for a, b in self.network.ends[self.faulty_links].tolist()]

    @property
    def given_colors(self) -> Ints:
        """The colour in which each call is established: 0 unless it names another."""
        return np.maximum(self.calls.colors, 0)

    def weights_for(self, problem: Problem) -> Weights:
        """The weights that count: all 1 in an unweighted problem."""
        return self.calls.weights if problem.weighted else Weights.ones(len(self.calls))

    def routing(self, sides: Ints) -> Routing:
        """The routes that take these sides."""
        return Routing(self.legs, sides, self.bidirected)

    def given_routing(self) -> Routing:
        """For an instance in which every call has a path."""
        return Routing(self.legs, self.given_sides, self.bidirected, self.calls.paths)

    def given_or_shortest_paths(self) -> Ragged:
        """Each call's nodes: its own path, if it has one."""
        return self.calls.paths.filled_from(self.routing(self.legs.shortest_sides()).paths)

    def without_answers(self) -> "Instance":
        """The instance as a solver may see it."""
        blind = copy.copy(self)
        blind.known, blind.meta = {}, {}
        return blind

    def require(self, problem: Problem) -> None:
        """Raise InputError unless this instance has all that `problem` needs."""
        pathless = np.flatnonzero(self.calls.paths.lengths == 0)
        if (problem.keeps_paths or problem.recovers) and len(pathless):
            raise InputError(
                f"calls[{pathless[0]}]: has no path, which {problem} needs; "
                "give every call a path, or choose a problem with free routes"
            )
        if problem.recovers:
            self._refuse_clashing_calls(problem)

    def _refuse_loops(self) -> None:
        loops = np.flatnonzero(self.calls.sources == self.calls.targets)
        if len(loops):
            raise InputError(
                f"calls[{loops[0]}]: goes from {shown(self.calls[loops[0]].source)} to itself; "
                "give it two different nodes, or remove it"
            )

    def _checked_sides(self) -> Ints:
        sides, broken = sides_along(self.legs, self.calls.paths)
        if broken >= 0:
            raise InputError(
                f"calls[{broken}].path: {self._flaw(self.calls[broken])}; "
                "list each node once, along links, from source to target"
            )
        freeze(sides)
        return sides

    def _flaw(self, call: Call) -> str:
        path, network = list(call.path or ()), self.network
        if (path[0], path[-1]) != (call.source, call.target):
            return (
                f"runs from {shown(path[0])} to {shown(path[-1])}, "
                f"not from {shown(call.source)} to {shown(call.target)}"
            )
        for a, b in pairwise(path):
            if network.link_between(network.node_id(a), network.node_id(b)) is None:
                return f"no link joins {shown(a)} and {shown(b)}"
        return f"visits {shown(Counter(path).most_common(1)[0][0])} more than once"

    def _refuse_clashing_calls(self, problem: Problem) -> None:
        routing = self.given_routing()
        owners = routing.edges.owners
        uses = self.given_colors[owners] * routing.edge_count + routing.edges.values
        order = np.argsort(uses, kind="stable")
        clashes = np.flatnonzero(np.diff(uses[order]) == 0)
        if len(clashes):
            first, second = owners[order[clashes[0] : clashes[0] + 2]]
            raise InputError(
                f"calls[{second}]: shares an edge and its colour with calls[{first}], but "
                f"{problem} starts from established calls; give one of them another path or color"
            )


def _faulty_links(network: Network, faults: Iterable[Sequence[NodeName]]) -> Ints:
    links = []
    for index, fault in enumerate(faults):
        with located(f"faults[{index}]"):
            link = network.link_between(*(network.node_id(end) for end in node_pair(fault)))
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

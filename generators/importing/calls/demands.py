"""From demands between pairs of nodes to calls."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from generators.importing.calls.nodes import Nodes
from generators.importing.graphs import RawGraph, link_text
from solvers.model import Call, InputError
from solvers.model.errors import listed, located, shown
from solvers.model.limits import MOST_CALLS
from solvers.model.weights import exact_number, exact_weight


class Demand(NamedTuple):
    """A call that is wanted so many `times`, with its place in the file."""

    place: str
    call: Call
    times: int = 1


@dataclass
class Demands:
    """What a file asks for, and remarks on how it was read."""

    entries: list[Demand] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    format: str = ""
    are_counted: bool = False

    def total(self) -> Fraction:
        """Of all weights."""
        uses: Counter[float] = Counter()
        for _, call, count in self.entries:
            uses[call.weight] += count
        return Fraction(sum((exact_number(size) or 0) * count for size, count in uses.items()))

    def split(self, per_call: Fraction) -> "Demands":
        """A demand d becomes ⌈d / per_call⌉ calls of weight 1."""
        entries = []
        for place, call, count in self.entries:
            with located(place):
                size = count * exact_weight(call.weight) if call.weight else 0
            entries.append(Demand(place, replace(call, weight=1), math.ceil(size / per_call)))
        return replace(self, entries=entries, are_counted=True)

    def one_by_one(self) -> list[Demand]:
        """An entry for each call."""
        if sum(count for *_, count in self.entries) > MOST_CALLS:
            raise InputError(
                f"makes more calls than the limit of {MOST_CALLS:,}; "
                "split it, or use a larger --per-call"
            )
        for place, call, count in self.entries:
            if count > 1 and call.color is not None:
                raise InputError(
                    f"{place}: gives one colour to {count} calls; write a line for each of them"
                )
        return [demand for demand in self.entries for _ in range(demand.times)]


def is_symmetric(demands: Iterable[tuple[str, str, float]]) -> bool:
    """Has every demand an equal one in the other direction?"""
    uses = Counter(demands)
    return all(uses[b, a, size] == count for (a, b, size), count in uses.items())


def once_a_pair(demands: Sequence[tuple[str, str, float]]) -> list[tuple[str, str, float]]:
    """Of symmetric demands, the direction that comes first."""
    first: dict[frozenset[str], str] = {}
    return [(a, b, size) for a, b, size in demands if first.setdefault(frozenset((a, b)), a) == a]


def calls_by_demand(graph: RawGraph, bidirected: bool) -> list[list[Call]]:
    """The calls of each of the graph's own demands.

    Symmetric demands are listed once a pair, or both ways with equal sizes. Such a pair is one
    call if undirected, and one each way if bidirected. Otherwise each entry is one call.
    """
    names = graph.names()
    demands = [(names.get(a, a), names.get(b, b), size) for a, b, size in graph.demands]
    demands = [(a, b, size) for a, b, size in demands if size and a != b]
    pairs = {(a, b) for a, b, _ in demands}
    if not is_symmetric(demands) and any((b, a) in pairs for a, b in pairs):
        return [[Call(*demand)] for demand in demands]
    return [
        [Call(a, b, size), Call(b, a, size)][: 1 + bidirected]
        for a, b, size in once_a_pair(demands)
    ]


def demands_of(graph: RawGraph, nodes: Nodes, bidirected: bool) -> Demands:
    """A graph's own demands, on the network of `nodes`."""
    found = Demands()
    for call in (call for calls in calls_by_demand(graph, bidirected) for call in calls):
        ends = str(call.source), str(call.target)
        with located(place := f"the demand {link_text(ends)}"):
            found.entries.append(Demand(place, Call(nodes[ends[0]], nodes[ends[1]], call.weight)))
    if loops := [shown(a) for a, b, size in graph.demands if a == b and size]:
        found.remarks.append(f"ignored the demands from a node to itself: {listed(loops)}")
    if zeros := sum(not size for *_, size in graph.demands):
        found.remarks.append(f"skipped {zeros} demands of size 0")
    if surplus := len(found.entries) - (len(graph.demands) - len(loops) - zeros):
        found.remarks.append(
            "each pair's demand is listed once, so it became a call in each direction"
            if surplus > 0
            else "the demands are symmetric, so each pair became one undirected call"
        )
    return found

"""From demands between pairs of nodes to calls."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from generators.importing.calls.nodes import Nodes
from generators.importing.graphs import RawGraph, SizedPair, link_text
from solvers.model import Call, InputError
from solvers.model.caveats import Caveat, Caveats
from solvers.model.errors import listed, located, shown
from solvers.model.limits import MOST_CALLS
from solvers.model.weights import exact_number, exact_weight


class Demand(NamedTuple):
    """A call that is wanted a number of `times`, with its `place` in the file, such as "line 4"."""

    place: str
    call: Call
    times: int = 1
    name: str = ""  # of the circuit, if the file gives one


@dataclass
class Demands:
    """What a file asks for, and remarks on how it was read."""

    entries: list[Demand] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    format: str = ""
    are_counted: bool = False  # True if a column or --per-call says how many calls are wanted
    caveats: Caveats = field(default_factory=Caveats)

    def ignore_loops(self, nodes: Sequence[str]) -> None:
        """Record that the demands from these nodes to themselves are passed over."""
        if nodes:
            quotes = listed([shown(node) for node in nodes])
            self.remarks.append(f"ignored the demands from a node to itself: {quotes}")
            self.caveats.add(Caveat.LOOP_DEMANDS, *nodes)

    def total(self) -> Fraction:
        """Return the exact sum of the weights of all calls."""
        # Fractions are slow, so each distinct weight is converted only once.
        calls_of_weight: Counter[float] = Counter()
        for demand in self.entries:
            calls_of_weight[demand.call.weight] += demand.times
        total = Fraction(0)
        for weight, count in calls_of_weight.items():
            total += (exact_number(weight) or 0) * count
        return total

    def split(self, per_call: Fraction) -> "Demands":
        """Turn each demand d into ⌈d / per_call⌉ calls of weight 1."""
        entries = []
        for place, call, times, name in self.entries:
            with located(place):
                size = times * exact_weight(call.weight) if call.weight else 0
            call_count = math.ceil(size / per_call)
            entries.append(Demand(place, replace(call, weight=1), call_count, name))
        return replace(self, entries=entries, are_counted=True)

    def one_by_one(self) -> list[Demand]:
        """Return an entry for each call, by repeating each demand as often as it is wanted."""
        if sum(demand.times for demand in self.entries) > MOST_CALLS:
            raise InputError(
                f"makes more calls than the limit of {MOST_CALLS:,}; "
                "split it, or use a larger --per-call"
            )
        entries = []
        for demand in self.entries:
            if demand.times > 1 and demand.call.color is not None:
                raise InputError(
                    f"{demand.place}: gives one colour to {demand.times} calls; "
                    "write a line for each of them"
                )
            entries += [demand] * demand.times
        return entries


def is_symmetric(demands: Iterable[SizedPair]) -> bool:
    """Tell whether every demand has an equal one in the other direction."""
    counts = Counter(demands)
    return all(counts[b, a, size] == count for (a, b, size), count in counts.items())


def once_a_pair(demands: Sequence[SizedPair]) -> list[SizedPair]:
    """Keep, for each pair of nodes, only the demands in the direction that is listed first."""
    first_sources: dict[frozenset[str], str] = {}
    kept = []
    for source, target, size in demands:
        pair = frozenset((source, target))
        first_source = first_sources.setdefault(pair, source)
        if source == first_source:
            kept.append((source, target, size))
    return kept


def calls_by_demand(graph: RawGraph, bidirected: bool) -> list[list[Call]]:
    """Return the calls of each of the graph's own demands.

    The demands count as symmetric if they list every pair in one direction only, or every pair
    both ways with equal sizes. A pair is then one undirected call, or one call each way. If the
    demands are not symmetric, each of them is one call.
    """
    names = graph.names()
    demands = []
    for source_id, target_id, size in graph.demands:
        # A file that has only demands declares no nodes, so its ids are the names.
        source = names.get(source_id, source_id)
        target = names.get(target_id, target_id)
        if size and source != target:
            demands.append((source, target, size))

    pairs = {(source, target) for source, target, _ in demands}
    lists_a_pair_both_ways = any((target, source) in pairs for source, target in pairs)
    if lists_a_pair_both_ways and not is_symmetric(demands):
        return [[Call(source, target, size)] for source, target, size in demands]

    calls = []
    for source, target, size in once_a_pair(demands):
        if bidirected:
            calls.append([Call(source, target, size), Call(target, source, size)])
        else:
            calls.append([Call(source, target, size)])
    return calls


def demands_of(graph: RawGraph, nodes: Nodes, bidirected: bool) -> Demands:
    """Return a graph's own demands, between the `nodes` of a network that may be another file's."""
    entries = []
    for calls in calls_by_demand(graph, bidirected):
        for call in calls:
            source = str(call.source)
            target = str(call.target)
            place = f"the demand {link_text((source, target))}"
            with located(place):
                entries.append(Demand(place, Call(nodes[source], nodes[target], call.weight)))

    demands = Demands(entries)
    demands.caveats.add(Caveat.CALL_DATA, *graph.caveats.get(Caveat.CALL_DATA, ()))
    remarks = demands.remarks
    loops = [source for source, target, size in graph.demands if size and source == target]
    demands.ignore_loops(loops)
    zeros = sum(size == 0 for _, _, size in graph.demands)
    if zeros:
        remarks.append(f"skipped {zeros} demands of size 0")
    proper_demands = len(graph.demands) - len(loops) - zeros
    if len(entries) > proper_demands:
        remarks.append("each pair's demand is listed once, so it became a call in each direction")
    elif len(entries) < proper_demands:
        remarks.append("the demands are symmetric, so each pair became one undirected call")
    return demands

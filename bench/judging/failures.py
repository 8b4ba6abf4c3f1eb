"""Taking a plan through the failure of links: what is lost, and what must change its route."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bench.verifier import InvalidSolutionError, Verified, verify
from solvers.model import Call, InputError, Instance, ServedCall, Solution
from solvers.model.call_names import CALL_NUMBERS, call_name, record_names
from solvers.model.errors import listed, shown, unknown
from solvers.model.named_paths import Edge, NodePath
from solvers.model.network import clean_name

Link = tuple[str, str]

_MOST_SUGGESTIONS = 10_000  # A mistyped name is compared with at most this many names.


@dataclass(frozen=True)
class Established:
    """The calls that are in service before a failure, as an instance of a recovery problem.

    A call that the plan rejects is not among them. So `numbers` holds the number that each call of
    `instance` has in `whole`, the instance that the user has named.
    """

    whole: Instance
    instance: Instance
    numbers: Sequence[int]

    @classmethod
    def as_given(cls, whole: Instance) -> "Established":
        """Take the routes and colours that the calls came with."""
        return cls(whole, whole, range(len(whole.calls)))

    @classmethod
    def by_plan(cls, whole: Instance, plan: Sequence[ServedCall]) -> "Established":
        """Take the routes and colours of a verified plan."""
        served = sorted(plan, key=lambda call: call.index)
        numbers = [call.index for call in served]
        calls = [
            replace(whole.calls[call.index], path=list(call.path), color=call.color)
            for call in served
        ]
        instance = _like(whole, calls, whole.faults)
        record_names(instance, [call_name(whole, number) for number in numbers])
        instance.meta[CALL_NUMBERS] = numbers
        return cls(whole, instance, numbers)

    def failing(self, links: Iterable[Link]) -> "Established":
        """Return the same calls, with these links failed beside any that the instance lists."""
        faults = [*self.instance.faults, *links]
        whole = _like(self.whole, self.whole.calls, faults)
        return Established(whole, _like(self.instance, self.instance.calls, faults), self.numbers)

    def verify(self, solution: Solution) -> Verified:
        """Verify a recovery whose calls have the numbers of the whole instance."""
        index_of = {number: index for index, number in enumerate(self.numbers)}
        calls = []
        for call in solution.calls:
            if call.index not in index_of:
                raise InvalidSolutionError(f"call {call.index} was not in service before")
            calls.append(replace(call, index=index_of[call.index]))
        try:
            return verify(self.instance, replace(solution, calls=calls))
        except InvalidSolutionError as fault:
            raise InvalidSolutionError(self._with_whole_numbers(str(fault))) from None

    def _with_whole_numbers(self, message: str) -> str:
        """Renumber the calls with which a message of the verifier begins."""
        start = re.match(r"calls? \d+( and \d+)?", message)
        if start is None:
            return message
        renumbered = re.sub(r"\d+", lambda index: str(self.numbers[int(index[0])]), start[0])
        return renumbered + message[start.end() :]

    def in_whole(self, solution: Solution) -> Solution:
        """Return a recovery with the numbers that its calls have in the whole instance."""
        calls = [replace(call, index=self.numbers[call.index]) for call in solution.calls]
        return replace(solution, calls=calls)


def _like(instance: Instance, calls: Iterable[Call], faults: Sequence[Link]) -> Instance:
    """Return the instance with other calls or faults, for which its known optima do not hold."""
    return Instance(
        instance.network,
        calls,
        instance.direction,
        faults=faults,
        wavelengths=instance.wavelengths,
        name=instance.name,
        meta=instance.meta,
    )


def link_between(instance: Instance, a: str, b: str) -> Link:
    """Return the link between two nodes, or raise an InputError that lists the first one's."""
    network = instance.network
    a, b = clean_name(a), clean_name(b)
    for name in (a, b):
        if name not in network.node_ids:
            raise unknown("node", name, network.nodes[:_MOST_SUGGESTIONS])
    link = network.link_between(network.node_ids[a], network.node_ids[b])
    if link is not None:
        return network.links[link]
    others = [shown(x if y == a else y) for x, y in network.links if a in (x, y)]
    raise InputError(
        f"no link joins {shown(a)} and {shown(b)}; {shown(a)} has links to {listed(others)}"
    )


class Changes(NamedTuple):
    """What a failure does to the established calls. Each list holds their numbers."""

    hit: list[int]  # whose route has a failed link
    lost: list[int]
    rerouted: dict[int, Sequence[str]]  # with their new routes


def hit_calls(instance: Instance) -> list[int]:
    """Return the calls whose given route has a failed link."""
    routing = instance.given_routing()
    slots = routing.edges.values % instance.network.slot_count
    is_failed = np.isin(slots, instance.network.link_slot[instance.faulty_links])
    return list(np.unique(routing.edges.owners[is_failed]).tolist())


def changes_of(instance: Instance, recovery: Solution) -> Changes:
    """Compare a verified recovery with the routes that the calls had."""
    kept = {served.index for served in recovery.calls}
    lost = [index for index in range(len(instance.calls)) if index not in kept]
    return Changes(hit_calls(instance), lost, _new_routes(instance, recovery))


class _Detour(NamedTuple):
    """A call's change from one side of a ring to the other."""

    call: int
    old: NodePath
    new: NodePath


def without_needless_moves(instance: Instance, recovery: Solution) -> Solution:
    """Put each kept call back on its old side of each ring, unless something is in the way.

    The objective does not count changes of route, so a solver may move a call for no reason. The
    old routes do not clash with each other. So the detours that must stay are those round a failed
    link, and then each whose old side meets the new side of one that must stay.
    """
    colors = instance.given_colors.tolist()
    new_routes = _new_routes(instance, recovery)
    detours = [each for call in new_routes for each in _detours(instance, call, new_routes[call])]
    detour_from: dict[tuple[Edge, int], _Detour] = {}  # by an edge of its old side, and its colour
    for detour in detours:
        for edge in instance.edges_of(detour.old):
            detour_from[edge, colors[detour.call]] = detour

    failed = {frozenset(link) for link in instance.faults}
    waiting = [
        each for each in detours if not failed.isdisjoint(map(frozenset, pairwise(each.old)))
    ]
    needed = set(waiting)
    while waiting:
        detour = waiting.pop()
        for edge in instance.edges_of(detour.new):
            displaced = detour_from.get((edge, colors[detour.call]))
            if displaced is not None and displaced not in needed:
                needed.add(displaced)
                waiting.append(displaced)

    routes = {
        served.index: [str(node) for node in instance.calls[served.index].path or ()]
        for served in recovery.calls
    }
    for call, old, new in needed:
        start = routes[call].index(old[0])
        routes[call][start : start + len(old)] = new
    calls = [ServedCall(call, route, colors[call]) for call, route in routes.items()]
    return replace(recovery, calls=calls, load=None)


def _detours(instance: Instance, index: int, new_route: Sequence[str]) -> Iterator[_Detour]:
    """Yield a detour for each ring in which the new route differs from the call's given one."""
    call = instance.calls[index]
    old_steps = set(pairwise(call.path or ()))
    new_steps = set(pairwise(new_route))
    for sides in instance.legs_of(call):
        # A side is known by its first step.
        old = next(side for side in sides if side[:2] in old_steps)
        new = next(side for side in sides if side[:2] in new_steps)
        if new != old:
            yield _Detour(index, old, new)


def _new_routes(instance: Instance, recovery: Solution) -> dict[int, Sequence[str]]:
    """Return each route that differs from its call's old one, from the source to the target."""
    routes: dict[int, Sequence[str]] = {}
    for served in sorted(recovery.calls, key=lambda call: call.index):
        call = instance.calls[served.index]
        path = tuple(served.path)
        if path[0] != call.source:
            path = path[::-1]
        if path != call.path:
            routes[served.index] = path
    return routes

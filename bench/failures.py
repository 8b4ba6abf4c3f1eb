"""Taking a plan through the failure of links: what is lost, and what must change its route."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solvers.model import Call, InputError, Instance, Problem, ServedCall, Solution
from solvers.model.call_names import call_name, record_names
from solvers.model.errors import listed, shown
from solvers.model.named_paths import Edge

Link = tuple[str, str]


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
        names = [call_name(whole, number) for number in numbers]
        # An explanation numbers the established calls, so it must say which is which.
        for index, number in enumerate(numbers):
            if index != number and not names[index]:
                names[index] = f"number {number} of the plan"
        record_names(instance, names)
        return cls(whole, instance, numbers)

    def failing(self, links: Iterable[Link]) -> "Established":
        """Return the same calls, with these links failed beside any that the instance lists."""
        instance = self.instance
        return replace(self, instance=_like(instance, instance.calls, [*instance.faults, *links]))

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
    link = network.link_between(network.node_id(a), network.node_id(b))
    if link is not None:
        return network.links[link]
    start = network.nodes[network.node_id(a)]
    others = [shown(x if y == start else y) for x, y in network.links if start in (x, y)]
    raise InputError(f"no link joins {shown(a)} and {shown(b)}; {shown(a)} has {listed(others)}")


def require_recovery(problem: Problem, flag: str) -> None:
    if not problem.recovers:
        raise InputError(
            f"{flag}: {problem} ignores faults; use --problem or, or owr to count the weights"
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


def with_fewest_moves(instance: Instance, recovery: Solution) -> Solution:
    """Put each kept call back on its old route, unless a failure or a moved call is in the way.

    The objective does not count changes of route, so a solver may move a call for no reason. The
    old routes do not clash with each other. So the calls that must stay moved are those that a
    failure hit, and then each whose old route meets the new route of one that must stay moved.
    """
    new_routes = _new_routes(instance, recovery)
    colors = instance.given_colors.tolist()
    old_user: dict[tuple[Edge, int], int] = {}
    for index in new_routes:
        for edge in instance.edges_of(instance.calls[index].path or ()):
            old_user[edge, colors[index]] = index

    waiting = [index for index in hit_calls(instance) if index in new_routes]
    must_move = set(waiting)
    while waiting:
        index = waiting.pop()
        for edge in instance.edges_of(new_routes[index]):
            displaced = old_user.get((edge, colors[index]))
            if displaced is not None and displaced not in must_move:
                must_move.add(displaced)
                waiting.append(displaced)

    calls = []
    for served in recovery.calls:
        index = served.index
        path = new_routes[index] if index in must_move else instance.calls[index].path or ()
        calls.append(ServedCall(index, [str(node) for node in path], colors[index]))
    return replace(recovery, calls=calls, load=None)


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

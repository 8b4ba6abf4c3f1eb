"""The quick solution and the evident bound that every search begins with."""

import time
from dataclasses import replace
from fractions import Fraction

import numpy as np

from solvers.core.allowed_sides import allowed_sides
from solvers.core.contract import REJECTED, Answer, Bound, Request
from solvers.greedy.local_ratio import select_in_two_phases
from solvers.greedy.smallest_free import WORD, smallest_free_colors
from solvers.heuristics.first_fit import first_fit
from solvers.model import Problem
from solvers.model.arrays import Ints
from solvers.model.routing import Routing
from solvers.paper.dfs_orders import default_search, reach_order, retreat_order

# The first method may take all the time. The second takes a share of what is left.
_SECOND_SHARE = 0.1
_LEAST_SECONDS = 0.1  # for either, so that a small instance has the same start at any limit
_WORK_PER_SECOND = 500_000_000  # edges times words of colours
_EDGES_PER_SECOND = 10_000_000  # that a method gets through before it first looks at the clock


def greedy_start(request: Request) -> Answer:
    """Return a quick solution with an evident bound, and report it.

    For a selection or a colouring it is the better of the paper's algorithm and first-fit.
    """
    problem = request.problem
    if problem.recovers:
        answer = _unharmed_calls(request)
    elif problem.maximises:
        answer = _greedy_selection(request)
    elif problem.colors_all:
        answer = _greedy_coloring(request, request.plain_routing, tries_first_fit=True)
    else:
        answer = first_fit(request)
    start = replace(answer, bound=evident_bound(request))
    request.report(start)
    return start


def colored_packing(request: Request, packing: Answer) -> Answer:
    """Colour the routes of a packing, as the start for `pc`, and report the result.

    The calls on one edge need different colours, so the packing's bound holds for the colours too.
    """
    start = replace(_greedy_coloring(request, packing.routing), bound=packing.bound)
    request.report(start)
    return start


def is_proven(request: Request, answer: Answer) -> bool:
    """Say whether the answer meets its own bound."""
    return answer.bound_value == request.objective(answer)


def servable_calls(request: Request) -> Ints:
    """Return all calls, except those with a leg that faults close on both sides."""
    is_servable = np.ones(request.call_count, bool)
    if request.problem.recovers:
        is_closed = ~allowed_sides(request).any(axis=1)
        is_servable[request.instance.legs.call[is_closed]] = False
    return np.flatnonzero(is_servable)


def _greedy_selection(request: Request) -> Answer:
    """Return the better of first-fit and `two-phase`, which fills wavelengths while time lasts."""
    routing = request.plain_routing
    wavelengths = request.instance.wavelengths
    in_order = np.arange(request.call_count)
    first_colors = smallest_free_colors(routing, in_order, wavelengths, _deadline(request, 1))
    first_fitted = Answer(routing, first_colors)
    if not _has_time_for_another(request, routing):
        return first_fitted

    deadline = _deadline(request, _SECOND_SHARE)
    waiting = retreat_order(routing, default_search(routing))
    colors = np.full(request.call_count, REJECTED)
    for color in range(wavelengths):
        colors[select_in_two_phases(routing, request.weights, waiting)] = color
        waiting = waiting[colors[waiting] == REJECTED]
        if len(waiting) == 0 or time.monotonic() > deadline:
            break
    return request.best(Answer(routing, colors), first_fitted)


def _greedy_coloring(request: Request, routing: Routing, tries_first_fit: bool = False) -> Answer:
    """Return the colouring of `greedy-coloring`, or that of first-fit if it is better."""
    started = time.monotonic()
    order = reach_order(routing, default_search(routing))
    greedy = _colored(routing, order, _deadline(request, 1))
    deadline = _deadline(request, _SECOND_SHARE)
    now = time.monotonic()
    if not tries_first_fit or now - started > deadline - now:
        return greedy
    return request.best(greedy, _colored(routing, np.arange(request.call_count), deadline))


def _colored(routing: Routing, order: Ints, deadline: float) -> Answer:
    """Colour the calls in this order. Those that the deadline cuts off get a colour each.

    The work grows with the number of colours. If it would be too much, the calls are split into
    groups with colours of their own, which takes more colours and less time.
    """
    work = len(routing.edges.values) * (routing.load // WORD)
    most_work = _WORK_PER_SECOND * max(deadline - time.monotonic(), _LEAST_SECONDS)
    group_count = int(work / most_work) + 1
    colors = np.full(len(order), REJECTED)
    for group in range(group_count):
        if group > 0 and time.monotonic() > deadline:
            break
        calls = order[group::group_count]
        own_colors = smallest_free_colors(routing, calls, deadline=deadline)
        is_colored = own_colors != REJECTED
        colors[is_colored] = colors.max(initial=REJECTED) + 1 + own_colors[is_colored]
    left_over = np.flatnonzero(colors == REJECTED)
    colors[left_over] = colors.max(initial=REJECTED) + 1 + np.arange(len(left_over))
    return Answer(routing, colors)


def _deadline(request: Request, share: float) -> float:
    return time.monotonic() + max(share * request.seconds_left, _LEAST_SECONDS)


def _has_time_for_another(request: Request, routing: Routing) -> bool:
    seconds = max(request.seconds_left / 2, _LEAST_SECONDS)
    return len(routing.edges.values) < _EDGES_PER_SECOND * seconds


def evident_bound(request: Request) -> Bound:
    """Return the bound that takes no search: all calls served, or the load of given paths."""
    if request.problem.maximises:
        return Bound(request.weights.total(servable_calls(request)), "calls")
    if request.problem is Problem.PCWPP:
        # The given paths on the fullest edge need a colour each.
        return Bound(Fraction(request.plain_routing.load), "load")
    # A single call already takes one colour, and makes a load of 1.
    return Bound(Fraction(min(1, request.call_count)), "calls")


def _unharmed_calls(request: Request) -> Answer:
    """Keep the established calls whose paths have no faulty link, and reject the others."""
    instance = request.instance
    network = instance.network
    routing = instance.given_routing()
    links = network.slot_link[routing.edges.values % network.slot_count]
    harmed_calls = routing.edges.owners[np.isin(links, instance.faulty_links)]
    colors = instance.given_colors
    colors[harmed_calls] = REJECTED
    return Answer(routing, colors)

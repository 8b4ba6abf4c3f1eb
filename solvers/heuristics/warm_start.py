"""The quick solution and the evident bound that every search begins with."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from solvers.core import costs
from solvers.core.allowed_sides import allowed_sides
from solvers.core.budget import Budget
from solvers.core.contract import REJECTED, Answer, Bound, Request
from solvers.greedy.local_ratio import select_in_two_phases
from solvers.greedy.smallest_free import WORD, smallest_free_colors
from solvers.heuristics.first_fit import first_fit
from solvers.model import Problem
from solvers.model.arrays import Ints
from solvers.model.routing import Routing
from solvers.paper.dfs_orders import default_search, reach_order, retreat_order
from solvers.proofs.arguments import AllCalls, Load

# The first method may take the whole budget. The second takes a share of what is left.
_SECOND_SHARE = 0.1
_LEAST_BUDGET = 0.1  # for either, so that a small instance has the same start at any limit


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
    """Return the better of first-fit and `two-phase`, which fills wavelengths within its budget."""
    routing = request.plain_routing
    wavelengths = request.instance.wavelengths
    in_order = np.arange(request.call_count)
    budget = request.budget.share(1, _LEAST_BUDGET)
    first_fitted = Answer(routing, colored_in_order(routing, in_order, budget, wavelengths))
    listing = costs.GREEDY_EDGE * len(routing.edges.values)
    if not request.budget.allows(listing, share=0.25, least=2 * _LEAST_BUDGET):
        return first_fitted

    budget = request.budget.share(_SECOND_SHARE, _LEAST_BUDGET)
    waiting = retreat_order(routing, default_search(routing))
    colors = np.full(request.call_count, REJECTED)
    for color in range(wavelengths):
        colors[select_in_two_phases(routing, request.weights, waiting)] = color
        budget.spend(costs.PASS + listing)
        waiting = waiting[colors[waiting] == REJECTED]
        if len(waiting) == 0 or budget.is_spent:
            break
    return request.best(Answer(routing, colors), first_fitted)


def _greedy_coloring(request: Request, routing: Routing, tries_first_fit: bool = False) -> Answer:
    """Return the colouring of `greedy-coloring`, or that of first-fit if it is better."""
    used_before = request.budget.used
    order = reach_order(routing, default_search(routing))
    greedy = _colored(routing, order, request.budget.share(1, _LEAST_BUDGET))
    taken = request.budget.used - used_before
    budget = request.budget.share(_SECOND_SHARE, _LEAST_BUDGET)
    if not tries_first_fit or not budget.allows(taken):
        return greedy
    return request.best(greedy, _colored(routing, np.arange(request.call_count), budget))


def colored_in_order(
    routing: Routing, order: Ints, budget: Budget, palette: int | None = None
) -> Ints:
    """Do what `smallest_free_colors` does, until the budget's deadline, and count that work."""
    colors = smallest_free_colors(routing, order, palette, budget)
    words = int(colors.max(initial=0)) // WORD
    edge_count = routing.edges.lengths[order].sum()
    budget.spend(costs.PASS + edge_count * (costs.GREEDY_EDGE + costs.COLOR_WORD * words))
    return colors


def _colored(routing: Routing, order: Ints, budget: Budget) -> Answer:
    """Colour the calls in this order. Those that the budget cuts off get a colour each.

    The work grows with the number of colours. If it would be too much, the calls are split into
    groups with colours of their own, which takes more colours and less time.
    """
    words = len(routing.edges.values) * (routing.load // WORD)
    most_words = budget.affordable(costs.COLOR_WORD, words + 1, least=_LEAST_BUDGET)
    group_count = words // max(most_words, 1) + 1
    colors = np.full(len(order), REJECTED)
    for group in range(group_count):
        if group > 0 and budget.is_spent:
            break
        calls = order[group::group_count]
        own_colors = colored_in_order(routing, calls, budget)
        is_colored = own_colors != REJECTED
        colors[is_colored] = colors.max(initial=REJECTED) + 1 + own_colors[is_colored]
    left_over = np.flatnonzero(colors == REJECTED)
    colors[left_over] = colors.max(initial=REJECTED) + 1 + np.arange(len(left_over))
    return Answer(routing, colors)


def all_calls(request: Request) -> AllCalls:
    """Return the argument that a selection or a recovery serves at most the calls with a route."""
    return AllCalls(request.weights.total(servable_calls(request)))


def evident_bound(request: Request) -> Bound:
    """Return the bound that takes no search: all calls served, or the load of given paths."""
    if request.problem.maximises:
        return all_calls(request).bound
    if request.problem is Problem.PCWPP:
        # The given paths on the fullest edge need a colour each.
        return Load.of(request.plain_routing).bound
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

"""The quick solution and the evident bound that every search begins with."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from solvers.core.allowed_sides import allowed_sides
from solvers.core.contract import REJECTED, Answer, Bound, Request
from solvers.heuristics.first_fit import first_fit
from solvers.model import Problem
from solvers.paper.coloring.fast_greedy_coloring import fast_greedy_coloring
from solvers.paper.selection.fast_two_phase_selection import fast_two_phase_selection


def greedy_start(request: Request) -> Answer:
    """The better of the report's greedy algorithm and first-fit, with an evident bound."""
    problem = request.problem
    if problem.recovers:
        answer = _unharmed_calls(request)
    elif problem.maximises:
        answer = request.best(fast_two_phase_selection(request), first_fit(request))
    elif problem.colors_all:
        answer = request.best(fast_greedy_coloring(request.plain_routing), first_fit(request))
    else:
        answer = first_fit(request)
    request.report(answer := replace(answer, bound=_evident_bound(request)))
    return answer


def colored_packing(request: Request, packing: Answer) -> Answer:
    """The start for `pc`: routes of the least load, which also bounds the colours."""
    request.report(answer := replace(fast_greedy_coloring(packing.routing), bound=packing.bound))
    return answer


def is_proven(request: Request, answer: Answer) -> bool:
    """Does the answer meet its own bound?"""
    return answer.bound_value == request.objective(answer)


def _evident_bound(request: Request) -> Bound:
    if request.problem.maximises:
        cut_off = request.instance.legs.call[~allowed_sides(request).any(axis=1)]
        total = request.weights.total() - request.weights.total(np.unique(cut_off))
        return Bound(total, "calls")
    if request.problem is Problem.PCWPP:
        return Bound(Fraction(request.plain_routing.load), "load")
    return Bound(Fraction(min(1, request.call_count)), "calls")


def _unharmed_calls(request: Request) -> Answer:
    instance = request.instance
    routing = instance.given_routing()
    links = instance.network.slot_link[routing.edges.values % instance.network.slot_count]
    colors = instance.given_colors
    colors[routing.edges.owners[np.isin(links, instance.faulty_links)]] = REJECTED
    return Answer(routing, colors)

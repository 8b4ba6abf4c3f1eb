"""The quick solution and the evident bound that every search begins with."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from solvers.coloring.greedy_coloring import greedy_coloring
from solvers.contract import REJECTED, Answer, Request
from solvers.first_fit import first_fit
from solvers.model import Problem
from solvers.packing.ring_packing import ring_packing
from solvers.selection.two_phase import two_phase_selection
from solvers.sides import allowed_sides


def greedy_start(request: Request) -> Answer:
    problem = request.problem
    if problem.recovers:
        answer = _unharmed_calls(request)
    elif problem.maximises:
        answer = request.best(two_phase_selection(request), first_fit(request))
    elif problem.colors_all:
        answer = request.best(greedy_coloring(request.plain_routing), first_fit(request))
    else:
        answer = first_fit(request)
    return replace(answer, bound=_evident_bound(request))


def packed_start(request: Request) -> Answer:
    """Like `greedy_start`, but with the optimal load where routes are free: it solves `pp`, and
    bounds `pc`. `ilp` and `cpsat` do without, so that they can check it.
    """
    if request.problem not in (Problem.PP, Problem.PC):
        return greedy_start(request)
    packing = ring_packing(request.instance)
    if request.problem is Problem.PP:
        return packing
    return replace(greedy_coloring(packing.routing), bound=packing.bound)


def is_proven(request: Request, answer: Answer) -> bool:
    return answer.bound == request.objective(answer)


def _evident_bound(request: Request) -> Fraction:
    if request.problem.maximises:
        cut_off = request.instance.legs.call[~allowed_sides(request).any(axis=1)]
        return request.weights.total() - request.weights.total(np.unique(cut_off))
    if request.problem is Problem.PCWPP:
        return Fraction(request.plain_routing.load)
    return Fraction(min(1, request.call_count))


def _unharmed_calls(request: Request) -> Answer:
    instance = request.instance
    routing = instance.given_routing()
    links = instance.network.slot_link[routing.edges.values % instance.network.slot_count]
    colors = instance.given_colors
    colors[routing.edges.owners[np.isin(links, instance.faulty_links)]] = REJECTED
    return Answer(routing, colors)

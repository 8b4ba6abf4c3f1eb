"""The solver `hybrid`: the best of the guaranteed algorithms and the baselines, then a search.

It is ours, and not the paper's. Nothing that it does depends on the clock or on the seed.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from solvers.baselines.best_fit_decreasing import best_fit_decreasing
from solvers.baselines.dsatur import dsatur_coloring
from solvers.baselines.shortest_first import shortest_first
from solvers.core.contract import Answer, Request, Solver
from solvers.core.guarantee import Basis, Guarantee
from solvers.heuristics.annealing import SelectionSearch
from solvers.heuristics.color_groups import cooled_in_groups
from solvers.heuristics.first_fit import first_fit
from solvers.heuristics.iterated_greedy import IteratedGreedy
from solvers.heuristics.search_space import SearchSpace
from solvers.heuristics.tabu_search import ColorSearch
from solvers.heuristics.warm_start import evident_bound, is_proven
from solvers.later import shannon_coloring
from solvers.model import Problem
from solvers.model.parameters import resolve
from solvers.model.problem import COLORING, SELECTION
from solvers.model.routing import Routing
from solvers.paper import cut_one_link
from solvers.paper.coloring.fast_greedy_coloring import fast_greedy_coloring
from solvers.paper.packing.ring_packing import ring_packing
from solvers.paper.selection.fast_greedy_selection import blocking_guarantee
from solvers.paper.selection.fast_two_phase_selection import fast_two_phase_selection

# `dsatur` and `best-fit-decreasing` are left out where they would take far longer than the rest.
_MOST_PAIRS = 3_000_000  # of paths on one edge, summed over the edges, that `dsatur` may visit
_MOST_PAIRS_A_HOP = 40  # or so many for each link of each path, if that is more
_MOST_LOAD_FOR_BEST_FIT = 2000

# A sweep of the annealing has one move for each call.
_MOVES = 35_000
_FEWEST_SWEEPS = 6
_MOST_SWEEPS = 80

_GREEDY_ROUNDS = 18
_MOST_COLORS_FOR_TABU = 200  # Each of its moves tries all colours.
_TABU_WORK = 0.01  # in the units of costs.py, which are counted and not timed
_FURTHER_WORK_A_LEG = 0.5e-6


def hybrid(request: Request) -> Answer:
    """Take the best of several algorithms, and improve it by a fixed amount of search.

    The algorithm with the best guarantee is among them, and the search never makes a solution
    worse, so that guarantee holds. It stops early at a solution that meets an evident bound.
    """
    request = replace(request, seed=0, deadline=math.inf)
    routing = request.plain_routing
    bound = evident_bound(request)
    if request.problem is Problem.PC:
        packing = ring_packing(request.instance, each_ring=True)
        routing = packing.routing
        bound = packing.bound or bound

    steps = _colorings(request, routing) if request.problem.colors_all else _selections(request)
    best = None
    for step in steps:
        found = Answer(step.routing, step.colors, bound, method=step.method)
        best = request.best(best or found, found)
        request.report(best)
        if is_proven(request, best):
            break
    assert best is not None
    return best


def _colorings(request: Request, routing: Routing) -> Iterator[Answer]:
    """Yield the colourings of each method, and then of the searches.

    `routing` has the given paths, or the least load. The methods that are quick and often optimal
    come first.
    """
    is_routed = request.problem is Problem.PC
    greedy = fast_greedy_coloring(routing)
    starts = [_named(greedy, "pack-greedy" if is_routed else "greedy-coloring")]
    yield starts[-1]
    loads = routing.loads()
    if loads @ loads <= max(_MOST_PAIRS, _MOST_PAIRS_A_HOP * loads.sum()):
        starts.append(_named(dsatur_coloring(routing), "dsatur"))
        yield starts[-1]
    shannon = shannon_coloring.shannon_coloring(_for(shannon_coloring.SOLVER, request), routing)
    starts.append(_named(shannon, "pack-shannon" if is_routed else "shannon-coloring"))
    yield starts[-1]

    # Iterated greedy keeps the routes, so it starts from a colouring of those with the least load.
    start = request.best(*starts)
    search = IteratedGreedy(request)
    iterated = search.run(start, routing.load, _GREEDY_ROUNDS)
    starts = [start, _searched(iterated, start)]
    yield starts[-1]

    starts.append(_named(first_fit(request), "first-fit"))
    yield starts[-1]
    if is_routed:
        if routing.load <= _MOST_LOAD_FOR_BEST_FIT:
            starts.append(_named(best_fit_decreasing(request), "best-fit-decreasing"))
            yield starts[-1]
        starts.append(_cut_one_link(request))
        yield starts[-1]
    yield _after_tabu_search(request, request.best(*starts), routing.load)


def _after_tabu_search(request: Request, start: Answer, goal: int) -> Answer:
    if request.objective(start) > _MOST_COLORS_FOR_TABU:
        return start
    space = SearchSpace.within_budget(request)
    if space is None or not ColorSearch.fits(space, start):
        return start
    search = ColorSearch(space, start)
    leg_count = len(request.instance.legs)
    search.step(goal, _TABU_WORK + _FURTHER_WORK_A_LEG * leg_count)
    return _searched(search.best, start)


def _selections(request: Request) -> Iterator[Answer]:
    """Yield the selections of each method, and then of the search.

    Without weights, `two-phase` selects what `greedy-selection` does.
    """
    starts = [_named(shortest_first(request), "shortest-first")]
    yield starts[-1]
    starts.append(_named(first_fit(request), "first-fit"))
    yield starts[-1]
    starts.append(_named(fast_two_phase_selection(request), "two-phase"))
    yield starts[-1]
    if not request.problem.keeps_paths:
        starts.append(_cut_one_link(request))
        yield starts[-1]
    yield _after_annealing(request, request.best(*starts))


def _after_annealing(request: Request, start: Answer) -> Answer:
    space = SearchSpace.within_budget(request)
    if space is None:
        return start
    sweeps = min(max(_MOVES // request.call_count, _FEWEST_SWEEPS), _MOST_SWEEPS)
    if not space.has_room_for(space.wavelengths):
        return _searched(cooled_in_groups(request, start, sweeps), start)
    search = SelectionSearch(space, start)
    search.cool(sweeps, goal=None)
    return _searched(search.best, start)


def _cut_one_link(request: Request) -> Answer:
    return _named(cut_one_link.cut_one_link(_for(cut_one_link.SOLVER, request)), "cut-one-link")


def _named(answer: Answer, method: str) -> Answer:
    return replace(answer, method=method)


def _searched(answer: Answer, start: Answer) -> Answer:
    """Name the result of a search after its start, as in dsatur+search."""
    return _named(answer, start.method.removesuffix("+search") + "+search")


def _for(solver: Solver, request: Request) -> Request:
    """Return the request with the default options of another solver."""
    return replace(request, options=resolve(solver.parameters, {}))


def _guarantee(request: Request) -> Guarantee | None:
    if request.problem is Problem.PCWPP:
        return shannon_coloring.shannon_guarantee(request)
    if request.problem.keeps_paths:
        return blocking_guarantee(request)
    guarantee = cut_one_link.SOLVER.guarantee(_for(cut_one_link.SOLVER, request))
    assert guarantee is not None
    # What holds for the load of the cut's own routes says nothing about other routes.
    kept = tuple(each for each in guarantee.inequalities if each.basis is not Basis.LOAD)
    return replace(guarantee, inequalities=kept)


SOLVER = Solver(
    summary="ours, not the paper's: the best guaranteed algorithm or baseline, then a short search",
    problems=[*COLORING, *SELECTION],
    run=hybrid,
    promise="that of shannon-coloring or two-phase on given paths, and otherwise of cut-one-link",
    guarantee=_guarantee,
    runs_to_its_end=True,
)

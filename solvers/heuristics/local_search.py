"""The searches of `exact` on their own, as a heuristic that can be stopped at any time."""

from dataclasses import replace

from solvers.core.contract import WORK, Answer, Request, Solver, within_its_work
from solvers.heuristics.annealing import SelectionSearch
from solvers.heuristics.balancing import packing_in_time
from solvers.heuristics.color_groups import cooled_in_groups
from solvers.heuristics.iterated_greedy import IteratedGreedy
from solvers.heuristics.search_space import SearchSpace
from solvers.heuristics.tabu_search import ColorSearch
from solvers.heuristics.warm_start import colored_packing, greedy_start, is_proven
from solvers.model import Problem
from solvers.model.parameters import Parameter
from solvers.model.problem import COLORING, SELECTION

_PATIENCE = 20
_GROUP_SWEEPS = 10


def local_search(request: Request) -> Answer:
    """Improve a greedy start: a colouring by tabu search, and a selection by annealing.

    It ends at the start's bound, or when its budget or its patience runs out.
    """
    if request.problem is Problem.PC:
        start = colored_packing(request, packing_in_time(request))
    else:
        start = greedy_start(request)
    return searched_from(request, start, request.options["patience"])


def searched_from(request: Request, start: Answer, patience: int = _PATIENCE) -> Answer:
    """Return what `local-search` makes of this start, with the start's bound."""
    if is_proven(request, start):
        return start
    space = SearchSpace.within_budget(request)
    if space is None:
        return start

    if request.problem.colors_all:
        goal = int(start.bound_value or 0)
        if not ColorSearch.fits(space, start):
            greedy = IteratedGreedy(request).run(start, goal, patience)
            return replace(greedy, bound=start.bound)
        coloring = ColorSearch(space, start)
        coloring.run(goal, patience)
        return replace(coloring.best, bound=start.bound)
    if not space.has_room_for(space.wavelengths):
        return replace(_in_groups(request, start, patience), bound=start.bound)
    selection = SelectionSearch(space, start)
    selection.run(start.bound_value, patience)
    return replace(selection.best, bound=start.bound)


def _in_groups(request: Request, start: Answer, patience: int) -> Answer:
    best = start
    step = 0
    last_progress = 0
    while step - last_progress < patience and not request.budget.is_spent and not best.served.all():
        step += 1
        found = cooled_in_groups(replace(request, seed=request.seed + step), best, _GROUP_SWEEPS)
        if request.objective(found) > request.objective(best):
            last_progress = step
        best = found
    return best


SOLVER = Solver(
    summary="anytime search that reroutes, recolours and evicts calls",
    problems=[*COLORING, *SELECTION],
    run=within_its_work(local_search),
    is_randomised=lambda options: True,
    parameters=[
        Parameter(
            "patience",
            _PATIENCE,
            "steps without progress before it stops; a step is some hundredths of a second",
            least=1,
        ),
        WORK,
    ],
)

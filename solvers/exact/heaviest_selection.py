"""Close a selection problem: annealing for a start, and the compact model for the proof."""

from contextlib import suppress
from dataclasses import replace

from solvers.core.contract import Answer, Bound, Request
from solvers.exact.engines.cpsat import CPSAT, cpsat_engine
from solvers.exact.engines.proving import coarse_weights, combined, prove
from solvers.exact.models.compact import CompactFormulation
from solvers.exact.models.linear import OutOfBudgetError
from solvers.heuristics.annealing import SelectionSearch
from solvers.heuristics.search_space import SearchSpace
from solvers.heuristics.tabu_search import color_within
from solvers.heuristics.warm_start import is_proven

_LEAN = cpsat_engine(lean=True)


def heaviest_selection(request: Request, start: Answer) -> Answer:
    """With several wavelengths, the compact model only bounds, and the plain one finishes."""
    if (space := SearchSpace.within_budget(request)) is None:
        return start
    search = SelectionSearch(space, start)
    search.run(start.bound_value, patience=1, most_steps=3)
    best = combined(request, search.best, start)
    if request.instance.wavelengths == 1:
        return prove(request, _LEAN, best, CompactFormulation)
    with suppress(OutOfBudgetError):
        best = _by_load(space, best)
    if not is_proven(request, best):
        search.run(best.bound_value, patience=5)
    return prove(request, CPSAT, combined(request, best, search.best))


def _by_load(space: SearchSpace, best: Answer) -> Answer:
    """The heaviest calls of load W bound what W colours can serve, and often fit in them."""
    request = space.request
    if is_proven(request, best):
        return best
    units, unit = coarse_weights(request, CPSAT.most_units)
    relaxation = CompactFormulation(request, best, units)
    outcome = cpsat_engine(work=5, lean=True).minimise(relaxation.model, request.seed)
    if outcome.values is None or outcome.bound is None:
        return best
    colored = color_within(space, relaxation.answer(outcome.values), request.instance.wavelengths)
    bound = Bound(-outcome.bound * unit, CPSAT.name)
    return combined(request, best, replace(colored, bound=bound))

"""Close a selection or a recovery: branch and cut first, and other methods for what that leaves."""

from dataclasses import replace

from solvers.core.contract import Answer, Bound, Request
from solvers.exact.branch_and_cut.search import search_for
from solvers.exact.engines.cpsat import CPSAT, cpsat_engine
from solvers.exact.engines.proving import prove
from solvers.exact.models.compact import CompactFormulation
from solvers.heuristics.annealing import SelectionSearch
from solvers.heuristics.search_space import SearchSpace
from solvers.heuristics.tabu_search import color_within
from solvers.heuristics.warm_start import is_proven

_MOST_STEPS = 40
_FEW_CALLS = 2000
_MOST_HOPS = 20_000_000  # links on all sides of all legs; past this the program takes gigabytes


def heaviest_selection(request: Request, start: Answer) -> Answer:
    """With W wavelengths, the heaviest calls of load W bound what can be served, and mostly fit."""
    best, uncolored = _by_branch_and_cut(request, start)
    request.report(best)
    if is_proven(request, best) or request.problem.recovers:
        return prove(request, CPSAT, best)
    if (space := SearchSpace.within_budget(request)) is None:
        return best
    wavelengths = request.instance.wavelengths
    if uncolored is not None:
        best = request.combined(best, color_within(space, uncolored, wavelengths))
    request.report(best)
    search = SelectionSearch(space, best)
    search.run(best.bound_value, patience=3)
    best = request.combined(best, search.best)
    if wavelengths == 1:
        return prove(request, cpsat_engine(lean=True), best, CompactFormulation)
    return prove(request, CPSAT, best)


def _by_branch_and_cut(request: Request, start: Answer) -> tuple[Answer, Answer | None]:
    """`start`, improved; and a heavier choice of calls that keeps the load but has no colours."""
    if request.seconds_left < 0 or request.instance.legs.size.sum() > _MOST_HOPS:
        return start, None
    search, unit = search_for(request), request.weights.unit
    suits_cpsat = search.model.width == 1 and request.call_count <= _FEW_CALLS
    bound = search.run(int(request.objective(start) / unit), _MOST_STEPS, suits_cpsat) * unit
    bounded = request.combined(start, replace(start, bound=Bound(bound, "branch-and-cut")))
    found = None if search.better is None else search.model.answer(search.better)
    if found is None or search.model.width > 1:
        return bounded, found
    return request.combined(bounded, found), None

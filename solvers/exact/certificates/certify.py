"""For each problem, the arguments that can become a certificate."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from solvers.core.contract import Answer, Request
from solvers.exact.bounds.cliques import growing_cliques
from solvers.exact.bounds.fractional import fractional_prices
from solvers.exact.bounds.least_load import cut_bound
from solvers.exact.branch_and_cut.relaxation import Relaxation
from solvers.exact.branch_and_cut.search import BranchAndCut, search_for
from solvers.exact.certificates.steps import Step, lemmas_and_proof
from solvers.exact.models.linear import OutOfBudgetError
from solvers.heuristics.search_space import SearchSpace
from solvers.heuristics.tabu_search import ColorSearch
from solvers.model import Problem
from solvers.model.problem import COLORING, RECOVERY, SELECTION
from solvers.paper.coloring.fast_greedy_coloring import fast_greedy_coloring
from solvers.paper.packing.ring_packing import ring_packing

FORMAT = 1
_MOST_SEARCHED = 64


class Certificate(NamedTuple):
    """Not yet checked. `better` is a solution that turned up, and beats the one to be certified."""

    bound: Fraction
    lemmas: list[Step]
    proof: list[Step]
    better: Answer | None = None

    @property
    def is_guess(self) -> bool:
        """Does it leave a search to the checker, which may well refute it or give up?"""
        return any("uncolorable" in lemma for lemma in self.lemmas)

    def document(self, problem: Problem) -> dict[str, Any]:
        """The content of its file."""
        head = {"format": FORMAT, "problem": problem.value, "bound": self.bound.as_integer_ratio()}
        return head | {"lemmas": self.lemmas, "proof": self.proof}


def certificates(request: Request, value: Fraction) -> list[Certificate]:
    """Certificates that no solution beats `value`, or as near to that as the deadline allows.

    The strongest comes first, and the last is no guess.
    """
    request.require_one_of((Problem.PP, *COLORING, *SELECTION, *RECOVERY))
    if request.problem.maximises:
        found = [_of_selection(request, value)]
    else:
        found = [Certificate(Fraction(0), [], [])]
        with suppress(OutOfBudgetError):
            for stronger in _lower_bounds(request, int(value)) if value else ():
                found[0] = max(found[0], stronger, key=lambda each: each.bound)
                if found[0].bound >= value:
                    break
    if (
        found[0].bound < value
        and request.problem.colors_all
        and request.call_count <= _MOST_SEARCHED
    ):
        everything = [{"uncolorable": list(range(request.call_count))}]
        found.insert(0, Certificate(value, everything, [_leaf(lemmas=[[0, 1]])]))
    return found


def _of_selection(request: Request, value: Fraction) -> Certificate:
    search, unit = search_for(request), request.weights.unit
    bound, better = search.run(math.floor(value / unit)), None
    if search.better is not None and search.model.width == 1:
        better = search.model.answer(search.better)
    return Certificate(bound * unit, *lemmas_and_proof(search), better)


def _lower_bounds(request: Request, value: int) -> Iterator[Certificate]:
    """The cheapest arguments first."""
    instance = request.instance
    routing = (
        request.plain_routing if request.problem.keeps_paths else ring_packing(instance).routing
    )
    loads = routing.block_loads()
    needs = {
        block: int(loads[block]) if request.problem.keeps_paths else cut_bound(instance, block)
        for block in np.flatnonzero(loads == loads.max()).tolist()
    }
    fullest = sorted(needs, key=lambda block: -needs[block])
    yield from _of_load(request, fullest[0], needs[fullest[0]])
    for block in fullest if needs[fullest[0]] < routing.load else ():
        if found := list(_of_load(request, block, routing.load)):
            yield from found
            break
    if request.problem is Problem.PP or (space := SearchSpace.within_budget(request)) is None:
        return

    # The calls that a search finds hard to colour are the likeliest members of a clique.
    search, known = ColorSearch(space, fast_greedy_coloring(routing)), routing.load
    search.run(value - 1, patience=1)
    for clique in growing_cliques(space, search.pressure, effort=4):
        known = max(known, len(clique))
        yield Certificate(Fraction(len(clique)), [{"clique": clique.tolist()}], [_leaf([[0, 1]])])
    for bound, prices, inside in fractional_prices(request, search.best, known):
        if bound > known:
            known = bound
            yield from _of_prices(request, bound, prices, inside)


def _of_load(request: Request, block: int, load: int) -> Iterator[Certificate]:
    """With one less, this block alone cannot take all calls."""
    model = Relaxation(request, load - 1, request.instance.legs.block == block)
    search = BranchAndCut(model, np.ones(request.call_count, np.int64), request.deadline)
    if search.run(request.call_count - 1) < request.call_count:
        yield Certificate(Fraction(load), *lemmas_and_proof(search))


def _of_prices(request: Request, colors: int, prices: Any, inside: Any) -> Iterator[Certificate]:
    """One colour holds so little in prices that one colour fewer cannot hold them all."""
    most = (int(prices.sum()) - 1) // (colors - 1)
    model = Relaxation(request, 1, inside)
    search = BranchAndCut(model, prices, request.deadline)
    if search.run(most) <= most:
        lemmas, proof = lemmas_and_proof(search, per_color=True)
        lemma = {"terms": model.terms(prices), "bound": most, "per_color": True, "proof": proof}
        leaf = _leaf([[len(lemmas), 1]], scale=int(prices.max()))
        yield Certificate(Fraction(colors), [*lemmas, lemma], [leaf])


def _leaf(lemmas: list[list[int]], scale: int = 1) -> Step:
    return {"scale": scale, "edges": [], "lemmas": lemmas, "branches": []}

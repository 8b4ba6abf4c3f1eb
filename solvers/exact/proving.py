"""Narrow the gap between a solution and a bound with an integer-programming engine."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from solvers.contract import Answer, Request
from solvers.exact.formulation import Formulation
from solvers.exact.linear import Engine, OutOfBudgetError
from solvers.model.arrays import Ints, ints


def is_proven(request: Request, answer: Answer) -> bool:
    return answer.bound == request.objective(answer)


def combined(request: Request, *answers: Answer) -> Answer:
    """The best solution of all `answers`, with the tightest of their bounds."""
    bounds = [answer.bound for answer in answers if answer.bound is not None]
    tightest = (min if request.problem.maximises else max)(bounds, default=None)
    return replace(request.best(*answers), bound=tightest)


def prove(request: Request, engine: Engine, start: Answer) -> Answer:
    """At least as good a solution and bound as `start` has, whenever the deadline falls.

    Weights too fine for the engine are rounded up, which keeps its bound sound. Its solutions are
    then weighed exactly and excluded one by one, until no other can beat the best.
    """
    best = start
    if is_proven(request, best):
        return best
    units, unit = _coarse_weights(request, engine.most_units)
    with suppress(OutOfBudgetError):
        formulation = Formulation(request, start, units)
        while True:
            outcome = engine.minimise(formulation.model, request.seed)
            found = best if outcome.values is None else formulation.answer(outcome.values)
            best = combined(request, best, found)
            if outcome.bound is not None:
                bound = Fraction(outcome.bound)
                if request.problem.maximises:
                    bound = -bound * unit
                    if formulation.excludes:
                        bound = max(bound, request.objective(best))
                best = combined(request, best, replace(found, bound=bound))
            cut_short = outcome.values is None or outcome.bound != formulation.model.cost(
                outcome.values
            )
            if cut_short or is_proven(request, best) or not request.problem.maximises:
                break
            if not found.served.any():
                break
            formulation.exclude_subsets(found.served)
    return best


def _coarse_weights(request: Request, most_units: int) -> tuple[Ints, Fraction]:
    """Whole numbers totalling about `most_units` or less, and a unit, that cover every weight."""
    units = request.weights.units.tolist()
    step = math.gcd(*units)
    step *= -(-sum(units) // (step * most_units))
    return ints([-(-count // step) for count in units]), step * request.weights.unit

"""Narrow the gap between a solution and a bound with an integer-programming engine."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Protocol

import numpy as np

from solvers.core.contract import Answer, Bound, Request
from solvers.exact.models.linear import Constraint, Engine, LinearModel, Outcome, OutOfBudgetError
from solvers.exact.models.plain import PlainFormulation
from solvers.heuristics.warm_start import is_proven
from solvers.model.arrays import Bools, Ints, ints


class Formulation(Protocol):
    """A request as a model. A maximisation has negative costs."""

    @property
    def model(self) -> LinearModel:
        """What the engine minimises."""

    def answer(self, values: Ints) -> Answer:
        """The routes and colours that these values stand for."""

    def variables_of(self, calls: Bools) -> Ints:
        """The variables that say whether these calls are served."""


def prove(
    request: Request,
    engine: Engine,
    start: Answer,
    formulate: Callable[[Request, Answer, Ints], Formulation] = PlainFormulation,
) -> Answer:
    """At least as good a solution and bound as `start` has, whenever the deadline falls.

    Weights too fine for the engine are rounded up, which keeps its bound sound. Its solutions are
    then weighed exactly and excluded one by one, until no other can beat the best.
    """
    best, excluded = start, None
    if is_proven(request, best):
        return best
    units, unit = coarse_weights(request, engine.most_units)
    with suppress(OutOfBudgetError):
        formulation = formulate(request, start, units)

        def answer_of(outcome: Outcome) -> Answer:
            found = best if outcome.values is None else formulation.answer(outcome.values)
            if outcome.bound is None:
                return replace(found, bound=None)
            value = -outcome.bound * unit if request.problem.maximises else Fraction(outcome.bound)
            value = value if excluded is None else max(value, excluded)
            return replace(found, bound=Bound(value, engine.name))

        formulation.model.report = lambda outcome: request.report(answer_of(outcome))
        while True:
            outcome = engine.minimise(formulation.model, request.seed)
            found = answer_of(outcome)
            request.report(best := request.combined(best, found))
            if not outcome.is_optimal(formulation.model) or not found.served.any():
                break
            if is_proven(request, best) or not request.problem.maximises:
                break
            excluded = max(request.objective(found), excluded or Fraction(0))
            _exclude_subsets(formulation, found.served)
    return best


def coarse_weights(request: Request, most_units: int) -> tuple[Ints, Fraction]:
    """Whole numbers totalling about `most_units` or less, and a unit, that cover every weight."""
    units = request.weights.units.tolist()
    step = math.gcd(*units)
    step *= -(-sum(units) // (step * most_units))
    return ints([-(-count // step) for count in units]), step * request.weights.unit


def _exclude_subsets(formulation: Formulation, calls: Bools) -> None:
    """Forbid serving only calls from `calls`. Serving none stays allowed, to stay feasible."""
    inside, outside = formulation.variables_of(calls), formulation.variables_of(~calls)
    signs = np.repeat([1, -len(inside)], [len(inside), len(outside)])
    formulation.model.add(Constraint(np.concatenate((inside, outside)), signs, 0, equal=False))
    formulation.model.hint.clear()

"""The quantities that `hunt` makes as bad as it can, and that `solve` shows."""

import math
from enum import StrEnum
from fractions import Fraction

from bench.verifier import Verified
from solvers.model import Instance, Problem

Value = Fraction | float  # a float only for infinity


class Measure(StrEnum):
    """By the name that `hunt --measure` takes."""

    RATIO = "ratio"
    COLORS_PER_LOAD = "colors-per-load"
    RECOVERABLE = "recoverable"

    def suits(self, problem: Problem) -> bool:
        """Does it mean anything for this problem?"""
        if self is Measure.RATIO:
            return True
        return problem.colors_all if self is Measure.COLORS_PER_LOAD else problem.recovers

    def of(
        self, instance: Instance, problem: Problem, found: Verified, optimum: Fraction | None
    ) -> Value | None:
        """None for a ratio without an optimum."""
        if self is Measure.COLORS_PER_LOAD:
            return quotient(found.objective, Fraction(found.load))
        if self is Measure.RECOVERABLE:
            return quotient(found.objective, instance.weights_for(problem).total())
        if optimum is None:
            return None
        return quotient(*(optimum, found.objective)[:: 1 if problem.maximises else -1])

    def badness(self, value: Value) -> Value:
        """Grows as the value gets worse. Applied twice, it gives the value back."""
        return -value if self is Measure.RECOVERABLE else value


def quotient(above: Fraction, below: Fraction) -> Value:
    """0/0 is 1, and any other number over 0 is infinite."""
    if below == 0:
        return Fraction(1) if above == 0 else math.inf
    return above / below


def value_text(value: Value) -> str:
    """As in 4, or 5/13 = 0.3846."""
    if isinstance(value, float) or value.denominator == 1:
        return str(value)
    return f"{value} = {float(value):.4f}" if value.denominator < 10**6 else f"{float(value):.6f}"

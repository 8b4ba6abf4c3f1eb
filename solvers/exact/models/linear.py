"""An integer linear model that belongs to no engine, and what an engine makes of one."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from solvers.model.arrays import Ints, ints, offsets_of

# Past this, CBC and CP-SAT need gigabytes and prove nothing.
_MOST_TERMS = 30_000_000
_INTEGRALITY = 1e-5


class OutOfBudgetError(Exception):
    """A model could not be built before the deadline, or grew too large."""


def check_deadline(deadline: float) -> None:
    """Raises OutOfBudgetError once it has passed."""
    if time.monotonic() > deadline:
        raise OutOfBudgetError


class Constraint(NamedTuple):
    """Σ coefficients · variables ≤ limit, or = limit if `equal`. No variable occurs twice."""

    variables: Ints
    coefficients: Ints
    limit: int
    equal: bool


@dataclass
class LinearModel:
    """Minimise Σ costs · variables over whole numbers between `lower` and `upper`."""

    deadline: float
    lower: list[int] = field(default_factory=list)
    upper: list[int] = field(default_factory=list)
    costs: dict[int, int] = field(default_factory=dict)
    rows: list[Constraint] = field(default_factory=list)
    hint: dict[int, int] = field(default_factory=dict)
    terms: int = 0
    report: Callable[["Outcome"], None] | None = None  # hears what an engine finds on its way

    def variables(self, count: int, lower: int = 0, upper: int = 1) -> Ints:
        """Add so many, and return their numbers."""
        self.reserve(count)
        self.lower += [lower] * count
        self.upper += [upper] * count
        return np.arange(len(self.lower) - count, len(self.lower))

    def require(self, plus: ArrayLike, minus: ArrayLike, limit: int, equal: bool = False) -> None:
        """Σ plus − Σ minus ≤ limit, or = limit."""
        plus, minus = ints(plus), ints(minus)
        signs = np.ones(len(plus) + len(minus), np.int64)
        signs[len(plus) :] = -1
        self.add(Constraint(np.concatenate((plus, minus)), signs, limit, equal))

    def add(self, row: Constraint) -> None:
        """A constraint with any whole coefficients."""
        self.reserve(len(row.variables))
        self.rows.append(row)

    def suggest(self, variables: Ints, values: ArrayLike) -> None:
        """Values for an engine to start from."""
        self.hint.update(zip(variables.tolist(), ints(values).tolist(), strict=True))

    def cost(self, values: Ints) -> int:
        """In exact integers."""
        return sum(cost * int(values[variable]) for variable, cost in self.costs.items())

    def accepts(self, values: Ints) -> bool:
        """Are these values feasible?"""
        if (values < self.lower).any() or (values > self.upper).any():
            return False
        slacks = ((row.limit - row.coefficients @ values[row.variables], row) for row in self.rows)
        return all(slack == 0 if row.equal else slack >= 0 for slack, row in slacks)

    def matrix(self) -> Any:
        """The constraints' coefficients, as a sparse array."""
        variables = np.concatenate([ints([]), *(row.variables for row in self.rows)])
        values = np.concatenate([ints([]), *(row.coefficients for row in self.rows)])
        starts = offsets_of([len(row.variables) for row in self.rows])
        return csr_array((values, variables, starts), (len(self.rows), len(self.lower)))

    def checked(
        self, numbers: ArrayLike | None, bound: float | None, is_optimal: bool
    ) -> "Outcome":
        """What can be believed of a floating-point engine: nothing, unless its values are whole
        and feasible, and its bound only with a margin.
        """
        values = None if numbers is None else ints(np.rint(numbers))
        if values is not None:
            if np.abs(values - np.asarray(numbers)).max(
                initial=0
            ) > _INTEGRALITY or not self.accepts(values):
                return Outcome()
            if is_optimal:
                return Outcome(values, self.cost(values))
        if bound is None or not abs(bound) < 1e15:
            return Outcome(values)
        return Outcome(values, math.ceil(bound - 1e-3 - 1e-6 * abs(bound)))

    def reserve(self, terms: int) -> None:
        """Count `terms` against the size limit before they are allocated."""
        self.terms += terms
        if self.terms > _MOST_TERMS:
            raise OutOfBudgetError
        check_deadline(self.deadline)


@dataclass(frozen=True)
class Outcome:
    """The best values found and a proven lower bound on the cost. Either may be missing."""

    values: Ints | None = None
    bound: int | None = None

    def is_optimal(self, model: LinearModel) -> bool:
        """Do the values meet the bound?"""
        return self.values is not None and model.cost(self.values) == self.bound


@dataclass(frozen=True)
class Engine:
    """`minimise(model, seed)` is trusted to the last unit while costs total `most_units`."""

    name: str
    minimise: Callable[[LinearModel, int], Outcome]
    most_units: int


def handover_deadline(model: LinearModel) -> float:
    """When to give up translating a model for an engine.

    Writing or loading it takes several times as long again, and cannot be interrupted.
    """
    now = time.monotonic()
    return now + (model.deadline - now) / 5

"""An integer linear model that belongs to no engine, and what an engine makes of one."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from solvers.core.budget import Budget
from solvers.core.memory import spare_bytes
from solvers.model.arrays import Ints, ints, offsets_of

_MOST_TERMS = 30_000_000  # past this, CBC and CP-SAT need gigabytes and prove nothing
_FEW_TERMS = 100_000  # so many always fit, and take no time worth planning for
# Both are low estimates of what it takes to load a model, so that none is refused needlessly.
_LEAST_SECONDS_PER_TERM = 0.5e-6
LEAST_BYTES_PER_TERM = 100
# CBC, HiGHS and SCIP hand out their solution only when they end. They are told to end a little
# early, since one that has to be killed loses it.
_SEARCH_SHARE = 0.95
INTEGRALITY = 1e-5  # how far an engine's value may lie from a whole number
_LARGEST_BOUND = 1e15  # engines write "no bound" as a huge number


class OutOfBudgetError(Exception):
    """A model cannot be built and loaded before the deadline, or is too large."""


def check_deadline(budget: Budget) -> None:
    """Raise OutOfBudgetError if the budget's deadline has passed."""
    if budget.seconds_left < 0:
        raise OutOfBudgetError


def whole_bound(bound: float) -> int:
    """Turn a floating-point engine's lower bound into a whole one.

    Costs are whole, so a true bound may be rounded up. But 12.0000001 may be 12 with a rounding
    error, and must not become 13. So a margin comes off first, which covers the engines' relative
    tolerance and the three decimals of CBC's log.
    """
    return math.ceil(bound - 1e-3 - 1e-6 * abs(bound))


class Constraint(NamedTuple):
    """Σ coefficients · variables ≤ limit, or = limit if `equal`. No variable occurs twice."""

    variables: Ints
    coefficients: Ints
    limit: int
    equal: bool


@dataclass
class LinearModel:
    """Minimise Σ costs · variables over whole numbers between `lower` and `upper`.

    Building it raises OutOfBudgetError once `deadline` has passed or `terms`, its size, is too
    great. `hint` holds values to start from. `report` hears what an engine finds on its way.
    """

    deadline: float
    lower: list[int] = field(default_factory=list)
    upper: list[int] = field(default_factory=list)
    costs: dict[int, int] = field(default_factory=dict)
    rows: list[Constraint] = field(default_factory=list)
    hint: dict[int, int] = field(default_factory=dict)
    terms: int = 0
    report: Callable[["Outcome"], None] | None = None

    @cached_property
    def budget(self) -> Budget:
        """The time until the deadline. An engine's work is counted by its caller."""
        return Budget(self.deadline)

    def variables(self, count: int, lower: int = 0, upper: int = 1) -> Ints:
        """Add `count` variables, and return their numbers."""
        self.reserve(count)
        first = len(self.lower)
        self.lower += [lower] * count
        self.upper += [upper] * count
        return np.arange(first, first + count)

    def require(self, plus: ArrayLike, minus: ArrayLike, limit: int, equal: bool = False) -> None:
        """Add the constraint Σ plus − Σ minus ≤ limit, or = limit if `equal`."""
        plus = ints(plus)
        variables = np.concatenate((plus, ints(minus)))
        signs = np.ones(len(variables), np.int64)
        signs[len(plus) :] = -1
        self.add(Constraint(variables, signs, limit, equal))

    def add(self, row: Constraint) -> None:
        """Add a constraint with any whole coefficients."""
        self.reserve(len(row.variables))
        self.rows.append(row)

    def maximise(self, variables: Ints, gains: Ints) -> None:
        """Make the costs the negated gains. A bound b on the cost then limits the gain to -b."""
        self.costs = dict(zip(variables.tolist(), (-gains).tolist(), strict=True))

    def suggest(self, variables: Ints, values: ArrayLike) -> None:
        """Give an engine these values to start from."""
        self.hint.update(zip(variables.tolist(), ints(values).tolist(), strict=True))

    def cost(self, values: Ints) -> int:
        """Return the cost of these values, in exact integers."""
        return sum(cost * int(values[variable]) for variable, cost in self.costs.items())

    def accepts(self, values: Ints) -> bool:
        """Say whether these values meet all bounds and constraints."""
        if (values < self.lower).any() or (values > self.upper).any():
            return False
        for row in self.rows:
            total = row.coefficients @ values[row.variables]
            if total > row.limit or (row.equal and total != row.limit):
                return False
        return True

    def matrix(self) -> Any:
        """Return the constraints' coefficients as a sparse array."""
        nothing = ints([])  # NumPy cannot concatenate an empty list
        variables = np.concatenate([nothing, *(row.variables for row in self.rows)])
        coefficients = np.concatenate([nothing, *(row.coefficients for row in self.rows)])
        starts = offsets_of([len(row.variables) for row in self.rows])
        return csr_array((coefficients, variables, starts), (len(self.rows), len(self.lower)))

    def checked(
        self, numbers: ArrayLike | None, bound: float | None, is_optimal: bool
    ) -> "Outcome":
        """Return what can be believed of a floating-point engine's values and bound.

        If its values are not whole and feasible, nothing is believed. Its claim that they are
        optimal cannot be checked here. That rests on the engine, within its `most_units`.
        """
        values = None
        if numbers is not None:
            values = ints(np.rint(numbers))
            worst_error = np.abs(values - np.asarray(numbers)).max(initial=0)
            if worst_error > INTEGRALITY or not self.accepts(values):
                return Outcome()
            if is_optimal:
                return Outcome(values, self.cost(values))
        if bound is not None and abs(bound) < _LARGEST_BOUND:  # which is false for NaN too
            return Outcome(values, whole_bound(bound))
        return Outcome(values)

    def reserve(self, terms: int) -> None:
        """Count `terms` against the size limit before they are allocated."""
        self.terms += terms
        self.expect(0)

    def expect(self, terms: int) -> None:
        """Raise OutOfBudgetError if no engine could load the model with so many more terms."""
        check_deadline(self.budget)
        total = self.terms + terms
        if total <= _FEW_TERMS:
            return
        if total > self._most_terms or not self.budget.allows(total * _LEAST_SECONDS_PER_TERM):
            raise OutOfBudgetError

    @cached_property
    def _most_terms(self) -> int:
        return min(_MOST_TERMS, spare_bytes() // LEAST_BYTES_PER_TERM)

    def start_values(self) -> Ints | None:
        """Return the hint as a value for each variable, or None if it leaves some open."""
        if len(self.hint) < len(self.lower):
            return None
        return ints([self.hint[variable] for variable in range(len(self.lower))])

    def search_seconds(self) -> float:
        """Return the time limit for an engine that starts now, and gives its answer at its end."""
        return _SEARCH_SHARE * max(self.budget.library_seconds(), 0.01)


@dataclass(frozen=True)
class Outcome:
    """The best values found and a proven lower bound on the cost. Either may be missing."""

    values: Ints | None = None
    bound: int | None = None

    def is_optimal(self, model: LinearModel) -> bool:
        """Say whether the values meet the bound."""
        return self.values is not None and model.cost(self.values) == self.bound


@dataclass(frozen=True)
class Engine:
    """An integer-programming solver, which is called as `minimise(model, seed)`.

    It is trusted to the last unit of cost only while the weights total about `most_units` or less.
    It is trusted to keep its time limit only on models of up to `most_punctual_terms` terms.
    `most_bytes` limits its memory on larger ones, beside the limits of the machine and the task.
    """

    name: str
    minimise: Callable[[LinearModel, int], Outcome]
    most_units: int
    most_punctual_terms: int = 5000
    most_bytes: float = math.inf


def handover_budget(model: LinearModel) -> Budget:
    """Return the time after which to give up translating a model for an engine.

    Writing, loading and presolving it take longer than that again, so no search would follow.
    """
    return model.budget.share(1 / 3)

"""A linear program that grows row by row, and is solved again from its last basis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import linear_solver_pb2, pywraplp

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.model.arrays import Ints
from solvers.proofs.linear.relaxation import Inequalities

Floats = NDArray[np.float64]

# What it costs to break an elastic row by 1, where the greatest gain is 1. The rows of branches
# are elastic. So no program is infeasible, and every leaf has multipliers.
_PENALTY = 10_000.0


class LinearProgram:
    """Maximise gains · variables, in floating point. Nothing that it says is trusted.

    Each variable lies between 0 and its entry in `upper`.
    """

    def __init__(self, gains: Floats, upper: Ints, rows: Inequalities, budget: Budget) -> None:
        model = linear_solver_pb2.MPModelProto(maximize=True)
        for gain, most in zip(gains.tolist(), upper.tolist(), strict=True):
            model.variable.add(lower_bound=0, upper_bound=most, objective_coefficient=gain)
        for variables, coefficients, limit in rows.listed():
            model.constraint.add(upper_bound=limit, var_index=variables, coefficient=coefficients)
        self.budget = budget
        self._terms = rows.matrix.nnz + len(gains)
        budget.spend(costs.LOADED_TERM * self._terms)

        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(model)
        self._is_dual = False
        self._variable_count = len(gains)
        self._excess_of_row: dict[int, Any] = {}  # the variable by which an elastic row is broken

    def add_row(self, is_elastic: bool = False) -> int:
        """Add an empty row and return its number. An elastic row can be broken, at a price."""
        # A new row leaves the last basis dual feasible, so the dual simplex method goes on from it.
        self._is_dual = True
        number: int = self._solver.Constraint(-np.inf, np.inf).index()
        if is_elastic:
            excess = self._solver.NumVar(0, np.inf, "")
            self._solver.Objective().SetCoefficient(excess, -_PENALTY)
            self._excess_of_row[number] = excess
        return number

    def set_row(self, number: int, coefficients: Ints, limit: float) -> None:
        """Make the row say coefficients · variables ≤ limit, in place of what it said before."""
        row = self._solver.constraint(number)
        row.Clear()
        variables = np.flatnonzero(coefficients).tolist()
        self._terms += len(variables)
        self.budget.spend(costs.SET_TERM * len(variables))
        for variable in variables:
            row.SetCoefficient(self._solver.variable(variable), int(coefficients[variable]))
        if number in self._excess_of_row:
            row.SetCoefficient(self._excess_of_row[number], -1)
        row.SetUb(limit)

    def disable_row(self, number: int) -> None:
        """Take away the row's limit, until it is set again."""
        self._solver.constraint(number).SetUb(np.inf)

    def set_gains(self, variables: Ints, gains: Floats) -> None:
        """Replace the gains of these variables."""
        for variable, gain in zip(variables.tolist(), gains.tolist(), strict=True):
            self._solver.Objective().SetCoefficient(self._solver.variable(variable), gain)

    def solve(self) -> tuple[Floats, Floats] | None:
        """Return the best point and each row's multiplier, or None if GLOP fails or runs late."""
        if not solved_by_simplex(self._solver, self._terms, self.budget, self._is_dual):
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        point = np.array(response.variable_value[: self._variable_count])
        # Rounding errors can make a dual value slightly negative, and a bound needs them all ≥ 0.
        multipliers = np.maximum(response.dual_value[:], 0)
        return point, multipliers


def solved_by_simplex(solver: Any, terms: int, budget: Budget, is_dual: bool = False) -> bool:
    """Run GLOP on a program of so many terms, and say whether it found the optimum."""
    # Without preprocessing, each solve starts from the basis of the one before.
    parameters = ["use_preprocessing: false"]
    if is_dual:
        parameters.append("use_dual_simplex: true")
    pivot = costs.SIMPLEX_PIVOT + costs.SIMPLEX_TERM * terms
    if budget.counts_work:
        parameters.append(f"max_number_of_iterations: {int(max(budget.left, 0) / pivot) + 1}")
    solver.SetSolverSpecificParametersAsString(" ".join(parameters))
    solver.SetTimeLimit(int(1000 * budget.library_seconds()))
    status = solver.Solve()
    budget.spend(costs.PASS + costs.SCANNED_TERM * terms + pivot * solver.iterations())
    return bool(status == pywraplp.Solver.OPTIMAL)

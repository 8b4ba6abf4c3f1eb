"""A linear program that grows row by row, and is solved again from its last basis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import linear_solver_pb2, pywraplp

from solvers.exact.branch_and_cut.relaxation import Inequalities
from solvers.model.arrays import Ints

Floats = NDArray[np.float64]

# What breaking a branch's row costs, in greatest gains. So no program is infeasible, and every
# leaf has multipliers.
_PENALTY = 10_000.0


class LinearProgram:
    """Maximise gains · variables, in floating point. Nothing that it says is trusted."""

    def __init__(self, gains: Floats, upper: Ints, rows: Inequalities) -> None:
        model = linear_solver_pb2.MPModelProto(maximize=True)
        for gain, most in zip(gains.tolist(), upper.tolist(), strict=True):
            model.variable.add(lower_bound=0, upper_bound=most, objective_coefficient=gain)
        starts = rows.matrix.indptr.tolist()
        indices, values = rows.matrix.indices.tolist(), rows.matrix.data.tolist()
        for start, end, limit in zip(starts, starts[1:], rows.limits.tolist(), strict=False):
            terms = {"var_index": indices[start:end], "coefficient": values[start:end]}
            model.constraint.add(upper_bound=limit, **terms)
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(model)
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._size, self._excesses = len(gains), dict[int, Any]()

    def add_row(self, is_elastic: bool = False) -> int:
        """The number of a new, empty row. An elastic one can be broken, at a price."""
        self._solver.SetSolverSpecificParametersAsString(
            "use_preprocessing: false use_dual_simplex: true"
        )
        number: int = self._solver.Constraint(-np.inf, np.inf).index()
        if is_elastic:
            self._excesses[number] = self._solver.NumVar(0, np.inf, "")
            self._solver.Objective().SetCoefficient(self._excesses[number], -_PENALTY)
        return number

    def set_row(self, number: int, values: Ints, limit: float) -> None:
        """values · variables ≤ limit, in place of what the row said before."""
        row = self._solver.constraint(number)
        row.Clear()
        for variable in np.flatnonzero(values).tolist():
            row.SetCoefficient(self._solver.variable(variable), int(values[variable]))
        if number in self._excesses:
            row.SetCoefficient(self._excesses[number], -1)
        row.SetUb(limit)

    def set_gains(self, variables: Ints, gains: Floats) -> None:
        """In place of those that these variables had."""
        for variable, gain in zip(variables.tolist(), gains.tolist(), strict=True):
            self._solver.Objective().SetCoefficient(self._solver.variable(variable), gain)

    def lift_row(self, number: int) -> None:
        """Let the row say nothing."""
        self._solver.constraint(number).SetUb(np.inf)

    def solve(self, seconds: float) -> tuple[Floats, Floats] | None:
        """The best point, and a multiplier for each row. None if time ran out."""
        self._solver.SetTimeLimit(int(1000 * min(max(seconds, 0.001), 1e6)))
        if self._solver.Solve() != pywraplp.Solver.OPTIMAL:
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        point = np.array(response.variable_value[: self._size])
        return point, np.maximum(response.dual_value[:], 0)

"""The relaxation in whole numbers, for CP-SAT, and the settings that CP-SAT always gets."""

import math

from ortools.sat.python import cp_model

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.model.arrays import Ints, ints
from solvers.model.interruptible import interruptible
from solvers.proofs.linear.relaxation import Relaxation

_WORK = 0.5  # of CP-SAT's deterministic time, for one set of gains


class WholeProgram:
    """Maximises gains over the whole solutions of a relaxation, as often as asked."""

    def __init__(self, model: Relaxation, budget: Budget) -> None:
        self._budget = budget
        self._program = cp_model.CpModel()
        proto = self._program.proto
        for most in model.upper.tolist():
            proto.variables.add().domain.extend([0, most])
        rows = model.all_rows()
        for variables, coefficients, limit in rows.listed():
            linear = proto.constraints.add().linear
            linear.vars.extend(variables)
            linear.coeffs.extend(coefficients)
            linear.domain.extend([cp_model.INT_MIN, limit])
        self._loading = costs.CPSAT_CALL + costs.LOADED_TERM * rows.matrix.nnz
        budget.spend(self._loading)

    def maximise(self, gains: Ints) -> tuple[Ints, int] | None:
        """Return which calls a good solution serves, and a proven bound on the gain, or None."""
        self._program.clear_objective()  # type: ignore[no-untyped-call]
        objective = self._program.proto.objective
        objective.vars.extend(list(range(len(gains))))
        objective.coeffs.extend((-gains).tolist())

        work = _WORK
        if self._budget.counts_work:
            work = min(work, max(self._budget.left, 0) / costs.CPSAT_UNIT)
        solver = configured_solver(0, self._budget.library_seconds(), work, lean=True)
        status = interruptible(lambda: solver.solve(self._program), solver.stop_search)
        response = solver.response_proto
        self._budget.spend(self._loading + costs.CPSAT_UNIT * response.deterministic_time)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None  # values, objective and bound are all garbage here
        served = ints(list(response.solution))[: len(gains)]
        if status == cp_model.OPTIMAL:
            return served, int(gains @ served)
        return served, -whole_bound(response.best_objective_bound)


def configured_solver(seed: int, seconds: float, work: float, lean: bool) -> cp_model.CpSolver:
    """Return CP-SAT on one core, with limits on its seconds and its deterministic time.

    `lean` skips the costly parts of its presolve.
    """
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = 1
    parameters.linearization_level = 2  # one worker has weak bounds otherwise
    parameters.random_seed = seed % 2**31
    parameters.presolve_inclusion_work_limit = 0  # avoids a reported false OPTIMAL in 9.15
    parameters.log_to_stdout = False
    parameters.catch_sigint_signal = False
    parameters.max_time_in_seconds = max(seconds, 0.0)
    parameters.max_deterministic_time = work
    if lean:
        parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        parameters.max_presolve_iterations = 1
    return solver


def whole_bound(bound: float) -> int:
    """Recover the whole bound that CP-SAT proved in integers, and hands out as a float.

    Floats up to 2^36 lie at most 2^-16 apart, so a fixed margin covers their rounding.
    """
    return math.ceil(bound - 1e-3)

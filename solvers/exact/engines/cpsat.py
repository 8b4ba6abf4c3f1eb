"""Exact solving with OR-Tools' CP-SAT, on one core."""

import math
import time
from collections.abc import Callable
from functools import partial

from ortools.sat.python import cp_model

from solvers.core.contract import Solver
from solvers.exact.engines.proving import prove
from solvers.exact.models.linear import (
    Engine,
    LinearModel,
    Outcome,
    check_deadline,
    handover_deadline,
)
from solvers.exact.models.plain import PlainFormulation
from solvers.heuristics.warm_start import greedy_start
from solvers.model.arrays import ints
from solvers.model.interruptible import interruptible


def cpsat_engine(work: float = math.inf, lean: bool = False) -> Engine:
    """`work` caps CP-SAT's deterministic time. `lean` skips the costly parts of its presolve."""
    return Engine("cpsat", partial(_minimise, work=work, lean=lean), most_units=2**36)


def _minimise(model: LinearModel, seed: int, work: float, lean: bool) -> Outcome:
    started = time.monotonic()
    translated = _translate(model, handover_deadline(model))
    # Loading and freeing a model cannot be interrupted, and take about as long as building it.
    seconds = model.deadline - time.monotonic() - (time.monotonic() - started)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2  # one worker has weak bounds otherwise
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.presolve_inclusion_work_limit = 0  # avoids a reported false OPTIMAL in 9.15
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = max(seconds, 0.0)
    solver.parameters.max_deterministic_time = work
    if lean:
        solver.parameters.cp_model_probing_level = 0
        solver.parameters.symmetry_level = 0
        solver.parameters.max_presolve_iterations = 1
    listener = None
    if report := model.report:
        listener = _Listener(report)
        solver.best_bound_callback = lambda bound: report(Outcome(None, math.ceil(bound - 1e-3)))
    status = interruptible(lambda: solver.solve(translated, listener), solver.stop_search)
    if status == cp_model.UNKNOWN:
        return Outcome()  # values, objective and bound are all garbage here
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT called a feasible model {solver.status_name(status)}")
    response = solver.response_proto
    values = ints(list(response.solution))
    if status == cp_model.OPTIMAL:
        return Outcome(values, model.cost(values))
    return Outcome(values, math.ceil(response.best_objective_bound - 1e-3))


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, report: Callable[[Outcome], None]) -> None:
        super().__init__()
        self._report = report

    def on_solution_callback(self) -> None:
        self._report(Outcome(ints(list(self.response_proto.solution))))


def _translate(model: LinearModel, deadline: float) -> cp_model.CpModel:
    translated = cp_model.CpModel()
    proto = translated.proto
    for domain in zip(model.lower, model.upper, strict=True):
        check_deadline(deadline)
        proto.variables.add().domain.extend(domain)
    for row in model.rows:
        check_deadline(deadline)
        linear = proto.constraints.add().linear
        linear.vars.extend(row.variables.tolist())
        linear.coeffs.extend(row.coefficients.tolist())
        linear.domain.extend([row.limit if row.equal else cp_model.INT_MIN, row.limit])
    proto.objective.vars.extend(list(model.costs))
    proto.objective.coeffs.extend(list(model.costs.values()))
    proto.solution_hint.vars.extend(list(model.hint))
    proto.solution_hint.values.extend(list(model.hint.values()))
    return translated


CPSAT = cpsat_engine()

SOLVER = Solver(
    summary="the 0/1 model, solved by CP-SAT",
    problems=PlainFormulation.PROBLEMS,
    run=lambda request: prove(request, CPSAT, greedy_start(request)),
    promise="optimal, or a sound bound at the time limit",
    proves=True,
)

"""Exact solving with OR-Tools' CP-SAT, on one core."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from ortools.sat.python import cp_model

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.core.contract import Answer, Request, Solver
from solvers.exact.engines.proving import Formulate, prove, rough_terms, solve_with
from solvers.exact.models.linear import (
    Engine,
    LinearModel,
    Outcome,
    check_deadline,
    handover_budget,
)
from solvers.exact.models.plain import PlainFormulation
from solvers.model.arrays import ints
from solvers.model.interruptible import interruptible
from solvers.proofs.linear.whole_program import configured_solver, whole_bound

_HELPING_BYTES = 2**30  # the memory that it may take as one of the methods of `exact`
_MOST_UNITS = 2**36
_MOST_PUNCTUAL_TERMS = 50_000


def cpsat_engine(
    work: float = math.inf, lean: bool = False, most_bytes: float = math.inf
) -> Engine:
    """Return CP-SAT as an engine.

    `work` caps its deterministic time, which counts steps and not seconds. `lean` skips the costly
    parts of its presolve. `most_bytes` caps the memory that it takes under `prove`.
    """
    minimise = partial(_minimise, work=work, lean=lean)
    return Engine("cpsat", minimise, _MOST_UNITS, _MOST_PUNCTUAL_TERMS, most_bytes)


def prove_by_cpsat(
    request: Request,
    start: Answer,
    most_work: float = math.inf,
    formulate: Formulate = PlainFormulation,
    lean: bool = False,
) -> Answer:
    """Run CP-SAT as one of the methods of `exact`, within the request's budget."""
    with metered(request.budget, rough_terms(request, start), most_work) as work:
        if work == 0:
            return start
        return prove(request, cpsat_engine(work, lean, _HELPING_BYTES), start, formulate)


@contextmanager
def metered(budget: Budget, terms: int, most_work: float = math.inf) -> Iterator[float]:
    """Give the deterministic time that CP-SAT may take on a model of about so many terms.

    All of it is counted as spent. CP-SAT ends sooner only with a proof.
    """
    if not budget.counts_work:
        yield most_work
        return
    loading = costs.CPSAT_CALL + costs.LOADED_TERM * terms
    work = min(most_work, max(budget.left - loading, 0) / costs.CPSAT_UNIT)
    if work == 0:
        yield 0
        return
    seconds_before = budget.seconds_left
    budget.spend(loading + costs.CPSAT_UNIT * work)
    try:
        yield work
    finally:
        # Its earliest exit for lack of time is after a third of it; see `handover_budget`.
        if seconds_before < loading or budget.seconds_left < 2 / 3 * seconds_before:
            budget.note_the_clock()


def _minimise(model: LinearModel, seed: int, work: float, lean: bool) -> Outcome:
    used_before = model.budget.used
    translated = _translate(model, handover_budget(model))
    # Loading and freeing a model cannot be interrupted, and take about as long as translating it.
    translation_seconds = model.budget.used - used_before
    seconds = model.budget.seconds_left - translation_seconds
    solver = configured_solver(seed, seconds, work, lean)

    listener = None
    report = model.report
    if report is not None:
        listener = _Listener(report)
        solver.best_bound_callback = lambda bound: report(Outcome(None, whole_bound(bound)))
    status = interruptible(lambda: solver.solve(translated, listener), solver.stop_search)

    if status == cp_model.UNKNOWN:
        return Outcome()  # values, objective and bound are all garbage here
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT called a feasible model {solver.status_name(status)}")
    response = solver.response_proto
    values = ints(list(response.solution))
    if status == cp_model.OPTIMAL:
        return Outcome(values, model.cost(values))
    return Outcome(values, whole_bound(response.best_objective_bound))


class _Listener(cp_model.CpSolverSolutionCallback):
    """A callback that reports each solution as CP-SAT finds it."""

    def __init__(self, report: Callable[[Outcome], None]) -> None:
        super().__init__()
        self._report = report

    def on_solution_callback(self) -> None:
        values = ints(list(self.response_proto.solution))
        self._report(Outcome(values))


def _translate(model: LinearModel, budget: Budget) -> cp_model.CpModel:
    translated = cp_model.CpModel()
    proto = translated.proto
    for domain in zip(model.lower, model.upper, strict=True):
        check_deadline(budget)
        proto.variables.add().domain.extend(domain)
    for row in model.rows:
        check_deadline(budget)
        linear = proto.constraints.add().linear
        linear.vars.extend(row.variables.tolist())
        linear.coeffs.extend(row.coefficients.tolist())
        least = row.limit if row.equal else cp_model.INT_MIN
        linear.domain.extend([least, row.limit])
    proto.objective.vars.extend(list(model.costs))
    proto.objective.coeffs.extend(list(model.costs.values()))
    proto.solution_hint.vars.extend(list(model.hint))
    proto.solution_hint.values.extend(list(model.hint.values()))
    return translated


CPSAT = cpsat_engine()

SOLVER = Solver(
    summary="the integer linear program of ilp, solved by CP-SAT",
    problems=PlainFormulation.PROBLEMS,
    run=lambda request: solve_with(request, CPSAT),
    promise="optimal, or a sound bound at the time limit",
    proves=True,
)

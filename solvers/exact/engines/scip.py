"""SCIP, as OR-Tools ships it. Its floating-point answers are checked in integers."""

import time

from ortools.linear_solver import linear_solver_pb2, pywraplp

from solvers.exact.engines.overrun import killed_when_late
from solvers.exact.models.linear import (
    Engine,
    LinearModel,
    Outcome,
    check_deadline,
    handover_deadline,
)


def minimise(model: LinearModel, seed: int) -> Outcome:
    """From the model's hint, on one core."""
    request, deadline = linear_solver_pb2.MPModelRequest(), handover_deadline(model)
    request.solver_type = request.SCIP_MIXED_INTEGER_PROGRAMMING
    for index, (lower, upper) in enumerate(zip(model.lower, model.upper, strict=True)):
        check_deadline(deadline)
        domain = {"lower_bound": lower, "upper_bound": upper, "is_integer": True}
        request.model.variable.add(objective_coefficient=model.costs.get(index, 0), **domain)
    for row in model.rows:
        check_deadline(deadline)
        terms = {"var_index": row.variables.tolist(), "coefficient": row.coefficients.tolist()}
        least = row.limit if row.equal else float("-inf")
        request.model.constraint.add(lower_bound=least, upper_bound=row.limit, **terms)
    request.model.solution_hint.var_index.extend(model.hint)
    request.model.solution_hint.var_value.extend(model.hint.values())
    seconds = min(model.deadline - time.monotonic(), 1e6)
    request.solver_time_limit_seconds = 0.9 * max(seconds, 0.001)
    request.solver_specific_parameters = (
        f"limits/gap = 0\nmisc/catchctrlc = FALSE\nrandomization/randomseedshift = {seed % 2**31}"
    )
    response = linear_solver_pb2.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(request, response)
    is_optimal = response.status == linear_solver_pb2.MPSOLVER_OPTIMAL
    if not is_optimal and response.status != linear_solver_pb2.MPSOLVER_FEASIBLE:
        return Outcome()
    return model.checked(response.variable_value, response.best_objective_bound, is_optimal)


SCIP = Engine("scip", killed_when_late(minimise), most_units=10**6)

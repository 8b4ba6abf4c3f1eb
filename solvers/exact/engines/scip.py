"""SCIP, as OR-Tools ships it. Its floating-point answers are checked in integers."""

import math
from typing import Any

from ortools.linear_solver import linear_solver_pb2, pywraplp

from solvers.core.budget import Budget
from solvers.core.silence import silenced_output
from solvers.exact.models.linear import (
    Engine,
    LinearModel,
    Outcome,
    check_deadline,
    handover_budget,
)


def minimise(model: LinearModel, seed: int) -> Outcome:
    """Solve the model with SCIP on one core, starting from the model's hint."""
    request = _translate(model, handover_budget(model))
    request.solver_type = request.SCIP_MIXED_INTEGER_PROGRAMMING
    request.solver_time_limit_seconds = model.search_seconds()
    parameters = [
        "limits/gap = 0",
        "lp/threads = 1",
        "misc/catchctrlc = FALSE",
        f"randomization/randomseedshift = {seed % 2**31}",
    ]
    request.solver_specific_parameters = "\n".join(parameters)

    response = linear_solver_pb2.MPSolutionResponse()
    with silenced_output():
        pywraplp.Solver.SolveWithProto(request, response)
    is_optimal = response.status == linear_solver_pb2.MPSOLVER_OPTIMAL
    if not is_optimal and response.status != linear_solver_pb2.MPSOLVER_FEASIBLE:
        return Outcome()
    return model.checked(response.variable_value, response.best_objective_bound, is_optimal)


def _translate(model: LinearModel, budget: Budget) -> Any:
    """Return the model as a request to OR-Tools."""
    request = linear_solver_pb2.MPModelRequest()
    for index, (lower, upper) in enumerate(zip(model.lower, model.upper, strict=True)):
        check_deadline(budget)
        request.model.variable.add(
            objective_coefficient=model.costs.get(index, 0),
            lower_bound=lower,
            upper_bound=upper,
            is_integer=True,
        )
    for row in model.rows:
        check_deadline(budget)
        request.model.constraint.add(
            lower_bound=row.limit if row.equal else -math.inf,
            upper_bound=row.limit,
            var_index=row.variables.tolist(),
            coefficient=row.coefficients.tolist(),
        )
    request.model.solution_hint.var_index.extend(model.hint.keys())
    request.model.solution_hint.var_value.extend(model.hint.values())
    return request


SCIP = Engine("scip", minimise, most_units=10**6)

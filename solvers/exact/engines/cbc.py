"""CBC, as PuLP bundles it.

CBC is started here and not by PuLP, which cannot stop it when it overruns its time limit, and
fails when the temporary folder's name has a space.
"""

import math
import re
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from solvers.exact.engines.overrun import GRACE_SECONDS
from solvers.exact.models.linear import (
    Engine,
    LinearModel,
    Outcome,
    check_deadline,
    handover_deadline,
)


def _import_pulp() -> ModuleType:
    """PuLP imports highspy if it is installed, whose HiGHS library then breaks OR-Tools' own."""
    if "highspy" in sys.modules:
        return import_module("pulp")
    sys.modules["highspy"] = None  # type: ignore[assignment]
    try:
        return import_module("pulp")
    finally:
        del sys.modules["highspy"]


pulp = _import_pulp()
CBC_PATH: str = pulp.PULP_CBC_CMD.pulp_cbc_path


def minimise(model: LinearModel, seed: int) -> Outcome:
    """Write the model, run CBC on it, and check its answer in integers."""
    problem, variables = _translate(model, handover_deadline(model))
    with tempfile.TemporaryDirectory(prefix="ringbench-cbc-") as folder:
        listed, variable_names, row_names, _ = problem.writeMPS(Path(folder, "model.mps"), rename=1)
        check_deadline(model.deadline)
        log = _run_cbc(folder, model.deadline)
        answer_file = Path(folder, "answer.txt")
        if log is None or not answer_file.exists():
            return Outcome()
        _, by_name, *_, solution_status = pulp.COIN_CMD(path=CBC_PATH, msg=False).readsol_MPS(
            answer_file, problem, listed, variable_names, row_names
        )
    # Only the solution status tells the truth: the other one says "Optimal" for any incumbent.
    if solution_status == pulp.LpSolutionNoSolutionFound:
        return Outcome(None, logged_bound(log))
    if solution_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return Outcome()  # CBC says "infeasible" when time runs out in its preprocessing
    numbers = [by_name.get(variable.name, variable.lowBound) for variable in variables]
    is_optimal = (
        solution_status == pulp.LpSolutionOptimal and "Result - Optimal solution found" in log
    )
    return model.checked(numbers, logged_bound(log), is_optimal)


def logged_bound(log: str) -> int | None:
    """The bound of a search that ran out of time. The log rounds it to three decimals."""
    found = re.search(r"^Lower bound:\s+(-?\d{1,12}\.\d+)$", log, re.MULTILINE)
    if found is None or "Result - Stopped on time limit" not in log:
        return None
    bound = float(found[1])
    return math.ceil(bound - 1e-3 - 1e-6 * abs(bound))


def _translate(model: LinearModel, deadline: float) -> tuple[Any, list[Any]]:
    problem = pulp.LpProblem("ringbench", pulp.LpMinimize)
    variables = []
    for index, (lower, upper) in enumerate(zip(model.lower, model.upper, strict=True)):
        check_deadline(deadline)
        variables.append(problem.add_variable(f"x{index}", lower, upper, pulp.LpInteger))
    problem.setObjective(pulp.LpAffineExpression({variables[v]: c for v, c in model.costs.items()}))
    for row in model.rows:
        check_deadline(deadline)
        used = [variables[index] for index in row.variables.tolist()]
        terms = pulp.LpAffineExpression(zip(used, row.coefficients.tolist(), strict=True))
        sense = pulp.LpConstraintEQ if row.equal else pulp.LpConstraintLE
        problem.addConstraint(pulp.LpConstraint(terms, sense, rhs=row.limit))
    return problem, variables


def _run_cbc(folder: str, deadline: float) -> str | None:
    """CBC's log, or None if it overran and was killed."""
    seconds = min(max(deadline - time.monotonic(), 0.01), 1e6)
    command = [CBC_PATH, "model.mps", "-sec", f"{0.9 * seconds:.3f}", "-timeMode", "elapsed"]
    command += ["-solve", "-printingOptions", "all", "-solution", "answer.txt"]
    try:
        return subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=seconds + GRACE_SECONDS,
            check=True,
        ).stdout
    except subprocess.TimeoutExpired:
        return None


# CBC's tolerances are near 1e-6 of the objective.
CBC = Engine("cbc", minimise, most_units=10**6)

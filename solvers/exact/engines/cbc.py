"""CBC, as PuLP bundles it.

CBC is started here and not by PuLP, which cannot stop it when it overruns its time limit, and
fails when the temporary folder's name has a space.
"""

import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from solvers.core.budget import Budget
from solvers.exact.engines.overrun import GRACE_SECONDS, GRACE_SHARE, KilledError
from solvers.exact.models.linear import (
    Engine,
    LinearModel,
    Outcome,
    check_deadline,
    handover_budget,
    whole_bound,
)


def _import_pulp() -> ModuleType:
    """Import PuLP with highspy hidden from it.

    PuLP imports highspy if it is installed, whose HiGHS library then breaks OR-Tools' own.
    """
    if "highspy" in sys.modules:
        return import_module("pulp")
    sys.modules["highspy"] = None  # type: ignore[assignment]
    try:
        return import_module("pulp")
    finally:
        del sys.modules["highspy"]


pulp = _import_pulp()
CBC_PATH: str = pulp.PULP_CBC_CMD.pulp_cbc_path


@cache
def starts(program: str) -> bool:
    """Tell whether this CBC runs here. On an ARM Mac, PuLP names a file that is built for Intel."""
    silent: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            command = [program, "-quit"]
            finished = subprocess.run(command, cwd=folder, check=False, timeout=1, **silent)
    except subprocess.TimeoutExpired:
        return True  # It has started, and solving holds it to a limit of its own.
    except OSError:
        return False
    return finished.returncode == 0


def minimise(model: LinearModel, seed: int) -> Outcome:
    """Write the model and its hint, run CBC on them, and check its answer in integers."""
    problem, variables = _translate(model, handover_budget(model))
    with tempfile.TemporaryDirectory(prefix="ringbench-cbc-") as folder:
        model_file = Path(folder, "model.mps")
        answer_file = Path(folder, "answer.txt")
        written, variable_names, row_names, _ = problem.writeMPS(model_file, rename=1)
        files = pulp.COIN_CMD(path=CBC_PATH, msg=False)
        start = model.start_values()
        if start is not None:
            for variable, value in zip(variables, start.tolist(), strict=True):
                variable.setInitialValue(value)
            files.writesol(Path(folder, "start.txt"), problem, written, variable_names, row_names)

        check_deadline(model.budget)
        log = _run_cbc(folder, model) if start is None else _run_cbc_from_start(folder, model)
        if not answer_file.exists():
            return Outcome()
        answer = files.readsol_MPS(answer_file, problem, written, variable_names, row_names)

    # PuLP gives two statuses. The first says "Optimal" for any solution, so only the last is read.
    _, value_by_name, *_, status = answer
    if status == pulp.LpSolutionNoSolutionFound:
        return Outcome(None, logged_bound(log))
    if status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return Outcome()  # CBC says "infeasible" when time runs out in its preprocessing
    # A variable that occurs in no row and has no cost is not written, and so has no value.
    numbers = [value_by_name.get(variable.name, variable.lowBound) for variable in variables]
    is_optimal = status == pulp.LpSolutionOptimal and "Result - Optimal solution found" in log
    return model.checked(numbers, logged_bound(log), is_optimal)


def logged_bound(log: str) -> int | None:
    """Return the bound in the log of a search that ran out of time, or None if there is none."""
    found = re.search(r"^Lower bound:\s+(-?\d{1,12}\.\d+)$", log, re.MULTILINE)
    if found is None or "Result - Stopped on time limit" not in log:
        return None
    return whole_bound(float(found[1]))


def _translate(model: LinearModel, budget: Budget) -> tuple[Any, list[Any]]:
    """Return the model as a PuLP problem, and PuLP's variable for each of the model's."""
    problem = pulp.LpProblem("ringbench", pulp.LpMinimize)
    variables = []
    for index, (lower, upper) in enumerate(zip(model.lower, model.upper, strict=True)):
        check_deadline(budget)
        variables.append(problem.add_variable(f"x{index}", lower, upper, pulp.LpInteger))
    costs = {variables[index]: cost for index, cost in model.costs.items()}
    problem.setObjective(pulp.LpAffineExpression(costs))
    for row in model.rows:
        check_deadline(budget)
        used = [variables[index] for index in row.variables.tolist()]
        terms = pulp.LpAffineExpression(zip(used, row.coefficients.tolist(), strict=True))
        sense = pulp.LpConstraintEQ if row.equal else pulp.LpConstraintLE
        problem.addConstraint(pulp.LpConstraint(terms, sense, rhs=row.limit))
    return problem, variables


def _run_cbc_from_start(folder: str, model: LinearModel) -> str:
    """Run CBC on the folder's model and start, and return its log."""
    # The default preprocessing looks for special ordered sets too. Together with a start, that has
    # given wrong answers before CBC 2.10.7 (coin-or/Cbc issue 449).
    options = ["-preprocess", "on", "-mipStart", "start.txt"]
    try:
        return _run_cbc(folder, model, options)
    except subprocess.CalledProcessError:
        # With a start, CBC crashes if its time runs out during preprocessing. A crash that has
        # nothing to do with the start will come again, and is then raised.
        return _run_cbc(folder, model)


def _run_cbc(folder: str, model: LinearModel, options: Sequence[str] = ()) -> str:
    """Run CBC on the folder's model, and return its log. Raise KilledError if it overruns."""
    seconds = model.budget.library_seconds()
    # CBC takes one thread unless it is asked for more.
    command = [CBC_PATH, "model.mps", *options]
    command += ["-sec", f"{model.search_seconds():.3f}", "-timeMode", "elapsed"]
    command += ["-solve", "-printingOptions", "all", "-solution", "answer.txt"]
    try:
        finished = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=(1 + GRACE_SHARE) * seconds + GRACE_SECONDS,
            check=True,
        )
    except subprocess.TimeoutExpired:
        raise KilledError from None
    return finished.stdout


# CBC's tolerances are near 1e-6 of the objective. It is killed when late, but PuLP's work before
# and after it cannot be stopped.
CBC = Engine("cbc", minimise, most_units=10**6, most_punctual_terms=30_000)

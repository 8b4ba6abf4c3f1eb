"""HiGHS, as SciPy ships it. It works in floating point, so its answers are checked in integers."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint

from solvers.core.scipy_highs import milp
from solvers.exact.models.linear import Engine, LinearModel, Outcome, check_deadline
from solvers.model.arrays import Ints

# SciPy's status codes.
_OPTIMAL = 0
_STOPPED = 1


def minimise(model: LinearModel, seed: int) -> Outcome:
    """Solve the model with HiGHS on one thread, starting from the model's hint."""
    costs = np.zeros(len(model.lower))
    costs[list(model.costs)] = list(model.costs.values())
    constraints = []
    if model.rows:
        upper_limits = np.array([row.limit for row in model.rows], float)
        lower_limits = np.where([row.equal for row in model.rows], upper_limits, -np.inf)
        constraints.append(LinearConstraint(model.matrix(), lower_limits, upper_limits))

    options: dict[str, Any] = {"mip_rel_gap": 0}  # the default gap stops short of a proof
    with tempfile.TemporaryDirectory(prefix="ringbench-highs-") as folder:
        start = model.start_values()
        if start is not None:
            # SciPy has no argument for a start, but HiGHS can read one from a file. An older
            # HiGHS that lacks this option goes without.
            start_file = Path(folder, "start.sol")
            start_file.write_text(_solution_text(start, model.cost(start)), "ascii")
            options["read_solution_file"] = str(start_file)

        check_deadline(model.budget)
        options["time_limit"] = model.search_seconds()
        bounds = Bounds(model.lower, model.upper)
        with warnings.catch_warnings():
            # SciPy passes the options that it does not know on to HiGHS, with this warning.
            warnings.filterwarnings("ignore", "Unrecognized options detected")
            result = milp(
                costs, integrality=1, bounds=bounds, constraints=constraints, options=options
            )

    if result.status not in (_OPTIMAL, _STOPPED):
        return Outcome()
    return model.checked(result.x, result.mip_dual_bound, is_optimal=result.status == _OPTIMAL)


def _solution_text(values: Ints, cost: int) -> str:
    """Return a solution file as HiGHS writes one. It calls the variables c0, c1 and so on."""
    lines = ["Model status", "Unknown", "", "# Primal solution values", "Feasible"]
    lines += [f"Objective {cost}", f"# Columns {len(values)}"]
    lines += [f"c{variable} {value}" for variable, value in enumerate(values.tolist())]
    return "\n".join(lines) + "\n"


HIGHS = Engine("highs", minimise, most_units=10**6)

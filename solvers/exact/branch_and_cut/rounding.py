"""From a fractional solution to a whole one near it."""

import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from solvers.exact.branch_and_cut.linear_program import Floats, LinearProgram
from solvers.exact.branch_and_cut.relaxation import Relaxation
from solvers.model.arrays import Bools, Ints, ints

_TOLERANCE = 1e-6
MOST_SPLIT = 400
_FAVOURED_PER_DIVE, _FAVOUR = 8, 2.0
_MOST_NODES = 50


def split_calls(model: Relaxation, point: Floats) -> Bools:
    """For each variable: is it a call that the point serves only in part?"""
    return (np.arange(model.size) < model.call_count) & (
        np.abs(point - np.rint(point)) > _TOLERANCE
    )


def rounded(model: Relaxation, gains: Floats, point: Floats, deadline: float) -> Ints | None:
    """Keep the calls that the point serves or rejects whole, and let HiGHS decide the split ones.

    While those are too many, dive: favour the ones that are served most, and solve again.
    """
    rows, program = model.joined(), None
    favoured = np.zeros(model.size, bool)
    while (is_split := split_calls(model, point)).sum() > MOST_SPLIT:
        program = program or LinearProgram(gains, model.upper, rows)
        candidates = np.flatnonzero(is_split & ~favoured)
        chosen = candidates[np.argsort(-point[candidates], kind="stable")[:_FAVOURED_PER_DIVE]]
        favoured[chosen] = True
        program.set_gains(chosen, gains[chosen] + _FAVOUR)
        if not len(chosen) or (solved := program.solve(deadline - time.monotonic())) is None:
            return None
        point = solved[0]
    is_fixed = (np.arange(model.size) < model.call_count) & ~is_split
    bounds = Bounds(np.rint(point) * is_fixed, np.where(is_fixed, np.rint(point), model.upper))
    seconds = min(max(deadline - time.monotonic(), 0.0), 1e6)
    options = {"mip_rel_gap": 0, "node_limit": _MOST_NODES, "time_limit": seconds}
    limits = LinearConstraint(rows.matrix, ub=rows.limits)
    found = milp(-gains, integrality=1, bounds=bounds, constraints=limits, options=options).x
    return None if found is None else ints(np.rint(found))

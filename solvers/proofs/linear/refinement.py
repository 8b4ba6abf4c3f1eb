"""Better multipliers for a leaf whose gap is too small for floating point to see.

A linear program resolves about nine digits. Weights may have more, or lie further apart. But what
a leaf leaves open is again a linear program: with the leaf's multipliers λ and its remainder r,

    SCALE · gain  =  λb + r · x - λ · slack.

Only the terms that are about as small as the gap can still decide anything. So this program is
solved in units of the gap, with the larger terms clipped, and its multipliers correct λ. Nothing
here is trusted, since the leaf's bound is worked out anew from the corrected multipliers.
"""

import numpy as np
from scipy.sparse import eye, hstack

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.core.scipy_highs import linprog
from solvers.model.arrays import Ints
from solvers.proofs.integers import BigInts, exact_product
from solvers.proofs.linear.linear_program import Floats
from solvers.proofs.linear.relaxation import Inequalities

_CLIP = 100  # times the gap


def refined(
    scaled_gains: BigInts,
    upper: Ints,
    rows: Inequalities,
    multipliers: BigInts,
    gap: int,
    budget: Budget,
) -> tuple[Floats, BigInts] | None:
    """Return a better point and better multipliers, or None if the program is not solved."""
    remainder = scaled_gains - exact_product(rows.matrix.T, multipliers)
    prices = np.concatenate((-remainder, multipliers))  # of the variables, and then of the slacks
    row_count = len(multipliers)
    most = np.append(upper, np.full(row_count, np.inf))
    result = linprog(
        np.clip((prices / gap).astype(float), -_CLIP, _CLIP),
        A_eq=hstack((rows.matrix, eye(row_count))),
        b_eq=rows.limits,
        bounds=np.column_stack((np.zeros(len(most)), most)),
        options={"time_limit": budget.library_seconds()},
    )
    budget.spend(costs.HIGHS_CALL + costs.HIGHS_TERM * rows.matrix.nnz)
    if not result.success:
        return None
    corrections = np.array([round(-dual * gap) for dual in result.eqlin.marginals.tolist()], object)
    return result.x[: len(upper)], np.maximum(multipliers + corrections, 0)

"""What multipliers on the relaxation's rows prove, worked out in whole numbers.

A branch splits the solutions in two, and a leaf bounds the gain of the solutions that reach it.
Every solution reaches some leaf, so the greatest bound of a leaf holds for all of them. A leaf may
use the rows of the relaxation, the cuts, and the branches on the way to it. *Prices* are the
multipliers of a leaf with no branch above it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.model.arrays import Bools, Ints, ints
from solvers.proofs.integers import BigInts, exact_product
from solvers.proofs.linear.relaxation import Inequalities, Relaxation

SCALE = 2**20  # a leaf stores each multiplier times this, rounded to a whole number


class Case(NamedTuple):
    """The case coefficients · variables ≤ limit, which is one side of a branch."""

    coefficients: Ints
    limit: int

    def opposite(self) -> "Case":
        """Return the case coefficients · variables ≥ limit + 1.

        Coefficients and variables are whole numbers, so no solution lies between the two cases.
        """
        return Case(-self.coefficients, -self.limit - 1)


@dataclass
class Multipliers:
    """A leaf's bound, and what proves it: multipliers for rows by number, and branches by depth."""

    bound: int
    rows: dict[int, int] = field(default_factory=dict)
    branches: list[int] = field(default_factory=list)

    def at_depth(self, depth: int) -> "Multipliers":
        """Return this leaf for a node further down, whose further branches get the multiplier 0.

        That node has only some of this node's solutions, so the bound holds there too.
        """
        unused = [0] * (depth - len(self.branches))
        return Multipliers(self.bound, self.rows, self.branches + unused)


@dataclass(frozen=True, eq=False)
class Appraisal:
    """What some multipliers prove. All amounts are gains times `scale`.

    Attributes:
        profits: What is left of each call's gain on its cheapest route, which may be negative.
        income: The most that the rows can take from the served calls.
    """

    profits: BigInts
    income: int
    scale: int

    @cached_property
    def total(self) -> int:
        return self.income + int(np.maximum(self.profits, 0).sum())

    @property
    def bound(self) -> int:
        """The most that a solution gains. That is a whole number, so this is rounded down."""
        return self.total // self.scale

    @cached_property
    def losses(self) -> BigInts:
        """How far a solution stays below the total, at least, if it serves each call.

        The total counts a call's profit only if that is positive.
        """
        return np.maximum(-self.profits, 0)

    def can_reach(self, gain: int) -> Bools:
        """Mark the calls that a solution may serve if it gains at least `gain`."""
        return np.array(self.losses <= self.total - gain * self.scale, bool)


def appraised(
    model: Relaxation,
    gains: BigInts,
    rows: Inequalities,
    by_row: Mapping[int, int],
    assumed: Sequence[tuple[Case, int]] = (),
    scale: int = SCALE,
) -> Appraisal:
    """Bound the calls' gains for every whole x that meets the rows and the `assumed` cases.

    Write those inequalities as A x ≤ b, and their multipliers as λ ≥ 0. With the remainder
    r = scale · gains - λA,

        scale · gains · x  =  λA x + r · x  ≤  λb + the greatest r · x if the edges had no limits.

    The calls are then independent, and each is served if its profit is positive. The checker works
    out the same number.

    This holds for any λ ≥ 0. Poor multipliers give a weak bound, and never a wrong one. They must
    be Python's integers, so that nothing rounds or overflows.
    """
    remainder = np.zeros(model.size, object)
    remainder[: model.call_count] = gains.astype(object) * scale

    # `Relaxation.profits` gives a second side only to a served call, which is all that the rows of
    # the bundles say. So their multipliers can only weaken the bound.
    used = [row for row in by_row if row not in model.bundle_rows]
    multipliers = np.array([by_row[row] for row in used], object)
    remainder -= exact_product(rows.matrix[ints(used)].T, multipliers)
    income = int((multipliers * rows.limits[used].astype(object)).sum())

    for case, multiplier in assumed:
        variables = np.flatnonzero(case.coefficients)
        remainder[variables] -= case.coefficients[variables].astype(object) * multiplier
        income += multiplier * case.limit
    return Appraisal(model.profits(remainder), income, scale)


def by_used_row(multipliers: BigInts) -> dict[int, int]:
    """Return the multipliers that are not 0, by their rows."""
    return {row: multipliers[row] for row in np.flatnonzero(multipliers).tolist()}

"""Two solvers on the same instances. Every table, the page and `compare` judge by this.

The unit is the instance, with a solver's seeds averaged. What is compared is the objective, which
is known even where the optimum is not.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from reports.stats.intervals import mean_interval
from reports.stats.significance import ALPHA, signed_rank_test
from solvers.model import Problem

BETTER = "better"
LEVEL = "level"
WORSE = "worse"

# Sums of weights, and means over seeds, are equal if they agree in so many digits.
_DIGITS = 14


@dataclass(frozen=True)
class Paired:
    """How one solver fares against another.

    Attributes:
        wins: The instances on which it has the better objective, or on which only the other failed.
        ties: Those with equal objectives, or on which both failed.
        losses: Those on which it has the worse objective, or on which only it failed.
        failed: The instances on which it failed. `other_failed` is the same for the other.
        difference: The mean of its objective minus the other's, over the instances that both
            solved. `difference_low` and `difference_high` are the limits of the 95% interval.
        quotient: The geometric mean of its objective over the other's, with limits likewise.
        lead: Positive if the test's ranks favour it, and negative if they favour the other.
        p: The two-sided p-value of the signed-rank test, in which failures have the highest ranks.
    """

    wins: int
    ties: int
    losses: int
    failed: int
    other_failed: int
    difference: float
    difference_low: float
    difference_high: float
    quotient: float
    quotient_low: float
    quotient_high: float
    lead: float
    p: float

    @property
    def instances(self) -> int:
        return self.wins + self.ties + self.losses

    def verdict(self, p: float, alpha: float = ALPHA) -> str:
        """Return `better`, `level` or `worse`, by this comparison's `p` after any correction."""
        if p >= alpha:
            return LEVEL
        return BETTER if self.lead > 0 else WORSE

    def reversed(self) -> "Paired":
        """Return how the other solver fares against this one."""
        with np.errstate(divide="ignore"):
            quotients = np.divide(1, [self.quotient, self.quotient_high, self.quotient_low])
        return replace(
            self,
            wins=self.losses,
            losses=self.wins,
            failed=self.other_failed,
            other_failed=self.failed,
            difference=-self.difference,
            difference_low=-self.difference_high,
            difference_high=-self.difference_low,
            quotient=float(quotients[0]),
            quotient_low=float(quotients[1]),
            quotient_high=float(quotients[2]),
            lead=-self.lead,
        )


def paired_rows(rows: pd.DataFrame, other_rows: pd.DataFrame) -> Paired | None:
    """Compare two solvers' rows of one problem, as `by_instance` makes them."""
    problem = Problem(rows.problem.iloc[0])
    return paired_by_instance(objectives_of(rows), objectives_of(other_rows), problem)


def paired_by_instance(
    objectives: Mapping[str, float], other_objectives: Mapping[str, float], problem: Problem
) -> Paired | None:
    """Compare on the instances that both have an entry for, or return None if there is none."""
    shared = [instance for instance in objectives if instance in other_objectives]
    if not shared:
        return None
    return paired(
        [objectives[instance] for instance in shared],
        [other_objectives[instance] for instance in shared],
        problem,
    )


def objectives_of(rows: pd.DataFrame) -> dict[str, float]:
    """Return one solver's objective by instance. A failure has NaN, and a refusal no entry."""
    cells = zip(rows.instance.tolist(), rows.objective.tolist(), rows.status.tolist(), strict=True)
    return {instance: objective for instance, objective, status in cells if status != "refused"}


def paired(objectives: ArrayLike, other_objectives: ArrayLike, problem: Problem) -> Paired:
    """Compare two solvers' objectives, given instance by instance. NaN stands for a failure."""
    one = np.asarray(objectives, float)
    other = np.asarray(other_objectives, float)
    has_failed = np.isnan(one)
    other_has_failed = np.isnan(other)
    differences = _differences(one, other)

    advantages = differences.copy() if problem.maximises else -differences
    advantages[has_failed] = -math.inf
    advantages[other_has_failed] = math.inf
    advantages[has_failed & other_has_failed] = 0

    are_solved = ~has_failed & ~other_has_failed
    with np.errstate(divide="ignore", invalid="ignore"):
        logarithms = np.where(differences == 0, 0, np.log(one / other))  # This settles 0/0.
    difference, difference_low, difference_high = _mean_with_limits(differences[are_solved])
    # A geometric mean is the ordinary mean of the logarithms, taken back, and so are its limits.
    quotient, quotient_low, quotient_high = np.exp(_mean_with_limits(logarithms[are_solved]))
    lead, p = signed_rank_test(advantages)
    return Paired(
        wins=int((advantages > 0).sum()),
        ties=int((advantages == 0).sum()),
        losses=int((advantages < 0).sum()),
        failed=int(has_failed.sum()),
        other_failed=int(other_has_failed.sum()),
        difference=difference,
        difference_low=difference_low,
        difference_high=difference_high,
        quotient=float(quotient),
        quotient_low=float(quotient_low),
        quotient_high=float(quotient_high),
        lead=lead,
        p=p,
    )


def _differences(one: NDArray[np.float64], other: NDArray[np.float64]) -> NDArray[np.float64]:
    """Subtract, and round off the errors of floats, which would make wins and split equal ranks."""
    differences = []
    for value, other_value in zip(one.tolist(), other.tolist(), strict=True):
        size = max(abs(value), abs(other_value))
        difference = value - other_value
        if difference != 0 and math.isfinite(difference):
            difference = round(difference, _DIGITS - math.ceil(math.log10(size)))
        differences.append(difference)
    return np.array(differences, float)


def _mean_with_limits(values: NDArray[np.float64]) -> tuple[float, float, float]:
    if len(values) == 0:
        return math.nan, math.nan, math.nan
    with np.errstate(invalid="ignore"):  # Infinities of both signs have no mean.
        mean = float(values.mean())
    return mean, *mean_interval(values)

"""The checks that turn the rows of one theorem and direction into its cells of the table."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import pandas as pd

from reports.rows import HOLDS, UNDECIDED, VIOLATED
from reports.stats.options import options_of
from reports.tables.wording import overall_verdict, span

Rows = pd.DataFrame

_FLOAT_ERROR = 1e-14


class Checked(NamedTuple):
    """A check gives the last three cells of a theorem's line."""

    worst: str  # the worst value of any row
    reached: str  # how much of the bound the worst row used, where 100% means that it met it
    verdict: str


Check = Callable[[Rows], Checked]
# For the load of each row, such a function gives the number of colours that a theorem allows.
ColorBound = Callable[["pd.Series[float]"], "pd.Series[float]"]


def _reached(shares_of_bound: "pd.Series[float]") -> str:
    """Return the greatest share as a percentage.

    It is rounded away from 100%, so that only a row that meets the bound gives 100%.
    """
    percent = round(100 * shares_of_bound.max(), 6)  # Rounding removes the errors of floats.
    if math.isnan(percent):
        return "-"
    if math.isinf(percent):
        return "inf"
    if percent <= 100:
        return f"{math.floor(percent)}%"
    return f"{math.ceil(percent)}%"


def _options_of_worst(rows: Rows, badness: "pd.Series[float]") -> str:
    """Return the options of the worst row, as in " (fallback=none)", unless the defaults do."""
    labels = rows.solver[badness == badness.max()]
    if labels.empty:
        return ""
    options = min(map(options_of, sorted(labels)), key=len)
    settings = ", ".join(f"{key}={value}" for key, value in options.items())
    return f" ({settings})" if settings else ""


def ratio(rows: Rows) -> Checked:
    """Check the paper's bound on the ratio to the optimum, which is each row's guarantee."""
    # A row's own verdict covers our sharper bound too. Beyond that one, only the ratio decides.
    by_ratio = _verdicts_by_ratio(rows, rows.guarantee_ratio)
    verdicts = rows.verdict.mask(rows.ratio_high > rows.sharper_ratio, by_ratio)
    return _checked_ratio(rows.assign(verdict=verdicts))


def sharper_ratio(rows: Rows) -> Checked:
    """Check our own bound on the ratio to the optimum."""
    # The verdict of an earlier release covers only the paper's bound.
    by_ratio = _verdicts_by_ratio(rows, rows.sharper_ratio)
    verdicts = rows.verdict.mask(rows.verdict == HOLDS, by_ratio)
    return _checked_ratio(rows.assign(verdict=verdicts, guarantee_ratio=rows.sharper_ratio))


def _verdicts_by_ratio(rows: Rows, bounds: "pd.Series[float]") -> "pd.Series[str]":
    allowed = bounds * (1 + _FLOAT_ERROR)
    verdicts = pd.Series(UNDECIDED, rows.index)
    verdicts = verdicts.mask(rows.ratio_high <= allowed, HOLDS)
    return verdicts.mask(rows.ratio_low > allowed, VIOLATED)


def _checked_ratio(rows: Rows) -> Checked:
    worst = span(rows.ratio_low.max(), rows.ratio_high.max())
    reached = _reached(rows.ratio_low / rows.guarantee_ratio)
    options = _options_of_worst(rows, rows.ratio_low)
    return Checked(f"ratio {worst}{options}", reached, overall_verdict(rows))


def ratio_per_alpha(rows: Rows) -> Checked:
    """Check the bound 3α, and give the worst ratio as a multiple of the tree algorithm's α."""
    alpha = rows.guarantee_ratio / 3
    worst_low = (rows.ratio_low / alpha).max()
    worst_high = (rows.ratio_high / alpha).max()
    options = _options_of_worst(rows, rows.ratio_low / alpha)
    return ratio(rows)._replace(worst=f"ratio {span(worst_low, worst_high)} α{options}")


def colors_within(
    unit: Literal["L", "L*"], undirected: ColorBound, bidirected: ColorBound
) -> Check:
    """Return the check of a bound on the colours.

    The bound is a function of the solution's own load L, or of the least possible load L*.
    """

    def check(rows: Rows) -> Checked:
        load = rows.load if unit == "L" else rows.optimal_load
        color_bound = bidirected if rows.direction.iloc[0] == "bidirected" else undirected
        allowed = color_bound(load)
        has_too_many = rows.objective > allowed.clip(lower=0)  # 2L − 1 is negative without calls.

        # A row's own verdict covers all claims of its solver's guarantee, so "violated" may be
        # due to another claim. For such a row, only the count of its colours decides.
        violates_some_claim = rows.verdict == VIOLATED
        verdicts = rows.verdict.mask(violates_some_claim, HOLDS)
        verdicts = verdicts.mask(violates_some_claim & load.isna(), UNDECIDED)
        verdicts = verdicts.mask(has_too_many, VIOLATED)

        per_load = rows.objective / load
        worst = per_load.max()
        return Checked(
            worst=f"{span(worst, worst)} {unit}{_options_of_worst(rows, per_load)}",
            reached=_reached(rows.objective / allowed),
            verdict=overall_verdict(rows.assign(verdict=verdicts)),
        )

    return check


def share_kept(rows: Rows) -> Checked:
    """Check the bound that a third of all calls, or of their weight, is kept."""
    kept = rows.objective / rows.total
    least_kept = kept.min()
    reached = _reached(1 / (3 * kept))
    worst = f"kept {span(least_kept, least_kept)}{_options_of_worst(rows, -kept)}"
    return Checked(worst, reached, overall_verdict(rows))


def optimum_equals(column: str) -> Check:
    """Return the check of a formula for the optimum, whose value is in this column."""

    def check(rows: Rows) -> Checked:
        expected = rows[column]
        is_outside = (expected < rows.optimum_low) | (expected > rows.optimum_high)
        # A solver's bound that contradicts the known optimum does not enter `optimum_low` or
        # `optimum_high`. It shows only as a finding, and it refutes the formula all the same.
        is_refuted = is_outside | rows.finding.str.contains("known optimum")
        is_proven = rows.groupby(["instance", "problem"]).proven.transform("any")
        is_undecided = ~is_proven | expected.isna()

        refuted = rows.instance[is_refuted].nunique()
        undecided = rows.instance[is_undecided].nunique()
        equal = rows.instance.nunique() - rows.instance[is_refuted | is_undecided].nunique()
        if refuted:
            verdict = f"{VIOLATED} ({refuted})"
        elif undecided:
            verdict = f"{UNDECIDED} ({undecided})"
        else:
            verdict = HOLDS
        return Checked(f"{refuted} mismatches", f"equal on {equal}", verdict)

    return check


known_optimum = optimum_equals("known")


def load_two_formula(rows: Rows) -> Checked:
    """Check the known optimum, and also the claim that the least load is at most 2."""
    worst, reached, verdict = known_optimum(rows)
    overloaded = int((rows.optimal_load > 2).sum())
    if overloaded:
        verdict = f"{VIOLATED} ({overloaded})"
    elif rows.optimal_load.isna().any() and verdict == HOLDS:
        verdict = UNDECIDED
    return Checked(f"{worst}, load {rows.optimal_load.max():.0f}", reached, verdict)

"""How the rows of one theorem and direction become its line of the table."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from reports.rows import HOLDS, UNDECIDED, VIOLATED
from reports.tables.wording import overall_verdict, span

Rows = pd.DataFrame


class Checked(NamedTuple):
    """`reached` is how much of the bound the worst row used: 100% means that it met the bound."""

    worst: str
    reached: str
    verdict: str


Check = Callable[[Rows], Checked]


def _reached(fractions: "pd.Series[float]") -> str:
    """Rounded away from 100%, so that it says met, or passed, only if that is so."""
    most = round(100 * fractions.max(), 6)
    if not math.isfinite(most):
        return "-" if math.isnan(most) else "inf"
    return f"{math.floor(most) if most <= 100 else math.ceil(most)}%"


def ratio(rows: Rows) -> Checked:
    """For a bound on the ratio to the optimum."""
    worst = f"ratio {span(rows.ratio_low.max(), rows.ratio_high.max())}"
    return Checked(worst, _reached(rows.ratio_low / rows.guarantee_ratio), overall_verdict(rows))


def ratio_per_alpha(rows: Rows) -> Checked:
    """For the bound 3α, whatever the tree algorithm's α."""
    alpha = rows.guarantee_ratio / 3
    worst = span((rows.ratio_low / alpha).max(), (rows.ratio_high / alpha).max())
    return ratio(rows)._replace(worst=f"ratio {worst} α")


def colors_within(
    unit: str, undirected: Callable[[Any], Any], bidirected: Callable[[Any], Any]
) -> Check:
    """The functions give the colours allowed for a load. A row's own verdict may cover several
    claims at once, so it can confirm this one but not refute it.
    """

    def check(rows: Rows) -> Checked:
        load = rows.load if unit == "L" else rows.optimal_load
        allowed = (bidirected if rows.direction.iloc[0] == "bidirected" else undirected)(load)
        too_many = rows.objective > allowed.clip(lower=0)
        verdicts = rows.verdict.mask(rows.verdict == VIOLATED, HOLDS)
        verdicts = verdicts.mask((rows.verdict == VIOLATED) & load.isna(), UNDECIDED)
        worst = (rows.objective / load).max()
        return Checked(
            f"{span(worst, worst)} {unit}",
            _reached(rows.objective / allowed),
            overall_verdict(rows.assign(verdict=verdicts.mask(too_many, VIOLATED))),
        )

    return check


def share_kept(rows: Rows) -> Checked:
    """For the bound of a third of all calls."""
    shares = rows.objective / rows.total
    worst = f"kept {span(shares.min(), shares.min())}"
    return Checked(worst, _reached(1 / (3 * shares)), overall_verdict(rows))


def optimum_equals(column: str) -> Check:
    """For a formula, whose value is in this column."""

    def check(rows: Rows) -> Checked:
        """Judged by the solvers' own claims, since a bound that contradicts `known` is dropped."""
        expected = rows[column]
        refuted = (expected < rows.optimum_low) | (expected > rows.optimum_high)
        refuted |= rows.finding.str.contains("known optimum")
        unsettled = ~rows.groupby(["instance", "problem"]).proven.transform("any") | expected.isna()
        wrong, open_ = (rows.instance[chosen].nunique() for chosen in (refuted, unsettled))
        verdict = f"{VIOLATED} ({wrong})" if wrong else f"{UNDECIDED} ({open_})" if open_ else HOLDS
        equal = rows.instance.nunique() - rows.instance[refuted | unsettled].nunique()
        return Checked(f"{wrong} mismatches", f"equal on {equal}", verdict)

    return check


def load_two_formula(rows: Rows) -> Checked:
    """For a formula that is claimed at load 2."""
    worst, reached, verdict = optimum_equals("known")(rows)
    if (too_high := int((rows.optimal_load > 2).sum())) > 0:
        verdict = f"{VIOLATED} ({too_high})"
    elif rows.optimal_load.isna().any() and verdict == HOLDS:
        verdict = UNDECIDED
    return Checked(f"{worst}, load {rows.optimal_load.max():.0f}", reached, verdict)

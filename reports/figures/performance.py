"""Quality against time, performance profiles, and cactus plots of the exact solvers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.ticker import MaxNLocator

from reports.figures.chart import Chart, Panel
from reports.figures.ratios import draw_means
from reports.figures.style import Which, log_axis, ratio_axis, ratio_top
from reports.means import mean_ratios
from reports.ordering import by_problem, by_solver

_LEAST_SECONDS = 1e-5


def performance_charts(results: pd.DataFrame) -> Iterator[Chart]:
    for problem, everything in by_problem(results):
        # A solver that ran on a few instances would shrink the common ground to those.
        counts = everything.groupby("solver").instance.transform("size")
        rows = _on_common_instances(everything[2 * counts >= counts.max()])
        common = f"On the {rows.instance.nunique()} instances that these solvers share."
        if rows.ratio_low.notna().any():
            yield Chart(
                f"time-{problem}",
                problem,
                f"{problem}: quality against time",
                "Each solver's mean ratio, with its 95% confidence interval, at its median time. "
                + common,
                mean_ratios(rows),
                _quality_against_time,
            )
        if (rivals := rows[~rows.exact]).solver.nunique() > 1:
            best = rivals.groupby("instance").ratio_low.transform("min")
            factor = (rivals.ratio_low / best).mask(rivals.ratio_low == best, 1).fillna(np.inf)
            yield Chart(
                f"profile-{problem}",
                problem,
                f"{problem}: performance profile",
                "The share of its instances on which a solver is within a factor of the best of "
                "these solvers. Higher is better; a failure is within no factor. " + common,
                rivals[["instance", "direction", "solver"]].assign(factor=factor),
                _profile,
            )
        tried = _on_common_instances(everything[everything.exact])
        if len(proofs := tried[tried.status == "optimal"]):
            proofs = proofs.sort_values("seconds")
            count = proofs.groupby(["direction", "solver"]).cumcount() + 1
            yield Chart(
                f"cactus-{problem}",
                problem,
                f"{problem}: time to a proof",
                "How many optima each exact solver proves, given so many seconds for each, "
                f"of the {tried.instance.nunique()} instances that they share.",
                proofs[["instance", "direction", "solver", "seconds"]].assign(proofs=count),
                _cactus,
            )


def _on_common_instances(rows: pd.DataFrame) -> pd.DataFrame:
    """Times and ranks from different instances do not compare."""
    return rows[rows.groupby("instance").solver.transform("size") == rows.solver.nunique()]


def _seconds_axis(panel: Panel, which: Which, seconds: "pd.Series[float]") -> None:
    low, high = max(seconds.min(), _LEAST_SECONDS), max(seconds.max(), _LEAST_SECONDS)
    log_axis(panel.axes, which, low / 2, high * 2, sparse=True)


def _quality_against_time(panel: Panel) -> None:
    top, is_infinite = ratio_top(panel.data, "ratio_high", "interval_high")
    ratio_axis(panel.axes, "y", top, is_infinite)
    _seconds_axis(panel, "x", panel.data.median_seconds)
    for _, means in by_solver(panel.rows):
        draw_means(panel, means, means.median_seconds.clip(lower=_LEAST_SECONDS), "y", top)
    panel.axes.set(xlabel="median seconds", ylabel="mean ratio to the optimum")


def _profile(panel: Panel) -> None:
    top, _ = ratio_top(panel.data[np.isfinite(panel.data.factor)], "factor")
    for solver, rows in by_solver(panel.rows):
        look = panel.looks[solver]
        # Failures and a last point lie off the axis, so that every curve runs to its edge.
        factors = np.append(np.sort(rows.factor.clip(upper=100 * top)), 100 * top)
        shares = np.minimum(np.arange(1, len(factors) + 1) / len(rows), 1)
        last_of_value = np.append(np.diff(factors) > 0, True)
        x, y = factors[last_of_value], shares[last_of_value]
        panel.axes.step(
            x, y, where="post", color=look.color, marker=look.marker, ms=4, markevery=[0]
        )
    ratio_axis(panel.axes, "x", top)
    panel.axes.set(ylim=(-0.03, 1.03), xlabel="factor from the best", ylabel="share of instances")


def _cactus(panel: Panel) -> None:
    rows = panel.rows.assign(seconds=panel.rows.seconds.clip(lower=_LEAST_SECONDS))
    for solver, own in by_solver(rows):
        look = panel.looks[solver]
        marks: dict[str, Any] = {"marker": look.marker, "ms": 5, "markevery": [len(own) - 1]}
        sns.lineplot(
            own, x="proofs", y="seconds", color=look.color, estimator=None, ax=panel.axes, **marks
        )
    _seconds_axis(panel, "y", panel.data.seconds)
    panel.axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    panel.axes.set(
        xlim=(0, panel.data.proofs.max() * 1.05 + 0.2), xlabel="optima proven", ylabel="seconds"
    )

"""Quality against time, performance profiles, and cactus plots of the exact solvers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.ticker import MaxNLocator

from reports.figures.chart import Chart, Panel, named
from reports.figures.ratios import draw_means
from reports.figures.style import Which, log_axis, ratio_axis, ratio_top
from reports.rows import WITNESSES
from reports.stats.means import mean_ratios
from reports.stats.ordering import by_problem, by_solver
from reports.stats.populations import Compared, main_population, on_common_instances, widely_tried

_LEAST_SECONDS = 1e-5


def performance_charts(results: pd.DataFrame) -> Iterator[Chart]:
    """Up to three for each problem, and one of all proofs."""
    for problem, everything in by_problem(results):
        main = main_population(everything)
        if len(main.rows):
            yield Chart(
                *named(problem, "time", "quality against time"),
                "Each solver's mean ratio, with its 95% confidence interval, at its median time.",
                mean_ratios(main.rows),
                _quality_against_time,
                population=main.label,
            )
        others = on_common_instances(widely_tried(main.tried[~main.tried.exact]))
        if others.solver.nunique() > 1:
            best = others.groupby("instance").objective.transform(
                "max" if problem.maximises else "min"
            )
            factor = (best / others.objective) ** (1 if problem.maximises else -1)
            factor = factor.mask(others.objective == best, 1).fillna(np.inf)
            yield Chart(
                *named(problem, "profile", "performance profile"),
                "The share of the instances on which a solver is within a factor of the best of "
                "these solvers. Higher is better; a failure is within no factor.",
                others[["instance", "population", "direction", "solver"]].assign(factor=factor),
                _profile,
                population=Compared(main.population, others, others).label,
            )
        exact = everything[everything.exact]
        # Where the most of them ran, since that is where they can be compared.
        most = exact.groupby("population").solver.transform("nunique")
        shared = main_population(exact[most == most[exact.population != WITNESSES].max()])
        tried = on_common_instances(shared.tried)
        label = Compared(shared.population, tried, tried).label
        yield from _cactus_charts(named(problem, "cactus", "time to a proof"), tried, label)
    exact = results[results.exact & (results.population != WITNESSES)]
    given = exact.groupby(["instance", "problem"]).solver.transform("size")
    if (tried := exact[given == exact.solver.nunique()]).solver.nunique() > 1:
        label = f"all problems and populations together: {len(tried) // given.max()} optima"
        yield from _cactus_charts(("cactus", "exact", "Time to a proof"), tried, label)


def _cactus_charts(names: tuple[str, str, str], tried: pd.DataFrame, label: str) -> Iterator[Chart]:
    if len(proofs := tried[tried.status == "optimal"].sort_values("seconds")):
        count = proofs.groupby(["direction", "solver"]).cumcount() + 1
        columns = ["instance", "problem", "population", "direction", "solver", "seconds"]
        yield Chart(
            *names,
            "How many optima each exact solver proves, given so many seconds for each, "
            "on the instances that all of them were given.",
            proofs[columns].assign(proofs=count),
            _cactus,
            population=label,
        )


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
        style = panel.styles[solver]
        # Failures and a last point lie off the axis, so that every curve runs to its edge.
        factors = np.append(np.sort(rows.factor.clip(upper=100 * top)), 100 * top)
        shares = np.minimum(np.arange(1, len(factors) + 1) / len(rows), 1)
        last_of_value = np.append(np.diff(factors) > 0, True)
        x, y = factors[last_of_value], shares[last_of_value]
        panel.axes.step(
            x, y, where="post", color=style.color, marker=style.marker, ms=4, markevery=[0]
        )
    ratio_axis(panel.axes, "x", top)
    panel.axes.set(ylim=(-0.03, 1.03), xlabel="factor from the best", ylabel="share of instances")


def _cactus(panel: Panel) -> None:
    rows = panel.rows.assign(seconds=panel.rows.seconds.clip(lower=_LEAST_SECONDS))
    colors = {name: style.color for name, style in panel.styles.items()}
    markers = {name: style.marker for name, style in panel.styles.items()}
    lines: dict[str, Any] = {"hue": "solver", "palette": colors, "style": "solver", "dashes": False}
    lines |= {"markers": markers, "markevery": [-1], "legend": False}
    sns.lineplot(rows, x="proofs", y="seconds", ax=panel.axes, **lines)
    _seconds_axis(panel, "y", panel.data.seconds)
    panel.axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    panel.axes.set(
        xlim=(0, panel.data.proofs.max() * 1.05 + 0.2), xlabel="optima proven", ylabel="seconds"
    )

"""Quality against time, performance profiles, and cactus plots of the exact solvers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.ticker import MaxNLocator

from reports.figures.chart import Chart, Panel, named
from reports.figures.ratios import BARS, draw_means
from reports.figures.style import drawable_seconds, ratio_axis, ratio_top, seconds_axis
from reports.rows import WITNESSES
from reports.stats.cold_start import label_of_times
from reports.stats.means import mean_ratios
from reports.stats.ordering import by_problem, by_solver
from reports.stats.populations import Compared, main_population, on_common_instances, widely_tried
from solvers.model import Problem

_TIME_CAPTION = (
    f"Each mark is a solver's mean ratio to the optimum, drawn at its median time. {BARS}"
)
_PROFILE_CAPTION = (
    "For each factor, a curve gives the share of the instances on which its solver is within that "
    "factor of the best of these solvers. A higher curve is better. A failure is within no factor."
)
_CACTUS_CAPTION = (
    "A curve shows how many optima an exact solver proves if it may take so many seconds for each. "
    "Only the instances that all of these solvers were given are counted."
)


def performance_charts(results: pd.DataFrame) -> Iterator[Chart]:
    """Yield up to three charts for each problem, and then a cactus plot of all problems."""
    for problem, rows in by_problem(results):
        main = main_population(rows)
        yield from time_chart(problem, main)
        yield from profile_chart(problem, main.population, main.tried[~main.tried.exact])
        yield from _cactus_of_problem(problem, rows[rows.exact])
    yield from _cactus_of_all_problems(results[results.exact])


def time_chart(problem: Problem, main: Compared) -> Iterator[Chart]:
    """Yield the chart of quality against time, if some instance is solved by all."""
    if main.rows.empty:
        return
    yield Chart(
        *named(problem, "time", "quality against time"),
        caption=_TIME_CAPTION,
        data=mean_ratios(main.rows),
        draw=_time_panel,
        population=label_of_times(main.label, main.rows),
    )


def profile_chart(problem: Problem, population: str, tried: pd.DataFrame) -> Iterator[Chart]:
    """Yield the profile, if two solvers were tried. It shows failures, so it keeps their rows."""
    rows = on_common_instances(widely_tried(tried))
    if rows.solver.nunique() < 2:
        return
    names = rows[["instance", "population", "direction", "solver"]]
    yield Chart(
        *named(problem, "profile", "performance profile"),
        caption=_PROFILE_CAPTION,
        data=names.assign(factor=_factors_from_best(problem, rows)),
        draw=_profile_panel,
        population=Compared(population, rows, rows).label,
        has_lines=True,
    )


def _factors_from_best(problem: Problem, rows: pd.DataFrame) -> "pd.Series[float]":
    """Return by what factor each row is worse than the best row of its instance."""
    objectives = rows.groupby("instance").objective
    if problem.maximises:
        best = objectives.transform("max")
        factors = best / rows.objective
    else:
        best = objectives.transform("min")
        factors = rows.objective / best
    factors = factors.mask(rows.objective == best, 1)  # This settles 0/0.
    return factors.fillna(np.inf)  # What is still missing is a failure.


def _cactus_of_problem(problem: Problem, exact: pd.DataFrame) -> Iterator[Chart]:
    # The population on which the most exact solvers ran is where they can be compared.
    solver_counts = exact.groupby("population").solver.transform("nunique")
    most_solvers = solver_counts[exact.population != WITNESSES].max()
    chosen = main_population(exact[solver_counts == most_solvers])
    tried = on_common_instances(chosen.tried)
    label = Compared(chosen.population, tried, tried).label
    yield from _cactus_chart(named(problem, "cactus", "time to a proof"), tried, label)


def _cactus_of_all_problems(exact: pd.DataFrame) -> Iterator[Chart]:
    exact = exact[exact.population != WITNESSES]
    solver_count = exact.solver.nunique()
    solvers_of_optimum = exact.groupby(["instance", "problem"]).solver.transform("size")
    tried = exact[solvers_of_optimum == solver_count]
    if tried.solver.nunique() < 2:
        return
    label = f"all problems and populations together: {len(tried) // solver_count} optima"
    yield from _cactus_chart(("cactus", "exact", "Time to a proof"), tried, label)


def _cactus_chart(names: tuple[str, str, str], tried: pd.DataFrame, label: str) -> Iterator[Chart]:
    proofs = tried[tried.status == "optimal"].sort_values("seconds")
    if proofs.empty:
        return
    proofs_so_far = proofs.groupby(["direction", "solver"]).cumcount() + 1
    columns = ["instance", "problem", "population", "direction", "solver", "seconds"]
    yield Chart(
        *names,
        caption=_CACTUS_CAPTION,
        data=proofs[columns].assign(proofs=proofs_so_far),
        draw=_cactus_panel,
        population=label,
    )


def _time_panel(panel: Panel) -> None:
    top, top_is_infinite = ratio_top(panel.data, "ratio_high", "interval_high")
    ratio_axis(panel.axes, "y", top, top_is_infinite)
    seconds_axis(panel.axes, "x", panel.data.median_seconds)
    for _, means in by_solver(panel.rows):
        draw_means(panel, means, drawable_seconds(means.median_seconds), "y", top)
    panel.axes.set(xlabel="median seconds", ylabel="mean ratio to the optimum")


def _profile_panel(panel: Panel) -> None:
    finite = panel.data[np.isfinite(panel.data.factor)]
    top, _ = ratio_top(finite, "factor")
    off_the_axis = 100 * top
    for solver, rows in by_solver(panel.rows):
        # Failures lie off the axis. So does one more point, so that the curve runs to the edge.
        clipped = rows.factor.clip(upper=off_the_axis)
        sorted_factors = np.sort(clipped)
        factors = np.unique(np.append(sorted_factors, off_the_axis))
        instances_within = sorted_factors.searchsorted(factors, "right")
        style = panel.styles[solver]
        panel.axes.step(
            factors,
            instances_within / len(rows),
            where="post",
            marker=style.marker,
            ms=4 * style.scale,
            markevery=[0],
            label=solver,
            **style.of_line(1.2),
        )
    ratio_axis(panel.axes, "x", top)
    panel.axes.set_yticks([0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"])
    panel.axes.set(ylim=(-0.03, 1.03), xlabel="factor from the best", ylabel="share of instances")


def _cactus_panel(panel: Panel) -> None:
    seconds = drawable_seconds(panel.rows.seconds)
    sns.lineplot(
        panel.rows.assign(seconds=seconds),
        x="proofs",
        y="seconds",
        ax=panel.axes,
        hue="solver",
        palette={solver: style.color for solver, style in panel.styles.items()},
        style="solver",
        markers={solver: style.marker for solver, style in panel.styles.items()},
        markevery=[-1],
        dashes=False,
        legend=False,
    )
    seconds_axis(panel.axes, "y", panel.data.seconds)
    panel.axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    right = panel.data.proofs.max() * 1.05 + 0.2
    panel.axes.set(xlim=(0, right), xlabel="optima proven", ylabel="seconds")

"""The figures that follow ratios and times from run to run."""

import math
from collections.abc import Iterator

import pandas as pd

from reports.figures.chart import Chart, Panel
from reports.figures.marks import points
from reports.figures.style import drawable_seconds, ratio_axis, ratio_top, seconds_axis
from reports.stats.means import mean_ratios
from reports.stats.ordering import by_problem, by_solver
from reports.stats.populations import main_population

_KEY = ["instance", "solver"]
_MOST_TICKS = 4
_WHICH_INSTANCES = "Only the instances that these solvers solved in every run are counted."


def trend_charts(common: pd.DataFrame) -> Iterator[Chart]:
    """Yield a chart of ratios and one of times for the main population of each problem."""
    for problem, rows in by_problem(common):
        # A row counts as solved only if every run solved it, so that a failure moves no mean.
        solving_runs = rows.groupby(_KEY).objective.transform("count")
        is_always_solved = solving_runs == rows.place.nunique()
        merged_runs = rows.assign(objective=rows.objective.where(is_always_solved))
        main = main_population(merged_runs.drop_duplicates(_KEY))
        chosen = rows.merge(main.rows[_KEY])
        if chosen.empty:
            continue
        means = mean_ratios(chosen, "place", "run").sort_values("place")
        # Without a problem, a chart goes into the report's section on the trend.
        yield Chart(
            name=f"trend-ratio-{problem}",
            problem="",
            title=f"{problem}: mean ratio by run",
            caption=f"Each mark is a solver's mean ratio in one run. {_WHICH_INSTANCES}",
            data=means,
            draw=_ratio_panel,
            population=main.label,
        )
        yield Chart(
            name=f"trend-time-{problem}",
            problem="",
            title=f"{problem}: median time by run",
            caption=f"Each mark is a solver's median time in one run. {_WHICH_INSTANCES}",
            data=means,
            draw=_time_panel,
            population=main.label,
        )


def _ratio_panel(panel: Panel) -> None:
    top, top_is_infinite = ratio_top(panel.data, "ratio_high")
    ratio_axis(panel.axes, "y", top, top_is_infinite)
    _draw_lines(panel, panel.rows.ratio_high.clip(upper=top), "mean ratio to the optimum")


def _time_panel(panel: Panel) -> None:
    seconds_axis(panel.axes, "y", panel.data.median_seconds)
    _draw_lines(panel, drawable_seconds(panel.data.median_seconds), "median seconds")


def _draw_lines(panel: Panel, values: "pd.Series[float]", label: str) -> None:
    """Draw each solver's values over the runs, and label some runs with their start."""
    for solver, rows in by_solver(panel.rows):
        style = panel.styles[solver]
        heights = values[rows.index]
        panel.axes.plot(rows.place, heights, color=style.color, lw=1.1)
        points(panel.axes, rows.place, heights, rows.proven, style, alpha=1)

    runs = panel.data.drop_duplicates("place").sort_values("place")
    stride = math.ceil(len(runs) / _MOST_TICKS)
    labelled = runs.iloc[::stride]
    panel.axes.set_xticks(labelled.place, labelled.run.map(_day_and_time))
    panel.axes.set(xlim=(-0.3, runs.place.max() + 0.3), ylabel=label)


def _day_and_time(started: str) -> str:
    """Turn "2026-03-31T02:15:00" into "03-31" above "02:15"."""
    return started[5:16].replace("T", "\n")

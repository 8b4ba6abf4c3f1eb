"""Ratios and times from night to night."""

from collections.abc import Iterator

import pandas as pd

from reports.figures.chart import Chart, Panel, points
from reports.figures.style import log_axis, ratio_axis, ratio_top
from reports.stats.means import mean_ratios
from reports.stats.ordering import by_problem, by_solver
from reports.stats.populations import main_population

_KEY = ["instance", "solver"]


def trend_charts(common: pd.DataFrame) -> Iterator[Chart]:
    """Two for each problem, on its main population."""
    for problem, rows in by_problem(common):
        # A row counts as solved only if every run solved it, so a failure moves no mean.
        always = rows.groupby(["instance", "solver"]).objective.transform("count")
        always_solved = rows.objective.where(always == rows.place.nunique())
        main = main_population(rows.assign(objective=always_solved).drop_duplicates(_KEY))
        chosen = rows.merge(main.rows[_KEY])
        if len(chosen):
            means = mean_ratios(chosen, "place", "run").sort_values("place")
            caption = "On the instances that these solvers solved in every run."
            for kind, title, draw in (("ratio", "mean", _ratios), ("time", "median", _times)):
                name, heading = f"trend-{kind}-{problem}", f"{problem}: {title} {kind} by run"
                yield Chart(name, "", heading, caption, means, draw, population=main.label)


def _ratios(panel: Panel) -> None:
    top, is_infinite = ratio_top(panel.data, "ratio_high")
    ratio_axis(panel.axes, "y", top, is_infinite)
    _lines(panel, panel.rows.ratio_high.clip(upper=top), "mean ratio to the optimum")


def _times(panel: Panel) -> None:
    seconds = panel.data.median_seconds.clip(lower=1e-5)
    log_axis(panel.axes, "y", seconds.min() / 2, seconds.max() * 2, sparse=True)
    _lines(panel, seconds, "median seconds")


def _lines(panel: Panel, values: "pd.Series[float]", label: str) -> None:
    for solver, rows in by_solver(panel.rows):
        style = panel.styles[solver]
        panel.axes.plot(rows.place, values[rows.index], color=style.color, lw=1.1)
        points(panel.axes, rows.place, values[rows.index], rows.proven, style, alpha=1)
    runs = panel.data.drop_duplicates("place").sort_values("place")
    shown = runs.iloc[:: -(-len(runs) // 4)]
    panel.axes.set_xticks(shown.place, shown.run.str.slice(5, 16).str.replace("T", "\n"))
    panel.axes.set(xlim=(-0.3, runs.place.max() + 0.3), ylabel=label)

"""Ratios and times from night to night."""

from collections.abc import Iterator

import pandas as pd

from reports.figures.chart import Chart, Panel, points
from reports.figures.style import log_axis, ratio_axis, ratio_top
from reports.ordering import by_solver
from reports.trend import trend_means


def trend_charts(common: pd.DataFrame) -> Iterator[Chart]:
    if len(means := trend_means(common)):
        caption = "Each solver over all its problems, on the rows that all runs have."
        yield Chart("trend-ratio", "", "Mean ratio from run to run", caption, means, _ratios)
        yield Chart("trend-time", "", "Median time from run to run", caption, means, _times)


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
        look = panel.looks[solver]
        panel.axes.plot(rows.place, values[rows.index], color=look.color, lw=1.1)
        points(panel.axes, rows.place, values[rows.index], rows.proven, look, strong=True)
    runs = panel.data.drop_duplicates("place").sort_values("place")
    shown = runs.iloc[:: -(-len(runs) // 4)]
    panel.axes.set_xticks(shown.place, shown.run.str.slice(5, 16).str.replace("T", "\n"))
    panel.axes.set(xlim=(-0.3, runs.place.max() + 0.3), ylabel=label)

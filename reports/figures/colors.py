"""Colours against load, between the lines L, 4L and 8L."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from reports.figures.chart import Chart, Panel, named, note, points
from reports.figures.style import GREY, log_axis
from reports.stats.ordering import by_problem, by_solver
from solvers.model import Problem


def color_charts(results: pd.DataFrame) -> Iterator[Chart]:
    """One for each colouring problem."""
    colored = results[(results.objective > 0) & results.problem.isin(["pc", "pcwpp"])]
    for problem, rows in by_problem(colored):
        # With free routes each solver has its own load; the optimal one is common ground.
        is_common = problem is Problem.PC and rows.optimal_load.notna().all()
        column, label = ("optimal_load", "least load L*") if is_common else ("load", "load L")
        yield Chart(
            *named(problem, "colors", "colours against load"),
            "A mark per instance and solver, of all populations and witnesses. No colouring "
            "lies below L. GreedyColoring stays below 4L if undirected, and 8L if bidirected.",
            rows[["instance", "population", "direction", "solver", column, "objective"]],
            partial(_panel, column, label),
            height=2.8,
        )


def _panel(column: str, label: str, panel: Panel) -> None:
    axes, data, unit = panel.axes, panel.data, label.split()[-1]
    ends = np.array([data[column].min() / 1.3, data[column].max() * 1.3])
    log_axis(axes, "x", *ends)
    log_axis(axes, "y", ends[0], max(8 * ends[1], data.objective.max()) * 1.3)
    factor = 8 if panel.rows.direction.iloc[0] == "bidirected" else 4
    for multiple, style, name in ((1, "-", unit), (factor, "--", f"{factor}{unit}")):
        axes.plot(ends, multiple * ends, style, color=GREY, lw=0.9, zorder=1)
        x = ends[0] * (ends[1] / ends[0]) ** 0.96
        note(axes, name, x, multiple * x, GREY, ha="center")
    # The solvers that stray most from L go on top.
    parts = sorted(
        by_solver(panel.rows), key=lambda part: (part[1].objective / part[1][column]).median()
    )
    for solver, part in parts:
        points(axes, part[column], part.objective, [True] * len(part), panel.styles[solver])
    axes.set(xlabel=label, ylabel="colours")

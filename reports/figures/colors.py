"""Colours against load, between the lines L, 4L and 8L."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from reports.figures.chart import Chart, Looks, points
from reports.figures.style import GREY, log_axis
from reports.ordering import by_problem, by_solver
from solvers.model import Problem


def color_charts(results: pd.DataFrame) -> Iterator[Chart]:
    colored = results[(results.objective > 0) & results.problem.isin(["pc", "pcwpp"])]
    for problem, rows in by_problem(colored):
        # With free routes each solver has its own load; the optimal one is common ground.
        is_common = problem is Problem.PC and rows.optimal_load.notna().all()
        column, label = ("optimal_load", "optimal load L") if is_common else ("load", "load L")
        yield Chart(
            f"colors-{problem}",
            problem,
            f"{problem}: colours against load",
            "A mark per instance, solvers side by side. No colouring lies below L. GreedyColoring "
            "stays below 4L in undirected networks and 8L in bidirected ones.",
            rows[["instance", "family", "direction", "solver", column, "objective", "proven"]],
            partial(_panel, column, label),
            height=4.0,
        )


def _panel(
    column: str, label: str, axes: Axes, rows: pd.DataFrame, data: pd.DataFrame, looks: Looks
) -> None:
    log_axis(axes, "x")
    log_axis(axes, "y")
    solvers = sorted(data.solver.unique())
    ends = np.array([data[column].min() / 1.3, data[column].max() * 1.3])
    factor = 8 if rows.direction.iloc[0] == "bidirected" else 4
    for multiple, style, name in ((1, "-", "L"), (factor, "--", f"{factor}L")):
        axes.plot(ends, multiple * ends, style, color=GREY, lw=0.9, zorder=1)
        axes.annotate(
            name,
            (ends[1], multiple * ends[1]),
            (-4, 3),
            textcoords="offset points",
            ha="right",
            color=GREY,
        )
    for solver, part in by_solver(rows):
        # Shifted along the line L, which keeps every mark's colours per load true.
        shift = 1.025 ** (solvers.index(solver) - (len(solvers) - 1) / 2)
        points(axes, part[column] * shift, part.objective * shift, part.proven, looks[solver])
    top = max(8 * ends[1], data.objective.max()) * 1.5
    axes.set(xlim=ends, ylim=(ends[0], top), xlabel=label, ylabel="colours")

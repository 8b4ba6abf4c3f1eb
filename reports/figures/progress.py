"""The gap to the optimum against time, for solvers that improve as they go."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd

from reports.figures.chart import Chart, Panel, key, named
from reports.figures.style import log_axis, ratio_axis, ratio_top
from reports.stats.ordering import by_problem, by_solver
from reports.stats.populations import main_population
from reports.stats.repeats import by_instance
from solvers.model import Problem

_TIMES, _LEAST_SECONDS = 60, 1e-4


def progress_charts(results: pd.DataFrame) -> Iterator[Chart]:
    """One for each problem on which some solver has recorded several steps."""
    for problem, rows in by_problem(results):
        improving = rows[rows.solver.isin(rows.solver[rows.progress != ""])]
        main = main_population(by_instance(improving))
        chosen = improving.merge(main.rows[["instance", "solver"]])
        if (chosen.progress != "").any():
            steps = [_steps(problem, row) for _, row in chosen.iterrows()]
            seconds = np.concatenate([each[:, 0] for each in steps]).clip(_LEAST_SECONDS)
            times = np.geomspace(seconds.min(), 1.5 * seconds.max(), _TIMES)
            yield Chart(
                *named(problem, "progress", "gap against time"),
                "The mean ratio of each solver's latest solution to the optimum, from the time "
                "when it has one for every instance. Dotted: how far its own bound is from the "
                "optimum. Where that is not proven, both are the most that they can be.",
                _means(chosen, steps, times),
                _panel,
                population=main.label,
                keys=[key("solution", ls="-"), key("bound", ls=":")],
            )


def _steps(problem: Problem, row: "pd.Series[float]") -> np.ndarray:
    """The seconds, and the ratios of the solution and of the bound."""
    steps = json.loads(str(row["progress"]) or "[]") or [
        [row["seconds"], row["objective"], row["bound"]]
    ]
    seconds, value, bound = np.array(steps, float).T
    low, high = row["optimum_low"], row["optimum_high"]
    pairs = ((high, value), (bound, low)) if problem.maximises else ((value, low), (high, bound))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.column_stack([seconds, *(np.where(a == b, 1, a / b) for a, b in pairs)])


def _means(rows: pd.DataFrame, steps: list[np.ndarray], times: np.ndarray) -> pd.DataFrame:
    before = np.full((1, 2), np.nan)
    latest = np.array(
        [
            np.vstack((before, each[:, 1:]))[each[:, 0].searchsorted(times, "right")]
            for each in steps
        ]
    )
    parts = []
    for (direction, solver), own in rows.groupby(["direction", "solver"]):
        ratio, bound = latest[own.index].mean(axis=0).T
        names = {"population": rows.population[0], "direction": direction, "solver": solver}
        parts.append(pd.DataFrame(names | {"seconds": times, "ratio": ratio, "bound": bound}))
    return pd.concat(parts, ignore_index=True)


def _panel(panel: Panel) -> None:
    top = min(max(ratio_top(panel.data, "ratio")[0], 2), ratio_top(panel.data, "ratio", "bound")[0])
    for solver, rows in by_solver(panel.rows):
        style = vars(panel.styles[solver])
        panel.axes.step(rows.seconds, rows.ratio, where="post", markevery=[-1], ms=5, **style)
        panel.axes.step(rows.seconds, rows.bound, ":", where="post", color=style["color"])
    ratio_axis(panel.axes, "y", top)
    log_axis(panel.axes, "x", panel.data.seconds.min() / 1.3, panel.data.seconds.max() * 1.3, True)
    panel.axes.set(xlabel="seconds", ylabel="mean ratio to the optimum")

"""Ratios to the optimum beside their guarantees: as distributions, and against size."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from reports.figures.chart import Chart, Looks, points
from reports.figures.style import GREY, log_axis, ratio_axis
from reports.ordering import by_problem, by_solver

_COLUMNS = [
    "instance", "family", "direction", "solver", "calls", "ratio_low", "ratio_high", "proven",
    "guarantee", "guarantee_ratio",
]  # fmt: skip
_UNPROVEN = "A hollow mark is the most that an unproven ratio can be; its line reaches the least."


def ratio_charts(results: pd.DataFrame) -> Iterator[Chart]:
    measured = results[~results.exact & results.ratio_low.notna()]
    for problem, rows in by_problem(measured):
        data = rows[_COLUMNS]
        yield Chart(
            f"ratios-{problem}",
            problem,
            f"{problem}: ratio to the optimum",
            f"A mark per instance. Black tick: the mean. Dashes: the guarantee. {_UNPROVEN}",
            data,
            _distribution,
            height=1.5 + 0.55 * data.solver.nunique(),
            names_solvers=True,
        )
        if len(data := data[data.calls > 0]):
            yield Chart(
                f"size-{problem}",
                problem,
                f"{problem}: ratio against size",
                f"A mark per instance. Dashed lines are the guarantees. {_UNPROVEN}",
                data,
                _against_size,
            )


def ratio_top(data: pd.DataFrame) -> float:
    """The greatest finite number on the axis. An infinite ratio is drawn there too."""
    numbers = data.filter(["ratio_low", "ratio_high", "guarantee_ratio"]).to_numpy(float)
    top = float(numbers[np.isfinite(numbers)].max(initial=1))
    return 2 * top if np.isinf(numbers).any() else top


def guarantees(rows: pd.DataFrame) -> list[tuple[float, str]]:
    """Each guaranteed ratio once. Those for several wavelengths are labelled by their value."""
    found = rows.dropna(subset="guarantee_ratio").drop_duplicates("guarantee_ratio")
    labels = found.guarantee.str.replace(r" \(ρ = .*", " (W > 1)", regex=True)
    return sorted(zip(found.guarantee_ratio, labels, strict=True))


def _mark_infinite(axes: Axes, data: pd.DataFrame, which: str) -> None:
    if np.isinf(data.ratio_high).any():
        top, axis = ratio_top(data), getattr(axes, f"{which}axis")
        ticks = [tick for tick in axis.get_majorticklocs() if tick <= top / 2]
        axis.set_ticks([*ticks, top], [*(f"{tick:g}" for tick in ticks), "∞"])


def _distribution(axes: Axes, rows: pd.DataFrame, data: pd.DataFrame, looks: Looks) -> None:
    top, solvers = ratio_top(data), sorted(data.solver.unique())
    ratio_axis(axes, "x", top)
    for solver, part in by_solver(rows):
        line, look = solvers.index(solver), looks[solver]
        y = line + np.random.default_rng(0).uniform(-0.24, 0.24, len(part))
        low, high, open_ = (
            part.ratio_low.clip(upper=top),
            part.ratio_high.clip(upper=top),
            ~part.proven,
        )
        axes.hlines(y[open_], low[open_], high[open_], color=look.color, lw=0.6)
        points(axes, high, y, part.proven, look)
        axes.vlines(
            min(part.ratio_high.mean(), top), line - 0.33, line + 0.33, "black", lw=1.6, zorder=4
        )
        for place, (ratio, label) in enumerate(guarantees(part)):
            axes.vlines(ratio, line - 0.42, line + 0.42, GREY, "dashed", lw=1.1)
            axes.annotate(
                label,
                (ratio, line - 0.33 if place % 2 == 0 else line + 0.33),
                (-3 if ratio > 1 else 3, 0),
                textcoords="offset points",
                ha="right" if ratio > 1 else "left",
                va="center",
                fontsize=7.5,
                color=GREY,
                bbox={"fc": "white", "ec": "none", "pad": 0.4, "alpha": 0.8},
            )
    axes.set_yticks(range(len(solvers)), [solver.replace("[", "\n[") for solver in solvers])
    axes.set(ylim=(len(solvers) - 0.5, -0.5), xlabel="ratio to the optimum", ylabel="")
    axes.grid(False, axis="y")
    _mark_infinite(axes, data, "x")


def _against_size(axes: Axes, rows: pd.DataFrame, data: pd.DataFrame, looks: Looks) -> None:
    top, solvers = ratio_top(data), sorted(data.solver.unique())
    log_axis(axes, "x")
    ratio_axis(axes, "y", top)
    for solver, part in by_solver(rows):
        # Side by side, or the solvers would hide each other.
        x = part.calls * 1.035 ** (solvers.index(solver) - (len(solvers) - 1) / 2)
        low, high, open_ = (
            part.ratio_low.clip(upper=top),
            part.ratio_high.clip(upper=top),
            ~part.proven,
        )
        axes.vlines(x[open_], low[open_], high[open_], color=looks[solver].color, lw=0.6)
        points(axes, x, high, part.proven, looks[solver])
    guarantee_lines(axes, rows)
    axes.set(xlim=(data.calls.min() / 1.4, data.calls.max() * 1.4), xlabel="calls")
    axes.set_ylabel("ratio to the optimum")
    _mark_infinite(axes, data, "y")


def guarantee_lines(axes: Axes, rows: pd.DataFrame) -> None:
    """Labels take turns across the panel, so that those of close lines stay apart."""
    for place, (ratio, label) in enumerate(guarantees(rows)):
        axes.axhline(ratio, color=GREY, ls="--", lw=0.9)
        axes.text(
            0.02 + 0.25 * (place % 4),
            ratio,
            label,
            transform=axes.get_yaxis_transform(),
            va="center",
            fontsize=7.5,
            color=GREY,
            bbox={"fc": "white", "ec": "none", "pad": 0.8},
        )

"""Ratios to the optimum beside their guarantees: all of them, by family, and by size."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from reports.figures.chart import Chart, Panel, label_rows, note, points
from reports.figures.style import GREY, Which, log_axis, ratio_axis, ratio_top
from reports.means import mean_ratios
from reports.ordering import by_problem, by_solver

_COLUMNS = [
    "instance", "family", "direction", "solver", "calls", "ratio_low", "ratio_high", "proven",
    "guarantee", "guarantee_ratio",
]  # fmt: skip
_SIZE_KEYS = ["direction", "solver", "family", "octave"]
_UNPROVEN = "A hollow mark is the most that an unproven ratio can be."
_RATIO = "ratio to the optimum"


def ratio_charts(results: pd.DataFrame) -> Iterator[Chart]:
    for problem, rows in by_problem(results[~results.exact & results.ratio_low.notna()]):
        data, solvers = rows[_COLUMNS], rows.solver.nunique()
        yield Chart(
            f"ratios-{problem}",
            problem,
            f"{problem}: ratio to the optimum",
            f"A mark per instance. Black tick: the mean. Dashes: the guarantee. {_UNPROVEN}",
            data,
            _distribution,
            height=0.3 + 0.48 * solvers,
            row_labels="solver",
        )
        by_family = mean_ratios(rows, "family")
        yield Chart(
            f"families-{problem}",
            problem,
            f"{problem}: mean ratio by family",
            f"Means with 95% confidence intervals. Dashes: the guarantees. {_UNPROVEN}",
            by_family,
            partial(_by_family, data),
            height=0.6 + min(12, by_family.family.nunique() * (0.15 + 0.09 * solvers)),
            row_labels="family",
        )
        if len(rows := rows[rows.calls > 0]):
            # Families differ in size, so a mean over all would show the family and not the size.
            family = rows.family.mode().iloc[0]
            sized = rows.assign(octave=np.log2(rows.calls).round())
            by_size = mean_ratios(sized[sized.family == family], "family", "octave")
            by_size = by_size[by_size.instances >= 3]
            numbers = sized[[*_COLUMNS, "octave"]].merge(
                by_size, "left", _SIZE_KEYS, suffixes=("", "_mean")
            )
            yield Chart(
                f"size-{problem}",
                problem,
                f"{problem}: ratio against size",
                f"A faint mark per instance. Lines: means of like sizes in the family {family}, "
                "with 95% confidence intervals. "
                f"Dashes: the guarantees, in their solvers' colours. {_UNPROVEN}",
                numbers,
                partial(_against_size, by_size),
                height=2.7,
            )


def draw_means(
    panel: Panel, means: pd.DataFrame, across: pd.Series, along: Which, top: float
) -> None:
    """One solver's means with their intervals, on a ratio axis that runs `along`."""
    look = panel.looks[means.solver.iloc[0]]
    low = means.interval_low.fillna(means.ratio_low).clip(upper=top)
    high = means.interval_high.fillna(means.ratio_high).clip(upper=top)
    (panel.axes.hlines if along == "x" else panel.axes.vlines)(
        across, low, high, look.color, lw=1.3, zorder=4
    )
    mean = means.ratio_high.clip(upper=top)
    x, y = (mean, across) if along == "x" else (across, mean)
    points(panel.axes, x, y, means.proven, look, strong=True)


def _guarantees(rows: pd.DataFrame) -> list[tuple[float, str]]:
    """Each guaranteed ratio once."""
    found = rows.dropna(subset="guarantee_ratio").drop_duplicates("guarantee_ratio")
    labels = found.guarantee.str.replace(r" \(ρ = .*", ", W>1", regex=True).str.replace(" = ", "=")
    return sorted(zip(found.guarantee_ratio, labels, strict=True))


def _guarantee_lines(panel: Panel, rows: pd.DataFrame, along: Which) -> None:
    """A line that several solvers share is grey. Labels take turns, so close ones stay apart."""
    axes = panel.axes
    for place, (ratio, label) in enumerate(_guarantees(rows)):
        owners = rows.solver[rows.guarantee_ratio == ratio].unique()
        color = panel.looks[owners[0]].color if len(owners) == 1 else GREY
        (axes.axvline if along == "x" else axes.axhline)(ratio, color=color, ls="--", lw=0.9)
        turn = 0.03 + 0.25 * (place % 4)
        if along == "x":
            note(
                axes,
                label,
                ratio,
                0.9 - turn,
                color,
                ha="left" if ratio < 1.2 else "right",
                transform=axes.get_xaxis_transform(),
            )
        else:
            note(axes, label, turn, ratio, color, transform=axes.get_yaxis_transform())


def _scale(panel: Panel, data: pd.DataFrame, along: Which) -> float:
    top, is_infinite = ratio_top(data, "ratio_low", "ratio_high", "guarantee_ratio")
    ratio_axis(panel.axes, along, top, is_infinite)
    return top


def _distribution(panel: Panel) -> None:
    axes, top = panel.axes, _scale(panel, panel.data, "x")
    for solver, part in by_solver(panel.rows):
        line, look = panel.solvers.index(solver), panel.looks[solver]
        y = line + np.random.default_rng(0).uniform(-0.2, 0.2, len(part))
        low, high, open_ = (
            part.ratio_low.clip(upper=top),
            part.ratio_high.clip(upper=top),
            ~part.proven,
        )
        axes.hlines(
            y[open_], low[open_], high[open_], look.color, lw=0.6, rasterized=open_.sum() > 3000
        )
        points(axes, high, y, part.proven, look)
        axes.vlines(
            min(part.ratio_high.mean(), top), line - 0.3, line + 0.3, "black", lw=1.5, zorder=4
        )
        for place, (ratio, label) in enumerate(_guarantees(part)):
            axes.vlines(ratio, line - 0.45, line + 0.45, GREY, "dashed", lw=1.1)
            height = line + (-0.34, 0.34, 0)[place % 3]
            note(axes, f" {label} ", ratio, height, GREY, ha="right" if ratio > 1.2 else "left")
    label_rows(axes, panel.solvers)
    axes.set_xlabel(_RATIO)


def _by_family(all_rows: pd.DataFrame, panel: Panel) -> None:
    families, solvers = sorted(panel.data.family.unique()), panel.solvers
    top = _scale(panel, all_rows, "x")
    for solver, means in by_solver(panel.rows):
        shift = 0.7 * ((solvers.index(solver) + 0.5) / len(solvers) - 0.5)
        draw_means(panel, means, means.family.map(families.index) + shift, "x", top)
    _guarantee_lines(panel, all_rows[all_rows.direction == panel.rows.direction.iloc[0]], "x")
    label_rows(panel.axes, families)
    panel.axes.hlines(np.arange(1, len(families)) - 0.5, *panel.axes.get_xlim(), "#dddddd", lw=0.6)
    panel.axes.set_xlabel(f"mean {_RATIO}")


def _against_size(by_size: pd.DataFrame, panel: Panel) -> None:
    axes, calls, solvers = panel.axes, panel.data.calls, panel.solvers
    log_axis(axes, "x", calls.min() / 1.4, calls.max() * 1.4)
    top = _scale(panel, panel.data, "y")
    step = (2 * calls.max() / calls.min()) ** 0.012
    for solver, part in by_solver(panel.rows):
        # Side by side, or the solvers would hide each other.
        shift = step ** (solvers.index(solver) - (len(solvers) - 1) / 2)
        points(
            axes,
            part.calls * shift,
            part.ratio_high.clip(upper=top),
            part.proven,
            panel.looks[solver],
            faint=True,
        )
        means = by_size[(by_size.solver == solver) & (by_size.direction == part.direction.iloc[0])]
        if means.empty:
            continue
        x = means.median_calls * shift
        axes.plot(
            x, means.ratio_high.clip(upper=top), color=panel.looks[solver].color, lw=1.1, zorder=4
        )
        draw_means(panel, means, x, "y", top)
    _guarantee_lines(panel, panel.rows, "y")
    axes.set(xlabel="calls", ylabel=_RATIO)

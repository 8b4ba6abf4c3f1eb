"""Ratios to the optimum beside their guarantees: all of them, by population, and by size."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from reports.figures.chart import (
    MEAN,
    WITNESS,
    Chart,
    Panel,
    key,
    label_rows,
    named,
    note,
    points,
    spread,
)
from reports.figures.palette import SolverStyle
from reports.figures.style import GREY, Which, log_axis, ratio_axis, ratio_top
from reports.rows import WITNESSES
from reports.stats.means import mean_ratios
from reports.stats.ordering import by_problem, by_solver
from reports.stats.populations import Compared, by_population, compared, failures, main_population

_COLUMNS = [
    "instance", "family", "population", "direction", "solver", "calls", "ratio_low", "ratio_high",
    "proven", "guarantee", "guarantee_ratio",
]  # fmt: skip
_SIZE_KEYS = ["direction", "solver", "population", "octave"]
_UNPROVEN = "A hollow mark is the most that an unproven ratio can be."
_RATIO = "ratio to the optimum"
_OTHER = SolverStyle("#bbbbbb", "o")


def ratio_charts(results: pd.DataFrame) -> Iterator[Chart]:
    """Up to three for each problem."""
    for problem, tried in by_problem(results[~results.exact]):
        main, rows = main_population(tried), tried[tried.ratio_low.notna()]
        if len(rows):
            yield _all_ratios(problem, rows, main)
        if len(main.rows):
            yield _means_by_population(problem, tried)
        if (main.rows.calls > 0).any():
            yield _means_by_size(problem, main)


def _all_ratios(problem: str, rows: pd.DataFrame, main: Compared) -> Chart:
    data = rows[_COLUMNS].assign(in_mean=rows.index.isin(main.rows.index))
    is_witness = data.population == WITNESSES
    keys = {
        "mean": (data.in_mean, MEAN),
        "other instances": (~data.in_mean & ~is_witness, {"marker": "o", "color": _OTHER.color}),
        "worst witness": (is_witness, WITNESS),
    }
    return Chart(
        *named(problem, "ratios", "ratio to the optimum"),
        "A mark per instance; only the coloured ones are in the mean. Dashes: the guarantee, "
        f"before any rounding up. {_UNPROVEN}",
        data,
        _distribution,
        height=0.3 + 0.48 * rows.solver.nunique(),
        row_labels="solver",
        population=main.label if len(main.tried) else "",
        keys=[key(label, **style) for label, (shown, style) in keys.items() if shown.any()],
    )


def _means_by_population(problem: str, tried: pd.DataFrame) -> Chart:
    parts = [compared(*part) for part in by_population(tried[tried.population != WITNESSES])]
    rows = pd.concat([part.rows for part in parts])
    means = mean_ratios(rows)
    counts = {part.population: " and ".join(map(str, part.counts.values())) for part in parts}
    means["label"] = means.population + "\nn = " + means.population.map(counts)
    return Chart(
        *named(problem, "families", "mean ratio by population"),
        "Means with 95% confidence intervals, over the n instances that the solvers shown have "
        f"all solved. Dashes: the guarantees. {_UNPROVEN}",
        means,
        partial(_by_population, rows),
        height=0.6 + min(12, means.population.nunique() * (0.25 + 0.07 * means.solver.nunique())),
        row_labels="label",
        population="; ".join(part.label for part in parts if failures(part.tried)),
    )


def _means_by_size(problem: str, main: Compared) -> Chart:
    rows = main.rows[main.rows.calls > 0]
    sized = rows.assign(octave=np.log2(rows.calls).round())
    means = mean_ratios(sized, "octave").query("instances >= 3").sort_values("octave")
    return Chart(
        *named(problem, "size", "ratio against size"),
        "A faint mark per instance. Lines: means of like sizes, with 95% confidence intervals. "
        f"Dashes: the guarantees, in their solvers' colours. {_UNPROVEN}",
        sized[[*_COLUMNS, "octave"]].merge(means, "left", _SIZE_KEYS, suffixes=("", "_mean")),
        partial(_against_size, means),
        height=2.7,
        population=main.label,
    )


def draw_means(
    panel: Panel, means: pd.DataFrame, across: pd.Series, along: Which, top: float
) -> None:
    """One solver's means with their intervals, on a ratio axis that runs `along`."""
    style = panel.styles[means.solver.iloc[0]]
    low = means.interval_low.fillna(means.ratio_low).clip(upper=top)
    high = means.interval_high.fillna(means.ratio_high).clip(upper=top)
    (panel.axes.hlines if along == "x" else panel.axes.vlines)(
        across, low, high, style.color, lw=1.3, zorder=4
    )
    mean = means.ratio_high.clip(upper=top)
    x, y = (mean, across) if along == "x" else (across, mean)
    points(panel.axes, x, y, means.proven, style, alpha=1)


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
        color = panel.styles[owners[0]].color if len(owners) == 1 else GREY
        (axes.axvline if along == "x" else axes.axhline)(ratio, color=color, ls="--", lw=0.9)
        turn = 0.03 + 0.25 * (place % 4)
        if along == "x":
            side = "left" if ratio < 1.2 else "right"
            note(
                axes, label, ratio, 0.9 - turn, color, ha=side, transform=axes.get_xaxis_transform()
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
        line, own = panel.solvers.index(solver), panel.styles[solver]
        low, high = part.ratio_low.clip(upper=top), part.ratio_high.clip(upper=top)
        y, is_witness = spread(line, len(part)), part.population == WITNESSES
        for chosen, style in ((~part.in_mean & ~is_witness, _OTHER), (part.in_mean, own)):
            open_ = chosen & ~part.proven
            axes.hlines(
                y[open_], low[open_], high[open_], style.color, lw=0.6, rasterized=len(y) > 3000
            )
            points(axes, high[chosen], y[chosen], part.proven[chosen], style)
        if part.in_mean.any():
            axes.plot(min(part.ratio_high[part.in_mean].mean(), top), line, **MEAN)
        if is_witness.any():
            axes.plot(low[is_witness].max(), line, **WITNESS)
        for place, (ratio, label) in enumerate(_guarantees(part)):
            axes.vlines(ratio, line - 0.45, line + 0.45, GREY, "dashed", lw=1.1)
            height = line + (-0.34, 0.34, 0)[place % 3]
            note(axes, f" {label} ", ratio, height, GREY, ha="right" if ratio > 1.2 else "left")
    label_rows(axes, panel.solvers)
    axes.set_xlabel(_RATIO)


def _by_population(all_rows: pd.DataFrame, panel: Panel) -> None:
    axes, names, solvers = panel.axes, list(panel.data.label.unique()), panel.solvers
    top = _scale(panel, all_rows, "x")
    for solver, means in by_solver(panel.rows):
        shift = 0.7 * ((solvers.index(solver) + 0.5) / len(solvers) - 0.5)
        draw_means(panel, means, means.label.map(names.index) + shift, "x", top)
    _guarantee_lines(panel, all_rows[all_rows.direction == panel.rows.direction.iloc[0]], "x")
    label_rows(axes, names)
    axes.hlines(np.arange(1, len(names)) - 0.5, *axes.get_xlim(), "#dddddd", lw=0.6)
    axes.set_xlabel(f"mean {_RATIO}")


def _against_size(by_size: pd.DataFrame, panel: Panel) -> None:
    axes, calls = panel.axes, panel.data.calls
    log_axis(axes, "x", calls.min() / 1.4, calls.max() * 1.4)
    top = _scale(panel, panel.data, "y")
    for solver, part in by_solver(panel.rows):
        style = panel.styles[solver]
        points(axes, part.calls, part.ratio_high.clip(upper=top), part.proven, style, alpha=0.28)
        means = by_size[(by_size.solver == solver) & (by_size.direction == part.direction.iloc[0])]
        if len(means):
            x = means.median_calls
            axes.plot(x, means.ratio_high.clip(upper=top), color=style.color, lw=1.1, zorder=4)
            draw_means(panel, means, x, "y", top)
    _guarantee_lines(panel, panel.rows, "y")
    axes.set(xlabel="calls", ylabel=_RATIO)

"""Ratios to the optimum beside their guarantees: all of them, by population, and by size."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from reports.figures.chart import Chart, Panel, named
from reports.figures.marks import (
    MEAN,
    MOST_VECTOR_POINTS,
    WITNESS,
    key,
    label_rows,
    note,
    points,
    spread,
)
from reports.figures.palette import SolverStyle
from reports.figures.style import GREY, Which, log_axis, ratio_axis, ratio_top
from reports.rows import WITNESSES
from reports.stats.intervals import LEAST_SAMPLE
from reports.stats.means import mean_ratios
from reports.stats.ordering import by_problem, by_solver
from reports.stats.populations import Compared, by_population, compared, failures, main_population
from reports.stats.settings import conditions_of, setting_keys, values_text

_COLUMNS = [
    "instance", "family", "population", "direction", "solver", "calls", "ratio_low", "ratio_high",
    "proven", "guarantee", "guarantee_ratio",
]  # fmt: skip
_SIZE_KEYS = ["direction", "solver", "population", "octave"]
BARS = "A bar is a 95% interval; a sample that is too small or too uniform for one has no bar."
_UNPROVEN = "A hollow mark is the most that an unproven ratio can be."
_RATIO = "ratio to the optimum"
_BAND = "#dddddd"
_OTHER = SolverStyle("#bbbbbb", "o")
# A label left of a line below this ratio would fall off the panel.
_NEAR_THE_EDGE = 1.2


def ratio_charts(results: pd.DataFrame) -> Iterator[Chart]:
    """Yield up to three charts for each problem."""
    for problem, tried in by_problem(results[~results.exact]):
        main = main_population(tried)
        solved = tried[tried.ratio_low.notna()]
        if len(solved):
            yield all_ratios(problem, solved, main)
        if len(main.rows):
            yield _means_by_population(problem, tried)
        if (main.rows.calls > 0).any():
            yield _means_by_size(problem, main)


def all_ratios(problem: str, rows: pd.DataFrame, main: Compared) -> Chart:
    """Return the chart with a mark for each of these rows, and the means of those in `main`."""
    data = rows[_COLUMNS].assign(in_mean=rows.index.isin(main.rows.index))
    is_witness = data.population == WITNESSES
    keys = []
    if data.in_mean.any():
        keys.append(key("mean", **MEAN))
    if (~data.in_mean & ~is_witness).any():
        keys.append(key("other instances", marker="o", color=_OTHER.color))
    if is_witness.any():
        keys.append(key("worst witness", **WITNESS))
    return Chart(
        *named(problem, "ratios", _RATIO),
        "Each mark is an instance, and only the coloured ones are in the mean. Dashed lines are "
        f"the guarantees, before any rounding up. {_UNPROVEN}",
        data,
        _distribution,
        height=0.3 + 0.48 * rows.solver.nunique(),
        row_labels="solver",
        population=main.label if len(main.tried) else "",
        keys=keys,
    )


def _means_by_population(problem: str, tried: pd.DataFrame) -> Chart:
    others = tried[tried.population != WITNESSES]
    parts = [compared(population, rows) for population, rows in by_population(others)]
    rows = pd.concat([part.rows for part in parts])
    means = mean_ratios(rows)
    counts = {part.population: " and ".join(map(str, part.counts.values())) for part in parts}
    means["label"] = means.population + "\nn = " + means.population.map(counts)
    row_height = 0.25 + 0.07 * means.solver.nunique()
    return Chart(
        *named(problem, "families", "mean ratio by population"),
        "Each mean is over the n instances that the solvers shown have all solved. "
        f"{BARS} Dashed lines are the guarantees. {_UNPROVEN}",
        means,
        partial(_by_population, rows),
        height=0.6 + min(12, means.population.nunique() * row_height),
        row_labels="label",
        population="; ".join(part.label for part in parts if failures(part.tried)),
    )


def _means_by_size(problem: str, main: Compared) -> Chart:
    rows = main.rows[main.rows.calls > 0]
    sized = rows.assign(octave=np.log2(rows.calls).round())
    means = mean_ratios(sized, "octave")
    means = means[means.instances >= LEAST_SAMPLE].sort_values("octave")
    return Chart(
        *named(problem, "size", "ratio against size"),
        "Each faint mark is an instance. The lines join the means of like sizes. "
        f"{BARS} Dashed lines are the guarantees. {_UNPROVEN}",
        sized[[*_COLUMNS, "octave"]].merge(means, "left", _SIZE_KEYS, suffixes=("", "_mean")),
        partial(_against_size, means),
        height=2.7,
        population=" ".join([f"{main.label}.", *_other_differences(sized)]),
    )


def _other_differences(sized: pd.DataFrame) -> list[str]:
    """Say in what else than their number of calls the instances differ, if in anything."""
    instances = sized.drop_duplicates("instance")
    keys = [name for name in setting_keys(instances) if name != "calls"]
    conditions = conditions_of(instances, keys, ["octave"])
    if conditions.pooled or conditions.confounded:
        return conditions.sentences("size")
    # Files have no settings, and a family's networks may differ by chance.
    if instances.nodes.nunique() > 1:
        return [f"The networks differ too: they have {values_text(instances.nodes)} nodes."]
    return []


def draw_means(
    panel: Panel, means: pd.DataFrame, across: pd.Series, along: Which, top: float
) -> None:
    """Draw one solver's means with their intervals, on a ratio axis that runs `along`."""
    style = panel.styles[means.solver.iloc[0]]
    low = np.minimum(means.interval_low.fillna(means.ratio_low).to_numpy(), top)
    high = np.minimum(means.interval_high.fillna(means.ratio_high).to_numpy(), top)
    mean = np.minimum(means.ratio_high.to_numpy(), top)
    if along == "x":
        panel.axes.hlines(across, low, high, style.color, lw=1.3, zorder=4)
        points(panel.axes, mean, across, means.proven, style, alpha=1)
    else:
        panel.axes.vlines(across, low, high, style.color, lw=1.3, zorder=4)
        points(panel.axes, across, mean, means.proven, style, alpha=1)


def guarantee_label(guarantee: str) -> str:
    """Shorten a guarantee to what fits beside its line."""
    return re.sub(r" \(ρ = .*", ", W>1", guarantee).replace(" = ", "=")


def _guarantees(rows: pd.DataFrame) -> list[tuple[float, str]]:
    """Return each guaranteed ratio once, with its label."""
    found = rows.dropna(subset="guarantee_ratio").drop_duplicates("guarantee_ratio")
    labels = map(guarantee_label, found.guarantee)
    return sorted(zip(found.guarantee_ratio, labels, strict=True))


def _guarantee_lines(panel: Panel, rows: pd.DataFrame, along: Which) -> None:
    """Draw each line in its solver's colour, or in grey if several solvers share it."""
    axes = panel.axes
    for place, (ratio, label) in enumerate(_guarantees(rows)):
        owners = rows.solver[rows.guarantee_ratio == ratio].unique()
        color = panel.styles[owners[0]].color if len(owners) == 1 else GREY
        # The labels take turns along the lines, so that those of close lines stay apart.
        turn = 0.03 + 0.25 * (place % 4)
        if along == "x":
            axes.axvline(ratio, color=color, ls="--", lw=0.9)
            side = "left" if ratio < _NEAR_THE_EDGE else "right"
            transform = axes.get_xaxis_transform()
            note(axes, label, ratio, 0.9 - turn, color, ha=side, transform=transform)
        else:
            axes.axhline(ratio, color=color, ls="--", lw=0.9)
            note(axes, label, turn, ratio, color, transform=axes.get_yaxis_transform())


def _scale(panel: Panel, data: pd.DataFrame, along: Which) -> float:
    """Set up the ratio axis, and return the greatest ratio on it."""
    top, is_infinite = ratio_top(data, "ratio_low", "ratio_high", "guarantee_ratio")
    ratio_axis(panel.axes, along, top, is_infinite)
    return top


def _distribution(panel: Panel) -> None:
    top = _scale(panel, panel.data, "x")
    for solver, rows in by_solver(panel.rows):
        line = panel.solvers.index(solver)
        if panel.styles[solver].stands_out:
            panel.axes.axhspan(line - 0.5, line + 0.5, color=_BAND, lw=0, zorder=0)
        _instance_marks(panel, rows, line, top)
        for place, (ratio, label) in enumerate(_guarantees(rows)):
            panel.axes.vlines(ratio, line - 0.45, line + 0.45, GREY, "dashed", lw=1.1)
            height = line + (-0.34, 0.34, 0)[place % 3]
            side = "right" if ratio > _NEAR_THE_EDGE else "left"
            note(panel.axes, f" {label} ", ratio, height, GREY, ha=side)
    label_rows(panel.axes, panel.solvers)
    panel.axes.set_xlabel(_RATIO)


def _instance_marks(panel: Panel, rows: pd.DataFrame, line: int, top: float) -> None:
    """Draw one solver's instances, their mean and its worst witness."""
    axes = panel.axes
    low = np.minimum(rows.ratio_low.to_numpy(), top)
    high = np.minimum(rows.ratio_high.to_numpy(), top)
    proven = rows.proven.to_numpy()
    in_mean = rows.in_mean.to_numpy()
    is_witness = (rows.population == WITNESSES).to_numpy()
    heights = spread(line, len(rows))

    own_style = panel.styles[rows.solver.iloc[0]]
    is_dense = len(rows) > MOST_VECTOR_POINTS
    for chosen, style in ((~in_mean & ~is_witness, _OTHER), (in_mean, own_style)):
        unproven = chosen & ~proven
        if unproven.any():
            ends = (low[unproven], high[unproven])
            axes.hlines(heights[unproven], *ends, style.color, lw=0.6, rasterized=is_dense)
        points(axes, high[chosen], heights[chosen], proven[chosen], style)
    if in_mean.any():
        axes.plot(min(rows.ratio_high[in_mean].mean(), top), line, **MEAN)
    if is_witness.any():
        axes.plot(low[is_witness].max(), line, **WITNESS)


def _by_population(all_rows: pd.DataFrame, panel: Panel) -> None:
    axes = panel.axes
    names = list(panel.data.label.unique())
    solvers = panel.solvers
    top = _scale(panel, all_rows, "x")
    for solver, means in by_solver(panel.rows):
        # Within a population's row, each solver has a height of its own.
        shift = 0.7 * ((solvers.index(solver) + 0.5) / len(solvers) - 0.5)
        draw_means(panel, means, means.label.map(names.index) + shift, "x", top)

    direction = panel.rows.direction.iloc[0]
    _guarantee_lines(panel, all_rows[all_rows.direction == direction], "x")
    label_rows(axes, names)
    axes.hlines(np.arange(1, len(names)) - 0.5, *axes.get_xlim(), "#dddddd", lw=0.6)
    axes.set_xlabel(f"mean {_RATIO}")


def _against_size(by_size: pd.DataFrame, panel: Panel) -> None:
    axes = panel.axes
    calls = panel.data.calls
    log_axis(axes, "x", calls.min() / 1.4, calls.max() * 1.4)
    top = _scale(panel, panel.data, "y")
    of_direction = by_size[by_size.direction == panel.rows.direction.iloc[0]]
    for solver, rows in by_solver(panel.rows):
        style = panel.styles[solver]
        points(axes, rows.calls, rows.ratio_high.clip(upper=top), rows.proven, style, alpha=0.28)
        means = of_direction[of_direction.solver == solver]
        if len(means):
            heights = means.ratio_high.clip(upper=top)
            axes.plot(means.median_calls, heights, color=style.color, lw=1.1, zorder=4)
            draw_means(panel, means, means.median_calls, "y", top)
    _guarantee_lines(panel, panel.rows, "y")
    axes.set(xlabel="calls", ylabel=_RATIO)

"""Ratios or times against a parameter or a measured column: the figures `by-KEY-PROBLEM`."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from reports.figures.chart import Chart, Panel
from reports.figures.marks import key, note, points, short
from reports.figures.ratios import BARS, draw_means, guarantee_label
from reports.figures.removal import LEADING_COLUMNS
from reports.figures.style import (
    GREY,
    drawable_seconds,
    log_axis,
    ratio_axis,
    ratio_top,
    seconds_axis,
)
from reports.stats.curves import SECONDS, Curves, curves_of_varied_keys
from reports.stats.intervals import LEAST_SAMPLE
from reports.stats.ordering import by_solver
from reports.stats.settings import is_number, ordered, value_text

_MOST_OWN_TICKS = 8
_LETTERS_ON_AN_AXIS = 44
_LONGEST_CATEGORY = 20
_CAPTION = (
    f"Each point is a mean. {BARS} Dashed lines are the guarantees, before any rounding up. "
    "A hollow mark is the most that an unproven ratio can be."
)
_TIME_CAPTION = "Each point is a solver's median time."


@dataclass(frozen=True)
class ColumnChart(Chart):
    """`contrast` says how much the figure shows, and `column` what is on its axis."""

    contrast: float = 0
    column: str = ""


def varied_key_charts(results: pd.DataFrame) -> Iterator[Chart]:
    """Yield a chart for each problem and each key that the suite varies."""
    return map(column_chart, curves_of_varied_keys(results))


def column_chart(curves: Curves) -> ColumnChart:
    name = curves.x.name
    shows_times = curves.y == SECONDS
    title = f"{curves.problem}: {'median time' if shows_times else 'mean ratio'} against {name}"
    if curves.x.is_parameter and curves.conditions.confounded:
        title += ", not varied alone"
    if curves.by:
        name += f"-and-{curves.by.name}"
        title += f", by {curves.by.name}"

    data = curves.means.assign(column=curves.x.name)
    description = _description(curves)
    if shows_times:
        data = data.drop(columns=["proven", "guarantee"]).assign(guarantee_ratio=np.nan)
        description += f" {curves.cold_start}"
    rest = [column for column in data.columns if column not in LEADING_COLUMNS]
    is_grid = curves.x.is_parameter or (shows_times and not curves.is_binned)
    axis = _Axis(ordered(data.x), _axis_label(curves), is_grid)
    keys = []
    if data.guarantee_ratio.notna().any():
        keys.append(key("guarantee", ls="--", lw=0.9))
    return ColumnChart(
        f"by-{name}-{curves.problem}",
        "by",
        title,
        _TIME_CAPTION if shows_times else _CAPTION,
        data[[*LEADING_COLUMNS, *rest]],
        partial(_time_panel if shows_times else _ratio_panel, axis),
        height=1.9 if len(curves.groups) > 1 else 2.7,
        population=description.strip(),
        keys=keys,
        groups=curves.groups,
        tick_room=axis.tick_room,
        has_lines=True,
        brief=_brief_description(curves),
        contrast=curves.contrast,
        column=curves.x.name,
    )


def _axis_label(curves: Curves) -> str:
    confounded = curves.conditions.confounded
    if confounded and curves.x.is_parameter:
        return short(f"{curves.x.label}, together with {' and '.join(confounded)}", 56)
    return curves.x.label


def _description(curves: Curves) -> str:
    """Say what the means are over: what was held fixed, what was pooled, and what is missing."""
    sentences = [_population_sentence(curves)]
    if curves.is_binned:
        sentences.append("A point is a bin, drawn at its median.")
    sentences += curves.conditions.sentences(curves.x.name)
    if curves.incomplete:
        solvers = ", ".join(curves.incomplete)
        sentences.append(f"No mean is drawn for {solvers} where some instance has no solution.")
    return " ".join(sentences)


def _brief_description(curves: Curves) -> str:
    """Name the population, and of the rest only what could mislead if it went unsaid."""
    parts = [f"{curves.population or 'all'}: n = {_range(curves.means.instances)} a point"]
    if curves.conditions.pooled:
        parts.append(f"pools {', '.join(curves.conditions.pooled)}")
    if curves.conditions.confounded:
        parts.append(f"also changing: {', '.join(curves.conditions.confounded)}")
    if curves.incomplete:
        parts.append(f"gaps where {', '.join(curves.incomplete)} failed")
    if curves.y == SECONDS and curves.cold_start:
        parts.append("only own solvers start afresh")
    return "; ".join(parts)


def _population_sentence(curves: Curves) -> str:
    counts = curves.means.instances
    instances = "1 instance" if counts.max() == 1 else f"{_range(counts)} instances"
    sentence = f"Each point is over {instances}"
    if curves.population:
        sentence += f' of the population "{curves.population}"'
    sentence += f", with {_range(curves.instances.calls)} calls."
    if counts.min() < LEAST_SAMPLE and curves.y != SECONDS:
        sentence += f" An interval needs {LEAST_SAMPLE} instances."
    return sentence


def _range(values: "pd.Series[int]") -> str:
    ends = sorted({values.min(), values.max()})
    return " to ".join(f"{end:,}" for end in ends)


@dataclass(frozen=True)
class _Axis:
    """The x axis. `is_grid` says that a suite lists its values, so each deserves a tick."""

    values: list[Any]
    label: str
    is_grid: bool

    @property
    def is_numeric(self) -> bool:
        return all(map(is_number, self.values))

    @property
    def is_logarithmic(self) -> bool:
        """A grid is logarithmic if its steps are more even in their logarithms."""
        if not self.is_numeric or self.values[0] <= 0:
            return False
        if len(self.values) <= 2 or not self.is_grid:
            return bool(self.values[-1] >= 10 * self.values[0])
        return _unevenness(np.log(self.values)) < _unevenness(self.values)

    @property
    def names(self) -> list[str]:
        return [short(value_text(value), _LONGEST_CATEGORY) for value in self.values]

    @property
    def tick_room(self) -> float:
        """Categories that do not fit side by side stand upright, which takes this height."""
        longest = max(map(len, self.names))
        if self.is_numeric or (longest + 1) * len(self.names) <= _LETTERS_ON_AN_AXIS + 11:
            return 0
        return 0.065 * longest

    def places(self, values: "pd.Series[Any]") -> "pd.Series[float]":
        if self.is_numeric:
            return values.astype(float)
        return values.map(self.values.index).astype(float)

    def draw(self, axes: Axes) -> None:
        axes.set_xlabel(self.label)
        if not self.is_numeric:
            self._draw_categories(axes)
            return
        low = self.values[0]
        high = self.values[-1]
        if self.is_logarithmic:
            margin = (high / low) ** 0.08
            log_axis(axes, "x", low / margin, high * margin)
        else:
            margin = 0.08 * (high - low) or 0.5
            axes.set_xlim(low - margin, high + margin)
        if low == high or (self.is_grid and self._has_room_for_each_value()):
            axes.set_xticks(self.values, self.names)
            axes.xaxis.set_minor_locator(NullLocator())

    def _draw_categories(self, axes: Axes) -> None:
        axes.set_xticks(range(len(self.values)), self.names)
        axes.set_xlim(-0.5, len(self.values) - 0.5)
        axes.grid(False, axis="x")
        if self.tick_room:
            axes.tick_params("x", labelrotation=90, labelsize=7.5)

    def _has_room_for_each_value(self) -> bool:
        if not 1 < len(self.values) <= _MOST_OWN_TICKS:
            return False
        places = np.log(self.values) if self.is_logarithmic else np.array(self.values)
        least_share = np.diff(places).min() / np.ptp(places)
        return bool(least_share * _LETTERS_ON_AN_AXIS >= max(map(len, self.names)) + 1)


def _unevenness(values: Any) -> float:
    steps = np.diff(values)
    return float(steps.max() / steps.min())


def _ratio_panel(axis: _Axis, panel: Panel) -> None:
    top, is_infinite = ratio_top(panel.data, "ratio_high", "interval_high", "guarantee_ratio")
    ratio_axis(panel.axes, "y", top, is_infinite)
    panel.axes.set_ylabel("mean ratio to the optimum")
    for means, places in _draw_lines(axis, panel, panel.rows.ratio_high.clip(upper=top)):
        draw_means(panel, means, places, "y", top)
    _draw_guarantees(axis, panel)


def _time_panel(axis: _Axis, panel: Panel) -> None:
    seconds_axis(panel.axes, "y", panel.data.median_seconds)
    panel.axes.set_ylabel("median seconds")
    seconds = drawable_seconds(panel.rows.median_seconds)
    for means, places in _draw_lines(axis, panel, seconds):
        all_filled = [True] * len(means)  # These marks do not depend on a proven optimum.
        style = panel.styles[means.solver.iloc[0]]
        points(panel.axes, places, seconds[means.index], all_filled, style, alpha=1)


def _draw_lines(
    axis: _Axis, panel: Panel, values: "pd.Series[float]"
) -> list[tuple[pd.DataFrame, "pd.Series[float]"]]:
    """Draw the x axis and each solver's line. Return each solver's rows with their places."""
    axis.draw(panel.axes)
    solvers = panel.solvers
    all_places = axis.places(panel.rows.x).drop_duplicates().sort_values()
    drawn = []
    for solver, means in by_solver(panel.rows):
        look = panel.styles[solver].of_line()
        shift = 0.0
        if not axis.is_numeric:
            look["ls"] = ":"
            # Within a category the solvers stand side by side, so that no bar hides another.
            shift = 0.4 * ((solvers.index(solver) + 0.5) / len(solvers) - 0.5)
        places = axis.places(means.x)
        # A point without a mean stays a gap in the line.
        heights = values[means.index].set_axis(places).reindex(all_places)
        panel.axes.plot(all_places + shift, heights, label=solver, **look)
        drawn.append((means, places + shift))
    return drawn


def _draw_guarantees(axis: _Axis, panel: Panel) -> None:
    """Draw each guarantee once. It may change along the axis, as it does with W."""
    promised = panel.rows.dropna(subset="guarantee_ratio")
    promised = promised.assign(place=axis.places(promised.x)).sort_values("place")
    owners: dict[tuple[tuple[float, float], ...], list[str]] = {}
    for solver, means in by_solver(promised):
        course = tuple(zip(means.place, means.guarantee_ratio, strict=True))
        owners.setdefault(course, []).append(solver)

    axes = panel.axes
    for turn, (course, solvers) in enumerate(owners.items()):
        color = panel.styles[solvers[0]].color if len(solvers) == 1 else GREY
        places, ratios = zip(*course, strict=True)
        label = guarantee_label(promised.guarantee[promised.solver == solvers[0]].iloc[0])
        if len(set(ratios)) == 1:
            axes.axhline(ratios[0], color=color, ls="--", lw=0.9)
            # The labels take turns along the axis, so that those of close lines stay apart.
            across = 0.03 + 0.25 * (turn % 4)
            note(axes, label, across, ratios[0], color, transform=axes.get_yaxis_transform())
        else:
            axes.plot(places, ratios, color=color, ls="--", lw=0.9)
            note(axes, label, places[0], ratios[0], color)

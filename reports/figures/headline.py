"""The first figure: what the paper's algorithms achieve, under their bounds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator

from reports.figures.chart import Chart, Styles
from reports.figures.marks import MEAN, WITNESS, key, label_rows, points, spread
from reports.figures.palette import SolverStyle
from reports.figures.style import GREY
from reports.stats.headline import (
    Measurement,
    common_population,
    later_measurements,
    paper_measurements,
)
from reports.stats.ordering import by_direction
from reports.stats.populations import failures
from solvers.model.catalogue import Role, with_role

_COLUMNS = ["instance", "population", "problem", "direction", "solver", "guarantee", "proven"]
_ALLOWED = "#e9e9e9"
_ROUNDING: dict[str, Any] = {"fc": "white", "ec": "#b0b0b0", "hatch": "/////", "lw": 0}
_BOUND: dict[str, Any] = {"color": "#b00020", "lw": 1.8}
_SHARPER: dict[str, Any] = {"color": "#b00020", "ls": "", "marker": "d", "ms": 4.5, "mfc": "white"}
_TICKS = (1, 1.5, 2, 3, 4, 6, 8, 16, 32, 64)
_BAR_HEIGHT = 0.72

# All lengths are in inches. The width is the text width of a two-column paper.
_WIDTH = 7.0
_LABELS_WIDTH = 1.72
_ROW_HEIGHT = 0.36
_AXIS_HEIGHT = 0.5
_TITLE_HEIGHT = 0.28
_LEGEND_HEIGHT = 0.45


def headline_charts(results: pd.DataFrame) -> Iterator[Chart]:
    """Yield the figure of the paper's algorithms, and that of the later ones."""
    yield from _chart("headline", "The paper's algorithms", paper_measurements(results))
    yield from _chart("later", "Later algorithms and variants", later_measurements(results))


def _chart(name: str, subject: str, measurements: list[Measurement]) -> Iterator[Chart]:
    found = [each for each in measurements if each.rows.low.notna().any()]
    if not found:
        return
    population = common_population(found)
    if any(failures(each.tried) for each in found):
        population = ""  # then each row names its own, with its failures
    yield _Headline(
        name,
        name,
        f"{subject} under their bounds",
        "Each value is in the unit of its bound. A witness is an instance made to be bad.",
        pd.concat(map(_numbers, found), ignore_index=True),
        lambda panel: None,
        population=population,
        found=found,
    )


def _numbers(each: Measurement) -> pd.DataFrame:
    rows = pd.concat([each.rows, each.witnesses])[[*_COLUMNS, "low", "high"]]
    return rows.assign(
        unit=each.unit or "ratio",
        bound=_bound(each),
        baseline=each.is_baseline,
        sharper_bound=each.sharper_bound,
    )


@dataclass(frozen=True)
class _Headline(Chart):
    found: Sequence[Measurement] = ()

    def figure(self, styles: Styles) -> Figure:
        """Draw a row of panels for the colourings, and one for the selections."""
        colorings = [each for each in self.found if each.unit]
        selections = [each for each in self.found if not each.unit]
        kinds = [kind for kind in (colorings, selections) if kind]
        directions = [direction for direction, _ in by_direction(self.data)]

        heights = [_ROW_HEIGHT * len(_labels(kind)) + 0.1 for kind in kinds]
        height = _TITLE_HEIGHT + sum(heights) + _AXIS_HEIGHT * len(kinds) + _LEGEND_HEIGHT
        figure = Figure(figsize=(_WIDTH, height))
        grid = figure.subplots(
            len(kinds),
            len(directions),
            squeeze=False,
            gridspec_kw={
                "left": _LABELS_WIDTH / _WIDTH,
                "right": 0.99,
                "top": 1 - _TITLE_HEIGHT / height,
                "bottom": (_AXIS_HEIGHT + _LEGEND_HEIGHT) / height,
                "wspace": 0.04,
                "hspace": _AXIS_HEIGHT / float(np.mean(heights)),
                "height_ratios": heights,
            },
        )
        for row_of_axes, kind in zip(grid, kinds, strict=True):
            for axes, direction in zip(row_of_axes, directions, strict=True):
                self._draw_kind(axes, kind, direction, styles)
                axes.tick_params(labelleft=direction == directions[0], pad=1, labelsize=8)
        for axes, direction in zip(grid[0], directions, strict=True):
            axes.set_title(direction, y=1.0)
        self._explain(figure, height)
        return figure

    def _draw_kind(
        self, axes: Axes, kind: list[Measurement], direction: str, styles: Styles
    ) -> None:
        values = self.data[["low", "high", "bound"]].to_numpy()
        top = float(values[np.isfinite(values)].max(initial=4))
        labels = _labels(kind)
        for each in kind:
            if each.direction != direction:
                continue
            line = labels.index(_label(each))
            if not each.is_baseline:
                _draw_bound(axes, each, line)
            _draw_values(axes, each, line, styles[each.solver], top)
            if not self.population:
                _name_population(axes, each, line)
        _scale(axes, top)
        label_rows(axes, labels)
        axes.set_xlabel("colours / load" if kind[0].unit else "optimum / served", labelpad=2)

    def _explain(self, figure: Figure, height: float) -> None:
        handles: list[Any] = [key("instance", marker="o", ms=4, alpha=0.6), key("mean", **MEAN)]
        if any(len(each.witnesses) for each in self.found):
            handles.append(key("worst witness", **WITNESS))
        handles.append(key("proven bound", marker="|", ms=12, mew=1.8, color=_BOUND["color"]))
        if self.data.sharper_bound.notna().any():
            handles.append(key("our bound", **_SHARPER))
        if any(_rounded_bound(each) > _bound(each) for each in self.found):
            handles.append(Patch(label=" added by its ceiling", **_ROUNDING))
        if not self.data.proven[self.data.unit == "ratio"].all():
            handles.append(key("at most", marker="o", ms=4, mfc="white"))
        figure.legend(
            handles=handles,
            loc="lower center",
            bbox_to_anchor=(0.5, 0.17 / height),
            ncols=7,
            frameon=False,
            fontsize=8,
            handlelength=1,
            handletextpad=0.2,
            columnspacing=0.9,
        )
        if self.population:
            text = f"Dots and means are over {self.population}."
            figure.text(0.5, 0.07 / height, text, ha="center", size=8, color=GREY)


def _label(each: Measurement) -> str:
    label = f"{each.problem}: {each.solver}"
    if each.is_baseline:
        label += "\n(best baseline)"
    elif each.solver in with_role(Role.OURS):
        label += "\n(ringbench's own)"
    return label


def _labels(kind: list[Measurement]) -> list[str]:
    return list(dict.fromkeys(map(_label, kind)))


def _bound(each: Measurement) -> float:
    return float(each.tried.guarantee_ratio.iloc[0])


def _rounded_bound(each: Measurement) -> float:
    """Return the most that a bound with a ceiling allows on any of the instances drawn."""
    loads = pd.concat([each.rows.optimal_load, each.witnesses.optimal_load])
    loads = loads[loads > 0]
    if "⌈" not in each.bound or loads.empty:
        return _bound(each)
    # The tiny amount keeps a whole number from being rounded up for an error of floating point.
    colors = np.ceil(_bound(each) * loads - 1e-9)
    return float((colors / loads).max())


def _draw_bound(axes: Axes, each: Measurement, line: int) -> None:
    bound = _bound(each)
    rounded = _rounded_bound(each)
    axes.barh(line, bound - 1, _BAR_HEIGHT, 1, color=_ALLOWED, lw=0, zorder=1)
    axes.barh(line, rounded - bound, _BAR_HEIGHT, bound, zorder=1, **_ROUNDING)
    axes.vlines(rounded, line - _BAR_HEIGHT / 2, line + _BAR_HEIGHT / 2, zorder=3, **_BOUND)
    label = each.bound.partition(" (")[0]
    axes.text(1.08 * rounded, line, label, va="center", size=8, color=_BOUND["color"])

    sharper = each.sharper_bound
    if not np.isnan(sharper):
        # It sits on the bar's upper edge, so that a witness which reaches it stays in view.
        edge = line - _BAR_HEIGHT / 2
        axes.vlines(sharper, edge, line + _BAR_HEIGHT / 2, _BOUND["color"], lw=0.8, zorder=3)
        axes.plot(sharper, edge, zorder=4, **_SHARPER)
        label = f"{sharper:.3g}{each.unit}"
        axes.text(sharper / 1.04, edge, label, ha="right", va="top", size=7, color=_BOUND["color"])


def _draw_values(axes: Axes, each: Measurement, line: int, style: SolverStyle, top: float) -> None:
    rows = each.rows
    # A value per load needs no optimum, so it is certain either way.
    is_certain = rows.proven | bool(each.unit)
    heights = spread(line, len(rows), 0.26)
    points(axes, rows.high.clip(upper=top), heights, is_certain, SolverStyle(style.color, "o"))
    axes.plot(min(rows.high.mean(skipna=False), top), line, **MEAN)
    if len(each.witnesses):
        axes.plot(min(each.witnesses.low.max(), top), line, **WITNESS)


def _name_population(axes: Axes, each: Measurement, line: int) -> None:
    text = f"{each.population}, n = {len(each.rows)}"
    if failures(each.tried):
        text += f", {failures(each.tried)} failed"
    transform = axes.get_yaxis_transform()
    axes.text(
        0.99, line + 0.5, text, size=6, color=GREY, ha="right", va="bottom", transform=transform
    )


def _scale(axes: Axes, top: float) -> None:
    axes.set_xscale("log")
    ticks = [tick for tick in _TICKS if tick <= top]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlim(0.94, 1.5 * top)

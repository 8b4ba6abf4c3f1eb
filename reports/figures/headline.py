"""The first figure: what the report's algorithms achieve, under their bounds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator

from reports.figures.chart import MEAN, WITNESS, Chart, Styles, key, label_rows, points, spread
from reports.figures.palette import SolverStyle
from reports.figures.style import GREY
from reports.stats.headline import Measurement, common_population, measurements
from reports.stats.ordering import by_direction
from reports.stats.populations import failures

_COLUMNS = ["instance", "population", "problem", "direction", "solver", "guarantee", "proven"]
_ALLOWED = "#e9e9e9"
_ROUNDING: dict[str, Any] = {"fc": "white", "ec": "#b0b0b0", "hatch": "/////", "lw": 0}
_BOUND: dict[str, Any] = {"color": "#b00020", "lw": 1.8}
_TICKS = (1, 1.5, 2, 3, 4, 6, 8, 16, 32, 64)
# In inches: the text width of a two-column paper.
_WIDTH, _LEFT, _ROW, _AXIS = 7.0, 1.72, 0.36, 0.5


@dataclass(frozen=True)
class _Headline(Chart):
    found: Sequence[Measurement] = ()

    def figure(self, styles: Styles) -> Figure:
        """A row of panels for each unit: the colourings, then the selections."""
        kinds = [[each for each in self.found if bool(each.unit) == has] for has in (True, False)]
        kinds = [kind for kind in kinds if kind]
        names = [list(dict.fromkeys(_label(e) for e in kind)) for kind in kinds]
        directions = [direction for direction, _ in by_direction(self.data)]
        heights = [_ROW * len(rows) + 0.1 for rows in names]
        height = 0.28 + sum(heights) + _AXIS * len(kinds) + 0.45
        figure = Figure(figsize=(_WIDTH, height))
        place = {"left": _LEFT / _WIDTH, "right": 0.99, "wspace": 0.04, "height_ratios": heights}
        place |= {"top": 1 - 0.28 / height, "bottom": (_AXIS + 0.45) / height}
        place |= {"hspace": _AXIS / float(np.mean(heights))}
        grid = figure.subplots(len(kinds), len(directions), squeeze=False, gridspec_kw=place)
        values = self.data[["low", "high", "bound"]].to_numpy()
        top = float(values[np.isfinite(values)].max(initial=4))
        for panels, kind, rows in zip(grid, kinds, names, strict=True):
            for axes, direction in zip(panels, directions, strict=True):
                for each in (each for each in kind if each.direction == direction):
                    _draw(axes, each, rows.index(_label(each)), styles, top)
                    if not self.population:
                        _name_population(axes, each, rows.index(_label(each)))
                _scale(axes, top, rows, axes is panels[0])
                axes.set_xlabel(
                    "colours / load" if kind[0].unit else "optimum / served", labelpad=2
                )
        for axes, direction in zip(grid[0], directions, strict=True):
            axes.set_title(direction, y=1.0)
        self._explain(figure, height)
        return figure

    def _explain(self, figure: Figure, height: float) -> None:
        handles: list[Any] = [key("instance", marker="o", ms=4, alpha=0.6), key("mean", **MEAN)]
        if any(len(each.witnesses) for each in self.found):
            handles.append(key("worst witness", **WITNESS))
        handles.append(key("proven bound", marker="|", ms=12, mew=1.8, color=_BOUND["color"]))
        if any(_rounded_bound(each) > _bound(each) for each in self.found):
            handles.append(Patch(label=" added by its ceiling", **_ROUNDING))
        if not self.data.proven[~self.data.problem.isin(["pc", "pcwpp"])].all():
            handles.append(key("at most", marker="o", ms=4, mfc="white"))
        place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 0.17 / height)}
        figure.legend(
            handles=handles, ncols=6, frameon=False, handletextpad=0.2, columnspacing=1.2, **place
        )
        text = self.population and f"Dots and means are over {self.population}."
        figure.text(0.5, 0.07 / height, text, ha="center", size=8, color=GREY)


def headline_charts(results: pd.DataFrame) -> Iterator[Chart]:
    """The one figure, if the run has any of the report's algorithms."""
    found = [each for each in measurements(results) if each.rows.low.notna().any()]
    if found:
        parts = [
            pd.concat([each.rows, each.witnesses])[[*_COLUMNS, "low", "high"]].assign(
                unit=each.unit or "ratio", bound=_bound(each), later=each.is_later
            )
            for each in found
        ]
        later = ", and later ones," * any(each.is_later for each in found)
        yield _Headline(
            "headline",
            "headline",
            f"The report's algorithms{later} under their bounds",
            "Each value is in the unit of its bound. A witness is an instance made to be bad.",
            pd.concat(parts, ignore_index=True),
            lambda panel: None,
            population="" if any(failures(e.tried) for e in found) else common_population(found),
            found=found,
        )


def _label(each: Measurement) -> str:
    return f"{each.problem}: {each.solver}" + "\n(later than the report)" * each.is_later


def _bound(each: Measurement) -> float:
    return float(each.tried.guarantee_ratio.iloc[0])


def _rounded_bound(each: Measurement) -> float:
    """The most that a bound with a ceiling allows on any of the instances drawn."""
    loads = pd.concat([each.rows, each.witnesses]).optimal_load.replace(0, np.nan).dropna()
    if "⌈" not in each.bound or loads.empty:
        return _bound(each)
    return float((np.ceil(_bound(each) * loads - 1e-9) / loads).max())


def _draw(axes: Axes, each: Measurement, line: int, styles: Styles, top: float) -> None:
    bound, rounded, rows = _bound(each), _rounded_bound(each), each.rows
    axes.barh(line, bound - 1, 0.72, 1, color=_ALLOWED, lw=0, zorder=1)
    axes.barh(line, rounded - bound, 0.72, bound, zorder=1, **_ROUNDING)
    axes.vlines(rounded, line - 0.36, line + 0.36, zorder=3, **_BOUND)
    label = each.bound.partition(" (")[0]
    axes.text(1.08 * rounded, line, label, va="center", size=8, color=_BOUND["color"])
    dots, heights = SolverStyle(styles[each.solver].color, "o"), spread(line, len(rows), 0.26)
    points(axes, rows.high.clip(upper=top), heights, rows.proven | bool(each.unit), dots)
    axes.plot(min(rows.high.mean(skipna=False), top), line, **MEAN)
    if len(each.witnesses):
        axes.plot(min(each.witnesses.low.max(), top), line, **WITNESS)


def _name_population(axes: Axes, each: Measurement, line: int) -> None:
    text = f"{each.population}, n = {len(each.rows)}"
    text += f", {failures(each.tried)} failed" * bool(failures(each.tried))
    place: dict[str, Any] = {"ha": "right", "va": "bottom", "transform": axes.get_yaxis_transform()}
    axes.text(0.99, line + 0.5, text, size=6, color=GREY, **place)


def _scale(axes: Axes, top: float, labels: list[str], is_first: bool) -> None:
    axes.set_xscale("log")
    ticks = [tick for tick in _TICKS if tick <= top]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlim(0.94, 1.5 * top)
    label_rows(axes, labels)
    axes.tick_params(labelleft=is_first, pad=1, labelsize=8)

"""A figure with a panel per direction, and the marks that the panels share."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from reports.figures.palette import SolverStyle
from reports.figures.style import GREY
from reports.stats.ordering import by_direction

Styles = Mapping[str, SolverStyle]

_BLACK: dict[str, Any] = {"ls": "", "color": "black"}
MEAN: dict[str, Any] = _BLACK | {"marker": "|", "ms": 12, "mew": 1.6, "zorder": 5}
WITNESS: dict[str, Any] = _BLACK | {"marker": "*", "ms": 8, "mew": 0, "zorder": 6}

_MOST_VECTOR_POINTS = 3000
_LONGEST_NAME = 44
# In inches. A fixed layout draws three times as fast as one that matplotlib works out.
_PANEL, _LETTER, _LEGEND_LINE = 3.3, 0.068, 0.19


class Panel(NamedTuple):
    """`rows` are this direction's share of the chart's `data`."""

    axes: Axes
    rows: pd.DataFrame
    data: pd.DataFrame
    styles: Styles

    @property
    def solvers(self) -> list[str]:
        """Of the whole chart, so that both panels order them alike."""
        return sorted(self.data.solver.unique())


@dataclass(frozen=True)
class Chart:
    """`data` holds the numbers. The values in the column `row_labels` label the y axis.

    `population` says, on the figure itself, what its means are over. `keys` explain its marks.
    """

    name: str
    problem: str
    title: str
    caption: str
    data: pd.DataFrame
    draw: Callable[[Panel], None]
    height: float = 2.4
    row_labels: str | None = None
    population: str = ""
    keys: Sequence[Line2D] = ()

    def figure(self, styles: Styles) -> Figure:
        """Draw the panels, the titles and the legend."""
        parts, handles = list(by_direction(self.data)), self._legend(styles)
        left = 0.75
        if self.row_labels:
            labels = "\n".join(map(row_label, self.data[self.row_labels].unique()))
            left = 0.25 + _LETTER * max(map(len, labels.splitlines()))
        width = left + (_PANEL + 0.15) * len(parts) + (len(parts) == 1) * 1.5
        entry = 0.6 + _LETTER * max((len(str(handle.get_label())) for handle in handles), default=0)
        columns = max(1, int(width // entry))
        bottom = 0.55 + _LEGEND_LINE * -(-len(handles) // columns)
        subtitle = textwrap.wrap(self.population, int(width / _LETTER))
        top = 0.55 + 0.16 * len(subtitle)
        height = bottom + self.height + top
        figure = Figure(figsize=(width, height))
        place = {"left": left / width, "right": 1 - 0.15 / width, "wspace": 0.05}
        place |= {"bottom": bottom / height, "top": 1 - top / height}
        grid = figure.subplots(
            1, len(parts), sharex=True, sharey=True, squeeze=False, gridspec_kw=place
        )
        for axes, (direction, rows) in zip(grid[0], parts, strict=True):
            self.draw(Panel(axes, rows, self.data, styles))
            axes.set_title(direction, y=1.0)
            axes.label_outer()
        figure.suptitle(self.title, y=1 - 0.08 / height, fontsize=11.5)
        figure.text(0.5, 1 - 0.3 / height, "\n".join(subtitle), ha="center", va="top", size=8.5)
        if handles:
            names = [str(handle.get_label()).strip() for handle in handles]
            figure.legend(
                handles, names, loc="lower center", ncols=columns, frameon=False, borderaxespad=0.1
            )
        return figure

    def _legend(self, styles: Styles) -> list[Line2D]:
        solvers = [] if self.row_labels == "solver" else sorted(self.data.solver.unique())
        handles = [key(short(s), marker=styles[s].marker, color=styles[s].color) for s in solvers]
        if "proven" in self.data and not self.data.proven.all():
            handles.append(key("optimum not proven", marker="o", mfc="white"))
        return [*handles, *self.keys]


def named(problem: str, kind: str, title: str) -> tuple[str, str, str]:
    """A chart's first three fields."""
    return f"{kind}-{problem}", problem, f"{problem}: {title}"


def key(label: str, **style: Any) -> Line2D:
    """An entry of a legend."""
    return Line2D([], [], label=f" {label}", **{"ls": "", "color": GREY, **style})


def short(name: str) -> str:
    """Cut to what fits a legend."""
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def row_label(name: str) -> str:
    """With a solver's options on a line of their own."""
    return "\n".join(map(short, name.split("\n"))).replace("[", "\n[")


def label_rows(axes: Axes, names: list[str]) -> None:
    """Make the y axis a list of names, from the top down."""
    axes.set_yticks(range(len(names)), map(row_label, names))
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(False, axis="y")


def spread(line: float, count: int, width: float = 0.2) -> NDArray[np.float64]:
    """Heights for the marks in a labelled row, where height means nothing."""
    return line + np.random.default_rng(0).uniform(-width, width, count)


def points(
    axes: Axes, x: Any, y: Any, proven: Any, style: SolverStyle, alpha: float = 0.45
) -> None:
    """Filled where the optimum is proven, hollow where it is not. Opaque marks stand out."""
    x, y, proven = np.asarray(x, float), np.asarray(y, float), np.asarray(proven, bool)
    strong, is_dense = alpha == 1, len(x) > _MOST_VECTOR_POINTS
    filled: dict[str, Any] = {"mew": 0, "alpha": alpha, "zorder": 2 + 2 * strong}
    hollow: dict[str, Any] = {"mfc": "white", "mew": 0.9, "zorder": 3 + strong}
    shared: dict[str, Any] = vars(style) | {"ms": 4 + 2 * strong}
    for chosen, fill in ((proven, filled), (~proven, hollow)):
        if chosen.any():
            axes.plot(x[chosen], y[chosen], ls="", rasterized=is_dense, **shared, **fill)


def note(axes: Axes, text: str, x: float, y: float, color: str, **placing: Any) -> None:
    """Small text on a white ground."""
    box = {"fc": "white", "ec": "none", "pad": 1.2}
    axes.text(x, y, text, va="center", fontsize=7.5, color=color, bbox=box, zorder=5, **placing)

"""A figure with a panel per direction, and the marks that the panels share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from reports.figures.style import GREY, Look
from reports.ordering import by_direction, by_solver

Looks = Mapping[str, Look]

_MOST_VECTOR_POINTS = 3000


@dataclass(frozen=True)
class Chart:
    """`data` holds the numbers. `panel` draws one direction's share of them, given all of them."""

    name: str
    problem: str
    title: str
    caption: str
    data: pd.DataFrame
    panel: Callable[[Axes, pd.DataFrame, pd.DataFrame, Looks], None]
    height: float = 3.4
    names_solvers: bool = False

    def figure(self, looks: Looks) -> Figure:
        parts = list(by_direction(self.data))
        figure = Figure(figsize=(3.2 + 2.4 * len(parts), self.height), layout="constrained")
        grid = figure.subplots(1, len(parts), sharex=True, sharey=True, squeeze=False)
        for axes, (direction, rows) in zip(grid[0], parts, strict=True):
            self.panel(axes, rows, self.data, looks)
            axes.set_title(direction)
            axes.label_outer()
        figure.suptitle(self.title, fontweight="bold")
        if handles := self._legend(looks):
            labels = [str(handle.get_label()) for handle in handles]
            columns = max(1, min(4, (25 + 40 * len(parts)) // (max(map(len, labels)) + 6)))
            figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
        return figure

    def _legend(self, looks: Looks) -> Sequence[Artist]:
        handles = [
            Line2D([], [], color=looks[name].color, marker=looks[name].marker, ls="", label=name)
            for name, _ in by_solver(self.data)
            if not self.names_solvers
        ]
        if "proven" in self.data and not self.data.proven.all():
            label = "optimum not proven"
            handles.append(Line2D([], [], color=GREY, marker="o", mfc="none", ls="", label=label))
        return handles


def points(axes: Axes, x: Any, y: Any, proven: Any, look: Look) -> None:
    """Filled where the optimum is proven, hollow where it is not."""
    x, y, proven = np.asarray(x, float), np.asarray(y, float), np.asarray(proven, bool)
    filled: dict[str, Any] = {"color": look.color, "alpha": 0.45, "linewidth": 0, "s": 14}
    hollow: dict[str, Any] = {
        "facecolor": "white",
        "edgecolor": look.color,
        "linewidth": 0.9,
        "s": 22,
        "zorder": 3,
    }
    for chosen, style in ((proven, filled), (~proven, hollow)):
        if chosen.any():
            many = len(x) > _MOST_VECTOR_POINTS
            sns.scatterplot(
                x=x[chosen], y=y[chosen], ax=axes, marker=look.marker, rasterized=many, **style
            )

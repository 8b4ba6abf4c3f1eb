"""A figure with a panel for each direction: its layout, its titles and its legend."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from reports.figures.marks import POINTS_PER_INCH, key, row_label, short, text_inches
from reports.figures.palette import SolverStyle
from reports.stats.ordering import by_direction

Styles = Mapping[str, SolverStyle]

# All lengths are in inches. A fixed layout draws three times as fast as one that matplotlib fits.
_PANEL_WIDTH = 3.3
_MARGIN = 0.15
LETTER_WIDTH = 0.068
LEGEND_LINE = 0.19
_SUBTITLE_LINE = 0.16
_ROW_GAP = 0.35


class Panel(NamedTuple):
    """One panel to draw on. `rows` are its share of the chart's `data`."""

    axes: Axes
    rows: pd.DataFrame
    data: pd.DataFrame
    styles: Styles

    @property
    def solvers(self) -> list[str]:
        """The solvers of the whole chart, so that all panels order them alike."""
        return _in_order(self.data, self.styles)


def _in_order(data: pd.DataFrame, styles: Styles) -> list[str]:
    return sorted(data.solver.unique(), key=lambda name: (not styles[name].stands_out, name))


@dataclass(frozen=True)
class Chart:
    """A figure and its numbers.

    Attributes:
        name: The stem of its files.
        problem: The part of the report that shows it.
        title: Its first line.
        caption: What the report says under it.
        data: Its numbers, which become its CSV file.
        draw: Draws one panel.
        height: The height of a panel.
        row_labels: The column whose values label the y axis, if that axis is a list.
        population: What its means are over. This is printed on the figure itself.
        keys: The entries of its legend, besides the solvers.
        groups: The values of the column `group`, if each gets a row of panels.
        tick_room: The height that long labels on the x axis need.
        has_lines: Whether the legend is to show each solver's kind of line.
        brief: What stands in for `population` where there is little room, if that is long.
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
    groups: Sequence[str] = ("",)
    tick_room: float = 0
    has_lines: bool = False
    brief: str = ""

    def figure(self, styles: Styles) -> Figure:
        """Draw the panels, the titles and the legend."""
        directions = [direction for direction, _ in by_direction(self.data)]
        left = self._left_margin()
        width = left + (_PANEL_WIDTH + _MARGIN) * len(directions)
        if len(directions) == 1:
            width += 1.5

        handles = self.legend_entries(styles)
        columns = legend_columns(handles, width, points=8.8, extra_ems=4.8)
        legend_lines = math.ceil(len(handles) / columns)
        subtitle = textwrap.wrap(self.population, int(width / LETTER_WIDTH), break_on_hyphens=False)
        bottom = 0.55 + self.tick_room + LEGEND_LINE * legend_lines
        top = 0.55 + _SUBTITLE_LINE * len(subtitle)
        panels = len(self.groups) * (self.height + _ROW_GAP) - _ROW_GAP
        height = bottom + panels + top

        figure = Figure(figsize=(width, height))
        grid = figure.subplots(
            len(self.groups),
            len(directions),
            sharex=True,
            sharey=True,
            squeeze=False,
            gridspec_kw={
                "left": left / width,
                "right": 1 - _MARGIN / width,
                "bottom": bottom / height,
                "top": 1 - top / height,
                "wspace": 0.05,
                "hspace": _ROW_GAP / self.height,
            },
        )
        for row_of_axes, group in zip(grid, self.groups, strict=True):
            for axes, direction in zip(row_of_axes, directions, strict=True):
                axes.set_title(self.draw_panel(axes, direction, group, styles), y=1.0)
                axes.label_outer()

        figure.suptitle(self.title, y=1 - 0.08 / height, fontsize=11.5)
        figure.text(0.5, 1 - 0.3 / height, "\n".join(subtitle), ha="center", va="top", size=8.5)
        if handles:
            figure.legend(
                handles,
                [str(handle.get_label()).strip() for handle in handles],
                loc="lower center",
                ncols=columns,
                frameon=False,
                borderaxespad=0.1,
            )
        return figure

    def draw_panel(self, axes: Axes, direction: str, group: str, styles: Styles) -> str:
        """Draw one panel, and return its title."""
        rows = self.data[self.data.direction == direction]
        title = direction
        if group:
            rows = rows[rows.group == group]
            title = f"{direction}, {short(group)}"
        self.draw(Panel(axes, rows, self.data, styles))
        return title

    def _left_margin(self) -> float:
        if not self.row_labels:
            return 0.75
        labels = map(row_label, self.data[self.row_labels].unique())
        lines = "\n".join(labels).splitlines()
        return 0.25 + LETTER_WIDTH * max(map(len, lines))

    def legend_entries(self, styles: Styles) -> list[Line2D]:
        handles = []
        if self.row_labels != "solver":
            for solver in _in_order(self.data, styles):
                style = styles[solver]
                look = style.of_line() if self.has_lines else {"color": style.color}
                handles.append(key(short(solver), marker=style.marker, **look))
        if "proven" in self.data and not self.data.proven.all():
            handles.append(key("optimum not proven", marker="o", mfc="white"))
        return [*handles, *self.keys]


def legend_columns(handles: list[Line2D], width: float, points: float, extra_ems: float) -> int:
    """Return how many columns of a legend fit in this width.

    `extra_ems` is the room that an entry takes besides its text, in sizes of the font.
    """
    extra = extra_ems * points / POINTS_PER_INCH
    widths = [text_inches(str(handle.get_label()).strip(), points) + extra for handle in handles]
    for count in range(len(widths), 1, -1):
        if sum(column.max() for column in np.array_split(widths, count)) <= width:
            return count
    return 1


def named(problem: str, kind: str, title: str) -> tuple[str, str, str]:
    """Return the name, the problem and the title of a chart, which are its first three fields."""
    return f"{kind}-{problem}", problem, f"{problem}: {title}"

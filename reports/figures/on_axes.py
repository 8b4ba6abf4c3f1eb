"""A chart on axes that a user gives, in a figure of theirs.

The subtitle says what the means are over, so it must not be lost. Outside the axes it could be cut
off when the figure is saved. So the axes give up a strip at their top to it and to the legend.
Small axes get a brief subtitle in place of the title and the full one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from reports.figures import small_panels
from reports.figures.chart import Chart, Styles, legend_columns
from reports.figures.marks import POINTS_PER_INCH
from reports.stats.ordering import by_direction

# All lengths are in inches.
_PANEL_WIDTH = 3.6
_LEAST_WIDTH = 7.0
_MARGINS = 0.9  # A new figure needs about this much around its axes, both across and upwards.
_COLUMN_GAP = 0.12
_EDGE = 0.03
_LEAST_LARGE_SIZE = (4.2, 2.6)
_LEAST_SHARE_OF_PANELS = 0.3

# These are in sizes of the font. An entry of the legend takes their sum besides its text.
_LEGEND_SPACING: dict[str, Any] = {"handlelength": 2.2, "handletextpad": 0.4, "columnspacing": 0.9}


@dataclass(frozen=True)
class _Heading:
    """What stands above the panels. From them upwards come their names, the legend and the text."""

    points: float
    handles: Sequence[Line2D]
    columns: int
    lines: Sequence[str]

    @property
    def line(self) -> float:
        return 1.25 * self.points / POINTS_PER_INCH

    @property
    def below_legend(self) -> float:
        return 1.7 * self.line

    @property
    def below_text(self) -> float:
        legend_lines = math.ceil(len(self.handles) / self.columns)
        return self.below_legend + 1.1 * self.line * legend_lines

    @property
    def height(self) -> float:
        return self.below_text + self.line * len(self.lines) + _EDGE


def size_for(chart: Chart) -> tuple[float, float]:
    """Return the width and the height of a figure that has room for the chart."""
    width = max(_MARGINS + _PANEL_WIDTH * len(_directions(chart)), _LEAST_WIDTH)
    text_lines = len(small_panels.wrapped(chart.population, width - _MARGINS, points=8))
    heading = 0.14 * text_lines + 0.4
    panels = len(chart.groups) * (chart.height + 0.26)
    return width, _MARGINS + heading + panels + chart.tick_room


def draw_chart(chart: Chart, styles: Styles, axes: Axes) -> None:
    """Draw the chart's title, subtitle, legend and panels. A single panel is the axes itself."""
    width, height = _inches_of(axes)
    if width < _LEAST_LARGE_SIZE[0] or height < _LEAST_LARGE_SIZE[1]:
        problem = chart.title.partition(":")[0]
        draw_small_chart(chart, styles, axes, f"{problem}, {chart.brief or chart.population}")
        return

    heading = _heading(chart, styles, chart.population, width, points=8)
    axes.set_axes_locator(_Inside(axes, (heading.height, 0, 0, 0)))
    panels = _draw_panels(chart, styles, axes)
    _arrange(panels, axes, heading, width, max(height - heading.height, height / 3))
    _draw_heading(heading, axes, middle=0.5)
    pad = POINTS_PER_INCH * (heading.height + _EDGE)
    axes.set_title(chart.title, y=1.0, pad=pad, wrap=True)


def small_heading_height(chart: Chart, styles: Styles, width: float) -> float:
    """Return the height of the legend and the panels' names, in a small chart without a text."""
    return _heading(chart, styles, "", width - 2 * _EDGE, small_panels.POINTS).height


def draw_small_chart(chart: Chart, styles: Styles, axes: Axes, text: str) -> None:
    """Draw the chart with the least font, and with `text` as all that stands above its legend."""
    fills_figure = _is_only_subplot(axes)
    full_width, full_height = _inches_of(axes.figure if fills_figure else axes)
    heading = _heading(chart, styles, text, full_width - 2 * _EDGE, small_panels.POINTS)
    grid = _draw_panels(chart, styles, axes)
    panels = [panel for row, _ in grid for panel in row]
    for panel in panels:
        small_panels.shrink(panel)

    # The labels of the axes are kept inside the given room too, since a small figure has no margin
    # that could take them. The two sides depend on each other, so the height is first a guess.
    x_label = panels[0].get_xlabel()
    least_height = _LEAST_SHARE_OF_PANELS * full_height
    guessed_height = max(full_height - heading.height - 3 * small_panels.LINE, least_height)
    for panel in panels:
        small_panels.fit_y_axis(panel, guessed_height / len(grid))
    left = _EDGE + max(small_panels.y_axis_width(panel, full_width) for panel in panels)
    width = full_width - left - 3 * _EDGE
    column_count = len(grid[0][0])
    panel_width = (width + _COLUMN_GAP) / column_count - _COLUMN_GAP
    ticks_height = max(small_panels.fit_x_axis(panel, panel_width) for panel in panels)
    x_lines = small_panels.wrapped(x_label, width)
    bottom = ticks_height + small_panels.LINE * len(x_lines) + _EDGE

    margins = (heading.height, left, bottom, 3 * _EDGE)
    axes.set_axes_locator(_Inside(axes, margins, fills_figure))
    height = max(full_height - heading.height - bottom, least_height)
    _arrange(grid, axes, heading, width, height)
    if len(panels) == 1:
        axes.set_xlabel("\n".join(x_lines), size=small_panels.POINTS)
    else:
        for panel in panels:
            panel.set_xlabel("")
        _write(axes, "\n".join(x_lines), (0.5, 0), -ticks_height, heading.points, va="top")
    _draw_heading(heading, axes, middle=(full_width / 2 - left) / width)


def _is_only_subplot(axes: Axes) -> bool:
    """Tell whether nothing else has a use for the figure's margins, which are half of its area."""
    place = axes.get_subplotspec()
    if place is None or place.get_geometry()[:2] != (1, 1):
        return False
    return len(axes.figure.axes) == 1 and not axes.figure.texts


def _inches_of(part: Axes | Figure | SubFigure) -> tuple[float, float]:
    dots_per_inch = part.figure.dpi
    return part.bbox.width / dots_per_inch, part.bbox.height / dots_per_inch


def _heading(chart: Chart, styles: Styles, text: str, width: float, points: float) -> _Heading:
    extra_ems = sum(_LEGEND_SPACING.values())
    extra = extra_ems * points / POINTS_PER_INCH
    handles = chart.legend_entries(styles)
    names = [str(handle.get_label()).strip() for handle in handles]
    # A single column of many long names would leave the panels no height.
    is_too_tall = len(names) > 3 and legend_columns(handles, width, points, extra_ems) == 1
    cut = [small_panels.cut_to(name, width / 2 - extra) for name in names]
    if not is_too_tall or len(set(cut)) < len(cut):
        cut = [small_panels.cut_to(name, width - extra) for name in names]
    for handle, name in zip(handles, cut, strict=True):
        handle.set_label(f" {name}")
    columns = legend_columns(handles, width, points, extra_ems)
    return _Heading(points, handles, columns, small_panels.wrapped(text, width, points))


def _draw_heading(heading: _Heading, axes: Axes, middle: float) -> None:
    """Draw the legend and the text, centred on this share of the axes' width."""
    if heading.lines:
        _write(axes, "\n".join(heading.lines), (middle, 1), heading.below_text, heading.points)
    if heading.handles:
        axes.legend(
            heading.handles,
            [str(handle.get_label()).strip() for handle in heading.handles],
            loc="lower center",
            bbox_to_anchor=(middle, 1),
            borderaxespad=POINTS_PER_INCH * heading.below_legend / heading.points,  # in letters
            borderpad=0,
            labelspacing=0.3,
            markerscale=heading.points / 10,
            ncols=heading.columns,
            frameon=False,
            fontsize=heading.points,
            **_LEGEND_SPACING,
        )


class _Inside:
    """Tells matplotlib, at each drawing, to keep some axes these inches inside their room.

    Unlike a position that is set once, this works together with any layout of the figure. The
    `margins` are at the top, the left, the bottom and the right.
    """

    def __init__(self, axes: Axes, margins: Sequence[float], fills_figure: bool = False) -> None:
        self._margins = margins
        self._fills_figure = fills_figure
        self.get_subplotspec = axes.get_subplotspec  # `tight_layout` asks the locator for this.

    def __call__(self, axes: Any, renderer: RendererBase) -> Bbox:
        top, left, bottom, right = self._margins
        room = Bbox.unit() if self._fills_figure else axes.get_position(original=True)
        figure_width, figure_height = axes.figure.bbox.size / axes.figure.dpi
        width = room.width - (left + right) / figure_width
        height = room.height - (top + bottom) / figure_height
        return Bbox.from_bounds(
            room.x0 + left / figure_width,
            room.y0 + bottom / figure_height,
            max(width, _LEAST_SHARE_OF_PANELS * room.width),
            max(height, _LEAST_SHARE_OF_PANELS * room.height),
        )


# For each group from the top down, the panel of each direction, and the names of those panels.
_Grid = list[tuple[list[Axes], list[str]]]


def _draw_panels(chart: Chart, styles: Styles, axes: Axes) -> _Grid:
    """Draw each panel, as yet without its place or its name."""
    directions = _directions(chart)
    is_single = len(directions) == len(chart.groups) == 1
    if not is_single:
        axes.set_axis_off()
    grid = []
    for group in chart.groups:
        panels = [axes if is_single else axes.inset_axes((0, 0, 1, 1)) for _ in directions]
        names = [
            chart.draw_panel(panel, direction, group, styles)
            for panel, direction in zip(panels, directions, strict=True)
        ]
        grid.append((panels, names))
    return grid


def _arrange(grid: _Grid, axes: Axes, heading: _Heading, width: float, height: float) -> None:
    """Name the panels, and divide the axes among them, which have this width and height."""
    first_panels, first_names = grid[0]
    name_points = heading.points if heading.points == small_panels.POINTS else 9
    if first_panels[0] is axes:
        _write(axes, first_names[0], (0.5, 1), _EDGE, name_points)
        return

    # From here on, lengths are shares of the axes.
    column_gap = _COLUMN_GAP / width
    row_gap = min(2.2 * heading.line / height, 0.5 / len(grid))
    column_step = (1 + column_gap) / len(first_panels)
    row_step = (1 + row_gap) / len(grid)
    for row, (panels, names) in enumerate(reversed(grid)):
        for column, (panel, name) in enumerate(zip(panels, names, strict=True)):
            corner = (column * column_step, row * row_step)
            share = Bbox.from_bounds(*corner, column_step - column_gap, row_step - row_gap)
            panel.set_axes_locator(partial(_share_of, axes, share))
            panel.set_title(name, y=1.0, pad=3, size=name_points)
            # All panels have the same scales, so only the outer ones label them.
            if row > 0:
                panel.set_xlabel("")
                panel.tick_params(labelbottom=False)
            if column > 0:
                panel.tick_params(labelleft=False)
            if column > 0 or row != len(grid) // 2:
                panel.set_ylabel("")


def _share_of(axes: Axes, share: Bbox, panel: Axes, renderer: RendererBase) -> Bbox:
    """Return where this share of the axes lies in the figure, at the time of drawing."""
    return share.transformed(axes.transAxes - axes.figure.transSubfigure)


def _write(
    axes: Axes, text: str, place: tuple[float, float], rise: float, size: float, va: str = "bottom"
) -> None:
    """Write a text `rise` inches above a place, which is given in shares of the axes."""
    axes.annotate(
        text,
        place,
        (0, POINTS_PER_INCH * rise),
        xycoords="axes fraction",
        textcoords="offset points",
        annotation_clip=False,
        ha="center",
        va=va,
        size=size,
    )


def _directions(chart: Chart) -> list[str]:
    return [direction for direction, _ in by_direction(chart.data)]

"""The four figures of a results section, at the width at which they will be printed."""

import io
import math
from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from reports.figures.by_column import column_chart
from reports.figures.chart import Chart, Styles, named
from reports.figures.on_axes import draw_small_chart, small_heading_height
from reports.figures.performance import profile_chart, time_chart
from reports.figures.ratios import all_ratios
from reports.figures.style import themed
from reports.stats.curves import time_against_size
from reports.stats.populations import Compared, main_population
from reports.stats.rivals import rivals_of
from solvers.model import Problem

# All lengths are in inches. These are the heights below the legend.
_ROW_HEIGHT = 0.26
_AXIS_HEIGHT = 0.36
_HEIGHT_PER_WIDTH = 0.52
_LEAST_HEIGHT = 1.6
_MOST_HEIGHT = 2.5

_RATIOS_CAPTION = (
    "Each mark is a solver's ratio to the optimum on one instance, and the stroke is their mean. "
    "The axis is stretched near 1."
)
_HOLLOW_MARKS = "A hollow mark is the most that a ratio can be whose optimum is not proven."


def focus_charts(problem: Problem, rows: pd.DataFrame, focus: str) -> list[Chart]:
    """Return the charts of one problem, on the first population that the solver was given.

    A chart is left out if it would be empty, as when no instance is solved by all the solvers.
    """
    own = main_population(rows[rows.solver == focus])
    given = rows[rows.instance.isin(own.tried.instance)]
    main = main_population(given[given.solver.isin([focus, *rivals_of(focus, given)])])
    charts = list(profile_chart(problem, main.population, main.tried))
    if (main.rows.solver == focus).any():
        timed = _with_exact_solvers(main, given)
        charts = [_ratios(problem, main), *charts, *time_chart(problem, timed)]
        charts.append(_time_against_size(problem, timed))
    return list(map(_with_hollow_marks_explained, charts))


def _ratios(problem: Problem, main: Compared) -> Chart:
    # A guarantee of 4 or 8 would squeeze the ratios, whose differences are the subject here.
    chart = all_ratios(problem, main.rows.assign(guarantee_ratio=math.nan), main)
    return replace(chart, caption=_RATIOS_CAPTION, keys=[])


def _with_exact_solvers(main: Compared, given: pd.DataFrame) -> Compared:
    """Add the exact solvers that solved all these instances. Readers want their times too."""
    is_new = given.exact & ~given.solver.isin(main.tried.solver)
    exact = given[is_new & given.instance.isin(main.rows.instance) & given.objective.notna()]
    solved_counts = exact.groupby("solver").instance.transform("size")
    complete = exact[solved_counts == main.rows.instance.nunique()]
    return main._replace(rows=pd.concat([main.rows, complete]))


def _time_against_size(problem: Problem, main: Compared) -> Chart:
    chart = column_chart(time_against_size(problem, main.population, main.rows))
    caption = f"{chart.caption} {chart.population}"
    name, _, title = named(problem, "size", "time against size")
    return replace(chart, name=name, title=title, caption=caption, population=main.label)


def _with_hollow_marks_explained(chart: Chart) -> Chart:
    if "proven" in chart.data and not chart.data.proven.all():
        return replace(chart, caption=f"{chart.caption} {_HOLLOW_MARKS}")
    return chart


def printed_figure(chart: Chart, styles: Styles, width: float) -> Figure:
    """Draw the chart exactly this many inches wide, without a title. Call it under `themed`."""
    if chart.row_labels:
        height = _AXIS_HEIGHT + _ROW_HEIGHT * chart.data.solver.nunique()
    else:
        height = min(max(_HEIGHT_PER_WIDTH * width, _LEAST_HEIGHT), _MOST_HEIGHT)
    figure = Figure(figsize=(width, height + small_heading_height(chart, styles, width)))
    draw_small_chart(chart, styles, figure.add_axes((0, 0, 1, 1)), text="")
    return figure


def pdf_of(chart: Chart, styles: Styles, width: float) -> bytes:
    content = io.BytesIO()
    with themed():
        figure = printed_figure(chart, styles, width)
        figure.savefig(content, format="pdf", dpi=300, metadata={"CreationDate": None})
    return content.getvalue()

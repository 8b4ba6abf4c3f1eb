"""The figures of a run, each as PNG and PDF beside a CSV of its numbers."""

from pathlib import Path

import matplotlib as mpl
import pandas as pd

from reports.figures.chart import Chart, Looks
from reports.figures.colors import color_charts
from reports.figures.ratios import ratio_charts
from reports.figures.style import THEME, looks_for


def save_figures(results: pd.DataFrame, folder: Path) -> list[Chart]:
    charts = [*color_charts(results), *ratio_charts(results)]
    looks = looks_for(sorted(results.solver.unique()))
    folder.mkdir(exist_ok=True)
    for chart in charts:
        _save(chart, looks, folder)
    return charts


def _save(chart: Chart, looks: Looks, folder: Path) -> None:
    chart.data.to_csv(folder / f"{chart.name}.csv", index=False)
    with mpl.rc_context(THEME):
        figure = chart.figure(looks)
        figure.savefig(folder / f"{chart.name}.png", dpi=150)

"""The figures of a run, each as PNG and PDF beside a CSV of its numbers."""

import multiprocessing
import os
import re
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from reports.escaping import cell_text
from reports.figures.chart import Chart, Styles
from reports.figures.colors import color_charts
from reports.figures.font import slim_font
from reports.figures.headline import headline_charts
from reports.figures.performance import performance_charts
from reports.figures.progress import progress_charts
from reports.figures.ratios import ratio_charts
from reports.figures.style import themed
from reports.figures.trend import trend_charts
from reports.stats.repeats import by_instance
from solvers.model import Problem

_KINDS = "ratios|families|size|colors|time|profile|cactus|progress|trend-ratio|trend-time"
_OURS = re.compile(
    rf"(({_KINDS})-({'|'.join(Problem)})|headline|cactus|trend-(ratio|time))\.(png|pdf|csv)"
)
_CHARTS_PER_PROCESS = 2

_Save = Callable[[Sequence[Chart]], None]


def charts_of(results: pd.DataFrame, common: pd.DataFrame) -> list[Chart]:
    """All figures that these results allow. `common` holds the rows of the trend."""
    kinds = (headline_charts, ratio_charts, color_charts, performance_charts)
    instances = by_instance(results)
    charts = [chart for kind in kinds for chart in kind(instances)]
    return [*charts, *progress_charts(results), *trend_charts(common)]


def save_charts(charts: Sequence[Chart], styles: Styles, folder: Path, cores: int) -> None:
    """Figures of an earlier run in this folder go, so that none passes for this one's."""
    folder.mkdir(exist_ok=True)
    for file in folder.iterdir():
        if _OURS.fullmatch(file.name):
            file.unlink()
    with slim_font() as font:
        _share_out(partial(_save, styles=styles, folder=folder, font=font), charts, cores)


def _share_out(save: _Save, charts: Sequence[Chart], cores: int) -> None:
    # Forking spares each helper seconds of imports, but only Linux does it safely.
    count = max(1, min(cores, len(charts) // _CHARTS_PER_PROCESS)) if sys.platform == "linux" else 1
    own, *shares = (charts[part::count] for part in range(count))
    fork = multiprocessing.get_context("fork")
    helpers = [fork.Process(target=_help, args=(save, share), daemon=True) for share in shares]
    for helper in helpers:
        helper.start()
    save(own)
    for helper, share in zip(helpers, shares, strict=True):
        helper.join()
        if helper.exitcode:
            save(share)  # here, where its error can be raised


def _help(save: _Save, charts: Sequence[Chart]) -> None:
    try:
        save(charts)
    except BaseException:
        os._exit(1)


def _save(charts: Sequence[Chart], styles: Styles, folder: Path, font: str) -> None:
    for chart in charts:
        texts = chart.data.filter(["instance", "population", "label", "solver"]).map(cell_text)
        chart.data.assign(**dict(texts)).to_csv(folder / f"{chart.name}.csv", index=False)
        with themed(font):
            figure = chart.figure(styles)
            figure.savefig(
                folder / f"{chart.name}.png", dpi=200 if chart.name == "headline" else 150
            )
            figure.savefig(folder / f"{chart.name}.pdf", dpi=200, metadata={"CreationDate": None})

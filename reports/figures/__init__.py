"""The figures of a run, each as PNG and PDF beside a CSV of its numbers."""

import multiprocessing
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from reports.escaping import cell_text
from reports.figures.chart import Chart, Looks
from reports.figures.colors import color_charts
from reports.figures.performance import performance_charts
from reports.figures.ratios import ratio_charts
from reports.figures.style import themed
from reports.figures.trend import trend_charts
from solvers.model import Problem

_OURS = re.compile(rf"([a-z]+-({'|'.join(Problem)})|trend-[a-z]+)\.(png|pdf|csv)")
_CHARTS_PER_PROCESS = 4


def charts_of(results: pd.DataFrame, common: pd.DataFrame) -> list[Chart]:
    return [
        *ratio_charts(results),
        *color_charts(results),
        *performance_charts(results),
        *trend_charts(common),
    ]


def save_charts(charts: Sequence[Chart], looks: Looks, folder: Path, cores: int) -> None:
    """Figures of an earlier run in this folder go, so that none passes for this one's."""
    folder.mkdir(exist_ok=True)
    kinds = {"ratios", "families", "size", "colors", "time", "profile", "cactus", "trend"}
    for file in folder.iterdir():
        if _OURS.fullmatch(file.name) and file.name.partition("-")[0] in kinds:
            file.unlink()
    # Forking spares each helper seconds of imports, but only Linux does it safely.
    count = max(1, min(cores, len(charts) // _CHARTS_PER_PROCESS)) if sys.platform == "linux" else 1
    shares = [(charts[part::count], looks, folder) for part in range(count)]
    helpers = [
        multiprocessing.get_context("fork").Process(target=_help, args=s, daemon=True)
        for s in shares[1:]
    ]
    for helper in helpers:
        helper.start()
    _save(*shares[0])
    for helper, share in zip(helpers, shares[1:], strict=True):
        helper.join()
        if helper.exitcode:
            _save(*share)  # here, where its error can be raised


def _help(charts: Sequence[Chart], looks: Looks, folder: Path) -> None:
    try:
        _save(charts, looks, folder)
    except BaseException:
        os._exit(1)


def _save(charts: Sequence[Chart], looks: Looks, folder: Path) -> None:
    for chart in charts:
        texts = {
            name: chart.data[name].map(cell_text)
            for name in ("instance", "family", "solver")
            if name in chart.data
        }
        chart.data.assign(**texts).to_csv(folder / f"{chart.name}.csv", index=False)
        with themed():
            figure = chart.figure(looks)
            figure.savefig(folder / f"{chart.name}.png", dpi=150)
            figure.savefig(folder / f"{chart.name}.pdf", dpi=200, metadata={"CreationDate": None})

"""The first table of a run, and its twin for the later algorithms."""

import textwrap

import numpy as np
import pandas as pd

from reports.stats.headline import (
    Measurement,
    common_population,
    later_measurements,
    paper_measurements,
)
from reports.stats.populations import failures
from reports.tables.table import Table
from reports.tables.wording import MARGIN_NOTE, mean_with_margin, span
from solvers.model.catalogue import Role, with_role

_NOTE_WIDTH = 100
_NUMERIC = ("bound", "mean", "worst", "witness", "ratio", "failed")


def headline_table(results: pd.DataFrame) -> Table:
    """Return a line for each direction of each algorithm of the paper, and of the baselines."""
    return _table("headline", "The paper's algorithms", paper_measurements(results))


def later_table(results: pd.DataFrame) -> Table:
    return _table("later", "Later algorithms and variants", later_measurements(results))


def _table(name: str, title: str, found: list[Measurement]) -> Table:
    columns = ["problem", "algorithm", "direction", *_NUMERIC]
    lines = [_line(each) for each in found]
    population = common_population(found)
    if population:
        title += f" on {population}"
    else:
        # The lines are over different instances, so each names its own.
        columns += ["population", "instances"]
        lines = [
            (*line, each.population, str(len(each.rows)))
            for line, each in zip(lines, found, strict=True)
        ]
    note = textwrap.fill(_note(found), _NOTE_WIDTH, break_on_hyphens=False)
    return Table(name, title, tuple(columns), lines, (*_NUMERIC, "instances"), note)


def _line(each: Measurement) -> tuple[str, ...]:
    rows = each.rows
    return (
        each.problem,
        each.solver,
        each.direction,
        "baseline" if each.is_baseline else each.bound,
        mean_with_margin(rows.low, rows.high, each.unit),
        _greatest(rows, each.unit),
        _greatest(each.witnesses, each.unit),
        mean_with_margin(rows.ratio_low, rows.ratio_high),
        str(failures(each.tried)),
    )


def _greatest(rows: pd.DataFrame, unit: str) -> str:
    low = rows.low.max(skipna=False)
    if np.isnan(low):
        return "-"
    return span(low, rows.high.max(skipna=False), 2) + unit


def _note(found: list[Measurement]) -> str:
    sentences = [
        "Values are colours per load L or least load L*, or else ratios to the optimum.",
        MARGIN_NOTE,
        "A witness is made to be bad.",
    ]
    if any(each.is_baseline for each in found):
        sentences.append("Only the best baseline is shown; it has no guarantee.")

    methods = _methods(found, "pc", "cut-one-link")
    if methods:
        sentences.append(
            "On pc, cut-one-link kept its greedy tree colouring "
            f"on {methods.count('greedy'):,} of {len(methods):,}."
        )
    if any(each.solver == "cut-one-link[fallback=none]" for each in found):
        sentences.append("With fallback=none, cut-one-link never uses the greedy tree colouring.")
    for name in with_role(Role.OURS):
        if any(each.solver == name for each in found):
            sentences.append(f"{name} is {Role.OURS}.")
    if "worst-ring" in _methods(found, "pc", "pack-greedy"):
        sentences.append("These rows of pack-greedy are of packing=worst-ring.")
    return " ".join(sentences)


def _methods(found: list[Measurement], problem: str, solver: str) -> list[str]:
    """Return the method that this solver names in each of its rows."""
    methods = []
    for each in found:
        if each.problem == problem and each.solver == solver:
            methods += [method for method in each.rows.method if method]
    return methods

"""The main result: the report's algorithms beside their bounds, in each bound's own unit.

The terminal, the page and the first figure all take their numbers from `measurements`.
"""

import textwrap
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from reports.ordering import by_direction
from reports.populations import main_population
from reports.rows import HOLDS, UNDECIDED, VIOLATED, WITNESSES
from reports.table import Table
from reports.wording import failures, span

# By problem: the unit of the bounds, the column that counts it, and the report's algorithms.
_ALGORITHMS = {
    "pcwpp": ("L", "load", ["greedy-coloring"]),
    "pc": ("L*", "optimal_load", ["pack-greedy", "cut-one-link", "cut-one-link[fallback=none]"]),
    "medp": ("", "", ["cut-one-link"]),
    "medpwpp": ("", "", ["greedy-selection"]),
    "mwedpwpp": ("", "", ["two-phase"]),
}
_NOTE_WIDTH = 100


class Measurement(NamedTuple):
    """One algorithm in one direction. `low` and `high` in its frames are in the bound's `unit`."""

    problem: str
    solver: str
    direction: str
    unit: str
    population: str
    rows: pd.DataFrame
    witnesses: pd.DataFrame
    tried: pd.DataFrame

    @property
    def bound(self) -> str:
        return str(self.tried.guarantee.iloc[0])


def measurements(results: pd.DataFrame) -> Iterator[Measurement]:
    """The algorithms of one problem share their instances."""
    for problem, (unit, column, solvers) in _ALGORITHMS.items():
        rows = results[(results.problem == problem) & results.solver.isin(solvers)]
        rows = rows.assign(low=rows.ratio_low, high=rows.ratio_high)
        if unit:
            # Without calls there is no load, and no colour either.
            per_load = (rows.objective / rows[column]).mask(rows.objective == 0, 1)
            rows = rows.assign(low=per_load, high=per_load)
        main, witnesses = main_population(rows), rows[rows.population == WITNESSES]
        for solver in solvers:
            for direction, tried in by_direction(main.tried[main.tried.solver == solver]):
                own = main.rows[main.rows.index.isin(tried.index)]
                alike = (witnesses.solver == solver) & (witnesses.direction == direction)
                alike &= (witnesses.guarantee == tried.guarantee.iloc[0]) & witnesses.low.notna()
                yield Measurement(
                    problem, solver, direction, unit, main.population, own, witnesses[alike], tried
                )


def headline_table(results: pd.DataFrame) -> Table:
    found = list(measurements(results))
    title, numeric = "The report's algorithms", ["bound", "mean", "worst", "witness", "ratio"]
    extra = ["population", "instances"]
    if common := common_population(found):
        title, extra = f"{title} on {common}", []
    lines = [
        (
            *(each.problem, each.solver, each.direction, each.bound),
            *_values(each),
            str(failures(each.tried)),
            *(each.population, str(len(each.rows)))[: len(extra)],
        )
        for each in found
    ]
    columns = ("problem", "algorithm", "direction", *numeric, "failed", *extra)
    note = textwrap.fill(_note(found), _NOTE_WIDTH, break_on_hyphens=False)
    return Table("headline", title, columns, lines, (*numeric, "failed", "instances"), note)


def common_population(found: list[Measurement]) -> str:
    """In words, if all measurements have the same population and count."""
    if len({(each.population, len(each.rows)) for each in found}) != 1 or found[0].rows.empty:
        return ""
    count, calls = len(found[0].rows), pd.concat([each.rows.calls for each in found])
    sizes = " to ".join(f"{size:,}" for size in sorted({calls.min(), calls.max()}))
    instances = f"{count:,} instance{'s' * (count > 1)} a direction"
    return f'{instances} of the population "{found[0].population}" ({sizes} calls)'


def _values(each: Measurement) -> Iterator[str]:
    rows, witnesses = each.rows, each.witnesses
    for low, high in (
        (rows.low.mean(skipna=False), rows.high.mean(skipna=False)),
        (rows.low.max(skipna=False), rows.high.max(skipna=False)),
        (witnesses.low.max(), witnesses.high.max()),
    ):
        yield "-" if np.isnan(low) else span(low, high, 2) + each.unit
    yield span(rows.ratio_low.mean(), rows.ratio_high.mean(), 2)


def _note(found: list[Measurement]) -> str:
    note = (
        "mean, worst and witness are in the bound's unit: colours per load L or least load L*, or "
        "else the optimum over what is served. witness: the worst of the instances made to be bad, "
        "which are in no mean. ratio: the mean ratio to the optimum."
    )
    both = [each.rows for each in found if (each.problem, each.solver) == ("pc", "cut-one-link")]
    if both and len(methods := pd.concat(both).query("method != ''").method):
        note += (
            " On pc, cut-one-link keeps a greedy tree colouring unless that is worse, here "
            f"{(methods == 'greedy').sum():,} of {len(methods):,} times; fallback=none does not."
        )
    if any((each.rows.method == "worst-ring").any() for each in found):
        note += " These rows of pack-greedy are of packing=worst-ring."
    return note


def exact_line(results: pd.DataFrame) -> str:
    """How much is proven, and by which solvers."""
    optima = results.groupby(["instance", "problem"]).proven.any()
    proved = (results.status == "optimal")[results.exact].groupby(results.solver)
    counts = ", ".join(f"{solver} {own.sum():,} of {len(own):,}" for solver, own in proved)
    return (
        f"Exact solvers: {optima.sum():,} of {len(optima):,} optima proven ({counts or 'none ran'})"
    )


def findings_line(results: pd.DataFrame) -> str:
    findings = int((results.finding != "").sum())
    held, broken, open_ = (int((results.verdict == v).sum()) for v in (HOLDS, VIOLATED, UNDECIDED))
    return (
        f"Checks: {len(results)} results, {findings} findings; "
        f"guarantees: {held:,} hold, {broken:,} violated, {open_:,} undecided"
    )

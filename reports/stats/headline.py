"""The main result: the report's algorithms and two later ones, in the units of their bounds.

The terminal, the page and the first figure all take their numbers from `measurements`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.ordering import by_direction
from reports.stats.populations import main_population

_LATER = ("shannon-coloring", "pack-shannon")
# By problem: the unit of the bounds, the column that counts it, and the algorithms.
_ALGORITHMS = {
    "pcwpp": ("L", "load", ["greedy-coloring", "shannon-coloring"]),
    "pc": (
        "L*",
        "optimal_load",
        ["pack-greedy", "cut-one-link", "cut-one-link[fallback=none]", "pack-shannon"],
    ),
    "medp": ("", "", ["cut-one-link"]),
    "medpwpp": ("", "", ["greedy-selection"]),
    "mwedpwpp": ("", "", ["two-phase"]),
}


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
    def is_later(self) -> bool:
        """Is the algorithm later than the report?"""
        return self.solver in _LATER

    @property
    def bound(self) -> str:
        """In words, such as 4L."""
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


def common_population(found: list[Measurement]) -> str:
    """In words, if all measurements have the same population and count."""
    if len({(each.population, len(each.rows)) for each in found}) != 1 or found[0].rows.empty:
        return ""
    count, calls = len(found[0].rows), pd.concat([each.rows.calls for each in found])
    sizes = " to ".join(f"{size:,}" for size in sorted({calls.min(), calls.max()}))
    instances = f"{count:,} instance{'s' * (count > 1)} a direction"
    return f'{instances} of the population "{found[0].population}" ({sizes} calls)'

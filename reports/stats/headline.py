"""The main result: the paper's algorithms and the best baselines, in the units of the bounds.

The terminal, the report and the first figure all take their numbers from here.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.ordering import by_direction, by_solver
from reports.stats.populations import Compared, main_population
from reports.stats.sharper_bounds import sharper_ratios
from solvers.model import Problem
from solvers.model.catalogue import CATALOGUE, Role, with_role

_PROBLEMS = (Problem.PCWPP, Problem.PC, Problem.MEDP, Problem.MEDPWPP, Problem.MWEDPWPP)
# The bounds of these problems are multiples of a load: its symbol, and its column.
_UNITS = {"pcwpp": ("L", "load"), "pc": ("L*", "optimal_load")}


class Measurement(NamedTuple):
    """One algorithm in one direction.

    `rows` are those in its mean, and `tried` all that it was given in that population. The
    columns `low` and `high` of each frame enclose the value in the bound's `unit`, or the ratio
    to the optimum if there is no unit.
    """

    problem: str
    solver: str
    direction: str
    unit: str
    population: str
    rows: pd.DataFrame
    witnesses: pd.DataFrame
    tried: pd.DataFrame

    @property
    def is_baseline(self) -> bool:
        return self.solver in with_role(Role.BASELINE)

    @property
    def bound(self) -> str:
        """The guarantee in words, such as 4L. A baseline has none."""
        return str(self.tried.guarantee.iloc[0])

    @property
    def sharper_bound(self) -> float:
        """The lower factor that we prove in place of the guarantee's, or NaN."""
        return float(sharper_ratios(self.tried.iloc[:1]).iloc[0])


def paper_measurements(results: pd.DataFrame) -> list[Measurement]:
    """Return the paper's algorithms, each problem followed by its best baseline."""
    return list(_measurements(results, shown_solvers(Role.PAPER), with_role(Role.BASELINE)))


def later_measurements(results: pd.DataFrame) -> list[Measurement]:
    """Return the algorithms published since the paper, our own, and variants of the paper's."""
    solvers = shown_solvers(Role.LATER, Role.OURS)
    for name, entry in CATALOGUE.items():
        if entry.later_variant:
            problem, options = entry.later_variant
            solvers[problem].append(f"{name}[{options}]")
    return list(_measurements(results, solvers, ()))


def shown_solvers(*roles: Role) -> dict[str, list[str]]:
    """Return the solvers of these roles that get a line, for each problem in the tables' order."""
    return {
        problem.value: [name for name in with_role(*roles) if problem in CATALOGUE[name].shown_on]
        for problem in _PROBLEMS
    }


def _measurements(
    results: pd.DataFrame, algorithms: Mapping[str, list[str]], baselines: Sequence[str]
) -> Iterator[Measurement]:
    """The algorithms of one problem are measured on the same instances."""
    if "own" in results:
        results = results[~results.own]  # A user's solver may have the name of a built-in one.
    for problem, solvers in algorithms.items():
        is_of_problem = results.problem == problem
        if not (is_of_problem & results.solver.isin(solvers)).any():
            continue
        rows = _in_the_bounds_unit(results[is_of_problem], problem)
        main = main_population(rows[rows.solver.isin(solvers)])
        unit = _UNITS[problem][0] if problem in _UNITS else ""
        witnesses = rows[(rows.population == WITNESSES) & rows.low.notna()]

        for solver in solvers:
            for direction, tried in by_direction(main.tried[main.tried.solver == solver]):
                in_mean = main.rows[main.rows.index.isin(tried.index)]
                alike = (witnesses.solver == solver) & (witnesses.direction == direction)
                alike &= witnesses.guarantee == tried.guarantee.iloc[0]
                own = witnesses[alike]
                yield Measurement(
                    problem, solver, direction, unit, main.population, in_mean, own, tried
                )

        best = _best_baseline(rows[rows.solver.isin(baselines)], main)
        for direction, part in by_direction(best):
            solver = part.solver.iloc[0]
            yield Measurement(
                problem, solver, direction, unit, main.population, part, part[:0], part
            )


def _in_the_bounds_unit(rows: pd.DataFrame, problem: str) -> pd.DataFrame:
    if problem not in _UNITS:
        return rows.assign(low=rows.ratio_low, high=rows.ratio_high)
    _, column = _UNITS[problem]
    per_load = rows.objective / rows[column]
    # Without calls there is no load, and no colour either.
    per_load = per_load.mask(rows.objective == 0, 1)
    return rows.assign(low=per_load, high=per_load)


def _best_baseline(baselines: pd.DataFrame, main: Compared) -> pd.DataFrame:
    """Return the rows of the baseline with the least mean ratio, over both directions.

    A baseline competes only if it has solved every instance of the means that it stands beside.
    """
    instances = set(main.rows.instance)
    solved = baselines[baselines.instance.isin(instances) & baselines.ratio_low.notna()]
    complete = [rows for _, rows in by_solver(solved) if len(rows) == len(instances)]
    return min(complete, key=lambda rows: rows.ratio_high.mean(), default=solved[:0])


def common_population(found: Sequence[Measurement]) -> str:
    """Describe the instances, or return "" if the measurements are not all over alike ones."""
    if len({(each.population, len(each.rows)) for each in found}) != 1 or found[0].rows.empty:
        return ""
    count = len(found[0].rows)
    directions = dict.fromkeys(each.direction for each in found)
    counts = " and ".join(f"{count:,} {direction}" for direction in directions)
    noun = "instance" if count == 1 else "instances"

    calls = pd.concat([each.rows.calls for each in found])
    sizes = " to ".join(f"{size:,}" for size in sorted({calls.min(), calls.max()}))
    return f'{counts} "{found[0].population}" {noun} of {sizes} calls'

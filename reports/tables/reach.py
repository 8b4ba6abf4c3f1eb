"""How far the exact solvers reach: the optima that each proves on its own, by size."""

import math
from collections.abc import Iterator

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.ordering import by_problem
from reports.stats.populations import by_population, failures, shared_instances
from reports.tables.marks import with_marks
from reports.tables.table import Table
from reports.tables.wording import share

_NOTE = (
    "A cell says how many of the optima that it tried the solver proved, and what share that is.\n"
    "It ends with the median time of all tries, or with - if half of them or more had no solution."
)


def reach_table(results: pd.DataFrame) -> Table:
    """Return a line for each problem, population and size, and a column for each solver."""
    exact = results[results.exact]
    solvers = sorted(exact.solver.unique())
    lines = []
    for problem, of_problem in by_problem(exact[exact.population != WITNESSES]):
        for population, calls, rows in _comparisons(of_problem):
            cells = [_cell(rows[rows.solver == solver]) for solver in solvers]
            lines.append((problem.value, population, calls, *cells, str(failures(rows))))
    numeric = ("calls", *solvers, "failed")
    table = Table(
        name="reach",
        title="How many optima are proven within the time limit?",
        columns=("problem", "population", *numeric),
        rows=lines,
        numeric=numeric,
        note=_NOTE,
    )
    return with_marks(table, results)


def _comparisons(of_problem: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Yield the name, the number of calls and the rows of each set of shared instances."""
    for population, of_population in by_population(of_problem):
        for calls, of_size in of_population.groupby("calls"):
            for name, rows in shared_instances(population, of_size, solved_too=False):
                yield name, str(calls), rows


def proved_in_time(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the rows with a proof within the time limit. A later proof is sound, but no success."""
    return (rows.status == "optimal") & (rows.seconds <= rows.time_limit)


def _cell(rows: pd.DataFrame) -> str:
    if rows.empty:
        return "-"
    proved = int(proved_in_time(rows).sum())
    # A solver that failed quickly must not look fast.
    seconds = rows.seconds.where(rows.objective.notna(), math.inf)
    median = seconds.median()
    time = f"{median:5.2f}s" if math.isfinite(median) else "     -"
    return f"{proved}/{len(rows)} {share(proved, len(rows)):>4} {time}"

"""How far the exact solvers reach: the optima that each proves on its own, by size."""

import math

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.ordering import by_problem
from reports.stats.populations import by_population, failures, shared_instances
from reports.tables.table import Table
from reports.tables.wording import share


def reach_table(results: pd.DataFrame) -> Table:
    """A line per problem, population and size, and a column per solver."""
    exact = results[results.exact]
    solvers = sorted(exact.solver.unique())
    lines = [
        (
            problem.value,
            name,
            str(calls),
            *(_cell(rows[rows.solver == solver]) for solver in solvers),
            str(failures(rows)),
        )
        for problem, of_problem in by_problem(exact[exact.population != WITNESSES])
        for population, of_population in by_population(of_problem)
        for calls, of_size in of_population.groupby("calls")
        for name, rows in shared_instances(population, of_size, solved_too=False)
    ]
    numeric = ("calls", *solvers, "failed")
    return Table(
        "reach",
        "Optima proven within the time limit",
        ("problem", "population", *numeric),
        lines,
        numeric,
        "Each cell: proven of tried, their share, and the median seconds of all tried.",
    )


def _cell(rows: pd.DataFrame) -> str:
    if rows.empty:
        return "-"
    # A proof that ends after the limit is sound, but no success.
    proven = int(((rows.status == "optimal") & (rows.seconds <= rows.time_limit)).sum())
    median = rows.seconds.where(rows.objective.notna(), math.inf).median()  # a failure never ends
    return f"{proven}/{len(rows)} {share(proven, len(rows)):>4} {median:5.2f}s"

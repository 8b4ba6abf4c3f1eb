"""How far the exact solvers reach: the optima that each proves on its own, by size."""

import pandas as pd

from reports.ordering import by_problem
from reports.table import Table
from reports.wording import share


def reach_table(results: pd.DataFrame) -> Table:
    exact = results[results.exact]
    solvers = sorted(exact.solver.unique())
    lines = [
        (problem.value, str(calls), *(_cell(rows[rows.solver == solver]) for solver in solvers))
        for problem, of_problem in by_problem(exact)
        for calls, rows in of_problem.groupby("calls")
    ]
    return Table(
        "reach",
        "Optima proven within the time limit",
        ("problem", "calls", *solvers),
        lines,
        ("calls", *solvers),
        "Each cell: proven of tried, their share, and the median seconds of all tried.",
    )


def _cell(rows: pd.DataFrame) -> str:
    if rows.empty:
        return "-"
    # A proof that ends after the limit is sound, but no success.
    proven = int(((rows.status == "optimal") & (rows.seconds <= rows.time_limit)).sum())
    return f"{proven}/{len(rows)} {share(proven, len(rows)):>4} {rows.seconds.median():5.2f}s"

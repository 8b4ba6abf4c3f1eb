"""The exact solvers against each other: proofs and times on the instances that all were given."""

import numpy as np
import pandas as pd

from reports.rows import WITNESSES
from reports.stats.ordering import by_problem
from reports.stats.populations import failures, on_common_instances
from reports.tables.table import Table

_SHIFT = 1.0  # seconds, so that the quickest instances do not decide the mean


def peer_table(results: pd.DataFrame) -> Table:
    """A line per problem, and a column per solver. Its population is the suite as a whole."""
    exact = results[results.exact & (results.population != WITNESSES)]
    solvers = sorted(exact.solver.unique())
    lines = []
    for problem, tried in by_problem(exact):
        if len(rows := on_common_instances(tried)):
            cells = (_cell(rows[rows.solver == solver]) for solver in solvers)
            lines.append((problem.value, str(rows.instance.nunique()), *cells, str(failures(rows))))
    numeric = ("instances", *solvers, "failed")
    note = (
        "Over all of the suite's instances that these solvers share, witnesses aside. Each cell:\n"
        "the proofs, and the geometric mean time, shifted by 1 s; no proof counts as the limit."
    )
    return Table("peers", "Proofs and times", ("problem", *numeric), lines, numeric, note)


def _cell(rows: pd.DataFrame) -> str:
    if rows.empty:
        return "-"
    proved = (rows.status == "optimal") & (rows.seconds <= rows.time_limit)
    seconds = rows.seconds.where(proved, rows.time_limit)
    return f"{proved.sum()} in {np.exp(np.log(seconds + _SHIFT).mean()) - _SHIFT:.2f} s"

"""The comparison of one solver with its rivals, for a caller in Python."""

import pandas as pd

from reports.stats.frames import rows_of
from reports.stats.repeats import by_instance
from reports.stats.rivals import comparison_frame, find_solver
from solvers.model.errors import located


def compare_solvers(frame: pd.DataFrame, focus: str) -> pd.DataFrame:
    """Compare one solver with each rival, instance by instance, as `report --focus` does.

    The result has a row for each problem, population, direction and rival. It gives the `wins`,
    `ties` and `losses`, the mean `difference` of the objectives with its 95% interval, and
    `p_holm`, from Wilcoxon's signed-rank test with Holm's correction over the rivals. A solver's
    seeds are averaged first, and a failure is a loss. docs/comparing.md lists all the columns.

    Args:
        frame: Rows from `bench.run` or `bench.load`, or a results.csv that pandas has read.
        focus: The solver, as the column `solver` names it.

    Raises:
        InputError: The frame has no such solver, or no other solver on the same instances.

    >>> import bench
    >>> instances = [dict(family="random", set=dict(rings=3, calls=30), repetitions=8)]
    >>> suite = dict(problems=["pc"], solvers=["pack-greedy", "cut-one-link"], figures=[])
    >>> frame = bench.run(suite | dict(instances=instances), out="runs/rivals")
    >>> compare_solvers(frame, "pack-greedy")[["other", "wins", "ties", "losses", "verdict"]]
              other  wins  ties  losses verdict
    0  cut-one-link     8     0       0  better
    """
    results = by_instance(rows_of(frame))
    with located("focus"):
        return comparison_frame(results, find_solver(results, focus))

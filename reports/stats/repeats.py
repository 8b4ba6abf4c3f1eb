"""Several seeds of a solver on one instance count as one instance."""

import pandas as pd

from reports.rows import HOLDS, UNDECIDED, VIOLATED

_KEY = ["instance", "problem", "solver"]
_AVERAGED = ["objective", "load", "ratio_low", "ratio_high", "seconds"]
_GRAVITY = {VIOLATED: 0, UNDECIDED: 1, HOLDS: 2, "": 3}


def by_instance(results: pd.DataFrame) -> pd.DataFrame:
    """A row per instance, problem and solver, with the means over its `seeds` and their extremes.

    If one seed failed, the row has failed. Its other columns are those of the gravest seed.
    """
    if "seeds" in results:
        return results
    low, high = results.ratio_low, results.ratio_high
    rows = results.assign(seeds=1, best_low=low, worst_low=low, worst_high=high)
    if not results["repeat"].any():
        return rows
    same = rows.groupby(_KEY, sort=False)
    is_whole = same.objective.transform("count") == same.objective.transform("size")
    gravity = rows.verdict.map(_GRAVITY).mask(rows.objective.isna(), -1)
    numbers = (
        same[_AVERAGED]
        .transform("mean")
        .assign(
            best_low=same.ratio_low.transform("min"),
            worst_low=same.ratio_low.transform("max"),
            worst_high=same.ratio_high.transform("max"),
        )
    )
    rows = rows.assign(**dict(numbers.where(is_whole)), seeds=same.objective.transform("size"))
    return rows.loc[gravity.sort_values(kind="stable").index].drop_duplicates(_KEY).sort_index()

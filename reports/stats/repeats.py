"""Several seeds of a solver on one instance count as one instance."""

import pandas as pd

from reports.rows import HOLDS, UNDECIDED, VIOLATED

_KEY = ["instance", "problem", "solver"]
_AVERAGED = ["objective", "load", "ratio_low", "ratio_high", "seconds"]
# Of several seeds, the one with the lowest rank stands for all. A failure ranks before any verdict.
_VERDICT_RANKS = {VIOLATED: 0, UNDECIDED: 1, HOLDS: 2, "": 3}
_FAILURE_RANK = -1


def by_instance(results: pd.DataFrame) -> pd.DataFrame:
    """Return one row for each instance, problem and solver, with the means over its seeds.

    If one seed failed, the row has failed, and has no means. The columns that are not averaged are
    those of the seed with the worst verdict. Four columns are added:

    - `seeds` is the number of seeds.
    - `best_low` and `worst_low` are the least and the greatest `ratio_low` of a seed.
    - `worst_high` is the greatest `ratio_high` of a seed.
    """
    if "seeds" in results:  # They have been averaged already.
        return results
    rows = results.assign(
        seeds=1,
        best_low=results.ratio_low,
        worst_low=results.ratio_low,
        worst_high=results.ratio_high,
    )
    if not results["repeat"].any():
        return rows

    # First every seed's row gets the numbers of its whole group.
    groups = rows.groupby(_KEY, sort=False)
    seed_count = groups.objective.transform("size")
    solved_count = groups.objective.transform("count")
    numbers = groups[_AVERAGED].transform("mean")
    numbers["best_low"] = groups.ratio_low.transform("min")
    numbers["worst_low"] = groups.ratio_low.transform("max")
    numbers["worst_high"] = groups.ratio_high.transform("max")
    numbers = numbers.where(solved_count == seed_count)
    if "late_seconds" in rows:  # One late seed makes the instance late.
        numbers["late_seconds"] = groups.late_seconds.transform("max")
    averaged = rows.assign(**dict(numbers), seeds=seed_count)

    # Then only the worst seed's row is kept, in its old place.
    ranks = rows.verdict.map(_VERDICT_RANKS)
    ranks = ranks.mask(rows.objective.isna(), _FAILURE_RANK)
    worst_first = averaged.loc[ranks.sort_values(kind="stable").index]
    return worst_first.drop_duplicates(_KEY).sort_index()

"""Mean ratios of groups of rows, with confidence intervals that keep unproven rows in."""

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.intervals import mean_interval


def mean_ratios(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """A mean for each problem, population, direction, solver and value of the `keys`.

    The interval runs from the lower limit for the least ratios to the upper for the greatest.
    """
    records, names = [], ["problem", "population", "direction", "solver", *keys]
    measured = rows[rows.ratio_low.notna() & (rows.population != WITNESSES)]
    for values, group in measured.groupby(names, sort=False):
        lower, upper = mean_interval(group.ratio_low)
        if not group.proven.all():
            upper = mean_interval(group.ratio_high)[1]
        numbers = {
            "instances": len(group),
            "proven": group.proven.all(),
            "ratio_low": group.ratio_low.mean(),
            "ratio_high": group.ratio_high.mean(),
            "interval_low": lower,
            "interval_high": upper,
            "median_calls": group.calls.median(),
            "median_seconds": group.seconds.median(),
        }
        records.append(dict(zip(names, values, strict=True)) | numbers)
    return pd.DataFrame(records)

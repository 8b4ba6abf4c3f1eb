"""Mean ratios of groups of rows, with confidence intervals that keep unproven rows in."""

import pandas as pd

from reports.intervals import mean_interval


def mean_ratios(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """The interval runs from the lower limit for the least ratios to the upper for the greatest."""
    records = []
    for values, group in rows[rows.ratio_low.notna()].groupby(["direction", "solver", *keys]):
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
        records.append(dict(zip(("direction", "solver", *keys), values, strict=True)) | numbers)
    return pd.DataFrame(records)

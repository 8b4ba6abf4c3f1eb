"""Mean ratios of groups of rows, with confidence intervals that keep unproven rows in."""

from typing import Any

import numpy as np
import pandas as pd

from reports.rows import WITNESSES
from reports.stats.intervals import ratio_interval

_MEASURED = ["ratio_low", "ratio_high", "proven", "calls", "seconds"]


def mean_ratios(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """Return a mean for each problem, population, direction, solver and value of the `keys`."""
    measured = rows[rows.ratio_low.notna() & (rows.population != WITNESSES)]
    names = ["problem", "population", "direction", "solver", *keys]
    # Plain arrays are many times as quick as a data frame for each group.
    columns = {name: measured[name].to_numpy() for name in _MEASURED}
    records = []
    for values, places in measured.groupby(names, sort=False).indices.items():
        group = {name: column[places] for name, column in columns.items()}
        record = dict(zip(names, values, strict=True))  # type: ignore[call-overload]
        records.append((places[0], record | _summary(group)))
    records.sort(key=lambda record: record[0])
    return pd.DataFrame([record for _, record in records])


def _summary(group: dict[str, Any]) -> dict[str, Any]:
    lower, upper = ratio_interval(group["ratio_low"], group["ratio_high"])
    return {
        "instances": len(group["proven"]),
        "proven": group["proven"].all(),
        "ratio_low": group["ratio_low"].mean(),
        "ratio_high": group["ratio_high"].mean(),
        "interval_low": lower,
        "interval_high": upper,
        "median_calls": np.median(group["calls"]),
        "median_seconds": np.median(group["seconds"]),
    }

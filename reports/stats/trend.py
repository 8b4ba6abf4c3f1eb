"""Several runs side by side: the same rows, night after night."""

from collections.abc import Iterable

import pandas as pd

# An instance that has kept its name but not its calls is another instance.
_KEY = ["instance", "calls", "total", "problem", "solver"]
_KEPT = [
    *_KEY, "population", "rings", "direction", "status", "objective", "ratio_low", "ratio_high",
    "proven", "seconds", "finding",
]  # fmt: skip


def common_rows(runs: Iterable[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    """The rows that all runs have, since a mean over other instances would be no trend.

    `runs` are labelled results, oldest first. The newest names the populations.
    """
    labelled = [
        results[_KEPT].assign(run=label, place=place) for place, (label, results) in enumerate(runs)
    ]
    rows = pd.concat(labelled[::-1], ignore_index=True)
    same = rows.groupby(_KEY)
    is_common = same.place.transform("size") == len(labelled)
    return rows.assign(population=same.population.transform("first"))[
        is_common & (len(labelled) > 1)
    ]

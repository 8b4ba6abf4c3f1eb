"""Several runs side by side: the same rows, night after night."""

from collections.abc import Iterable

import pandas as pd

from reports.means import mean_ratios
from reports.table import Table
from reports.wording import share, span

_KEY = ["instance", "problem", "solver"]
_KEPT = [*_KEY, "direction", "ratio_low", "ratio_high", "proven", "calls", "seconds", "finding"]


def common_rows(runs: Iterable[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    """The rows that all runs have, since a mean over other instances would be no trend.

    `runs` are labelled results, oldest first.
    """
    labelled = [
        results[_KEPT].assign(run=label, place=place) for place, (label, results) in enumerate(runs)
    ]
    rows = pd.concat(labelled)
    is_common = rows.groupby(_KEY).place.transform("size") == len(labelled)
    return rows[is_common & (len(labelled) > 1)]


def trend_means(common: pd.DataFrame) -> pd.DataFrame:
    return mean_ratios(common, "place", "run")


def trend_table(common: pd.DataFrame) -> Table:
    lines = [
        (
            str(rows.run.iloc[0]),
            str(len(rows)),
            share(int(rows.proven.sum()), len(rows)),
            span(rows.ratio_low.mean(), rows.ratio_high.mean()),
            f"{rows.seconds.sum():.1f}",
            str((rows.finding != "").sum()),
        )
        for _, rows in common.groupby("place")
    ]
    numeric = ("rows", "proven", "mean ratio", "seconds", "findings")
    return Table(
        "trend",
        "Runs",
        ("started", *numeric),
        lines,
        numeric,
        "Over the rows that all these runs have.",
    )

"""The runs that a trend is over."""

import pandas as pd

from reports.stats.populations import failures
from reports.tables.table import Table
from reports.tables.wording import share


def trend_table(common: pd.DataFrame) -> Table:
    """A line per run."""
    lines = [
        (
            str(rows.run.iloc[0]),
            str(len(rows)),
            str(failures(rows)),
            share(int(rows.proven.sum()), len(rows)),
            f"{rows.seconds.sum():.1f}",
            str((rows.finding != "").sum()),
        )
        for _, rows in common.groupby("place")
    ]
    numeric = ("rows", "failed", "proven", "seconds", "findings")
    note = "Over the rows that all these runs have."
    return Table("trend", "Runs", ("started", *numeric), lines, numeric, note)

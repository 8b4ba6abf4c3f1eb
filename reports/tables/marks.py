"""Marking the solvers that used several cores, and so look faster on the clock than they are."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from reports.tables.table import Table

MARK = "†"

# Processor time is well above the clock time if it passes it by this factor and these seconds. The
# seconds allow for the ticks in which the system counts the time of a child process.
_FACTOR = 1.25
_SECONDS = 0.05


def with_marks(table: Table, results: pd.DataFrame) -> Table:
    """Mark each solver of the table that used several cores in any row, and explain the mark."""
    is_well_above = results.cpu_seconds > _FACTOR * results.seconds + _SECONDS
    if not is_well_above.any():
        return table
    named = set(table.columns).union(*table.rows)
    solvers = [solver for solver in results.solver[is_well_above].unique() if solver in named]

    def marked(cells: Sequence[str]) -> list[str]:
        return [f"{cell} {MARK}" if cell in solvers else cell for cell in cells]

    notes = [table.note] if table.note else []
    for solver in solvers:
        is_its_row = results.solver == solver
        rows = results[is_its_row & is_well_above]
        notes.append(
            f"{MARK} {solver} used several cores in {len(rows)} of its {is_its_row.sum()} rows: "
            f"{rows.cpu_seconds.sum():.2f} s of processor time in {rows.seconds.sum():.2f} s."
        )
    return replace(
        table,
        columns=marked(table.columns),
        rows=[marked(row) for row in table.rows],
        numeric=marked(table.numeric),
        note="\n".join(notes),
    )

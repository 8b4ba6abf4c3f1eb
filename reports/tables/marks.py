"""Marking the solvers that had more than their share: several cores, or time beyond the limit."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from reports.tables.table import Table

_SEVERAL_CORES = "†"
_LATE = "‡"

# Processor time is well above the clock time if it passes it by this factor and these seconds. The
# seconds allow for the ticks in which the system counts the time of a child process.
_FACTOR = 1.25
_SECONDS = 0.05


def with_marks(table: Table, results: pd.DataFrame) -> Table:
    """Mark each solver of the table that did so in any row, and explain the marks."""
    used_several_cores = results.cpu_seconds > _FACTOR * results.seconds + _SECONDS
    # An exact solver is not measured by its answer, and the tables of proofs count no late one.
    was_late = results.late_seconds.notna() & ~results.exact
    table = _marked(table, results, used_several_cores, _SEVERAL_CORES, _cores_remark)
    return _marked(table, results, was_late, _LATE, _late_remark)


def without_marks(cell: str) -> str:
    return cell.removesuffix(f" {_LATE}").removesuffix(f" {_SEVERAL_CORES}")


def _cores_remark(rows: pd.DataFrame, share: str) -> str:
    return (
        f"used several cores in {share}: "
        f"{rows.cpu_seconds.sum():.2f} s of processor time in {rows.seconds.sum():.2f} s."
    )


def _late_remark(rows: pd.DataFrame, share: str) -> str:
    return f"answered after its time limit in {share}, by up to {rows.late_seconds.max():.2g} s."


def _marked(
    table: Table,
    results: pd.DataFrame,
    applies: "pd.Series[bool]",
    mark: str,
    remark: Callable[[pd.DataFrame, str], str],
) -> Table:
    if not applies.any():
        return table
    named = set(map(without_marks, set(table.columns).union(*table.rows)))
    solvers = [solver for solver in results.solver[applies].unique() if solver in named]

    def marked(cells: Sequence[str]) -> list[str]:
        return [f"{cell} {mark}" if without_marks(cell) in solvers else cell for cell in cells]

    notes = [table.note] if table.note else []
    for solver in solvers:
        is_its_row = results.solver == solver
        rows = results[is_its_row & applies]
        notes.append(
            f"{mark} {solver} {remark(rows, f'{len(rows)} of its {is_its_row.sum()} rows')}"
        )
    return replace(
        table,
        columns=marked(table.columns),
        rows=[marked(row) for row in table.rows],
        numeric=marked(table.numeric),
        note="\n".join(notes),
    )

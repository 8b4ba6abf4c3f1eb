"""Links from a number on the page to the rows behind it. history.js reads them."""

from collections.abc import Sequence
from urllib.parse import urlencode

import pandas as pd

from reports.rows import OPEN, UNDECIDED, VIOLATED
from reports.tables.marks import without_marks

FAILED = {"status": "any failure"}

# These columns of a table name a value of a column of the results.
_NAMING = {
    "algorithm": "solver",
    "solver": "solver",
    "problem": "problem",
    "direction": "direction",
    "population": "population",
}


def rows_link(instance: str | None = None, **menus: str) -> str:
    """Return the link to the rows that have these values."""
    query = dict(menus)
    if instance is not None:
        query["where"] = f"instance = {instance}"
    return f"#rows?{urlencode(query)}"


def cell_link(
    results: pd.DataFrame, columns: Sequence[str], cells: Sequence[str], column: str
) -> str:
    """Return the link of a cell that reports something amiss, or "" for any other cell."""
    line = dict(zip(columns, cells, strict=True))
    filters = _filters_of(column, line)
    if not filters:
        return ""
    for name, result_column in _NAMING.items():
        value = without_marks(line.get(name, ""))
        if result_column == "population":
            value = value.partition(", given to ")[0].partition(", solved by ")[0]
        if (results[result_column] == value).any():
            filters[result_column] = value
    return rows_link(**filters)


def _filters_of(column: str, line: dict[str, str]) -> dict[str, str]:
    cell = line[column]
    if column == "failed" and cell != "0":
        return dict(FAILED)
    if column == "verdict":
        # A theorem on an optimum has a verdict that no single row has.
        is_on_an_optimum = "mismatches" in line.get("worst seen", "")
        for verdict in (VIOLATED, UNDECIDED):
            if verdict in cell and not is_on_an_optimum:
                return {"verdict": verdict}
    is_share_below_all = column == "proven" and cell.endswith("%") and cell != "100%"
    if is_share_below_all or (column == OPEN and cell != "0"):
        return {"proof": OPEN}
    return {}

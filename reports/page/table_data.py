"""All results in a compact form for the page's explorer."""

import json
from typing import Any

import numpy as np
import pandas as pd

from reports.rows import COLUMNS

# The table shows these. The others can be filtered by, and appear on a click.
_LISTED = (
    "instance", "population", "direction", "problem", "solver", "status", "calls", "objective",
    "proof", "ratio_low", "ratio_high", "verdict", "seconds",
)  # fmt: skip
_ON_A_PHONE = ("instance", "problem", "solver", "objective", "ratio_high")
_MOST_OUTPUT = 2_000_000  # characters, in all distinct outputs together


def table_data(results: pd.DataFrame) -> str:
    """Return the columns as JSON for a script element. rows.js reads it."""
    columns = [_column(name, results[name]) for name in COLUMNS if name != "progress"]
    return safe_json(columns)


def safe_json(data: object) -> str:
    """Return JSON that is safe inside a script element."""
    text = json.dumps(data, separators=(",", ":"))
    # Without any "<", no name in the results can close the script element.
    return text.replace("<", "\\u003c")


def _column(name: str, cells: "pd.Series[Any]") -> dict[str, Any]:
    """Return a column's distinct values in order, and a code for each row.

    A code is the place of the row's value among the values, or -1 if the row has none.
    """
    if name == "output":
        cells = _shortened(cells)
    codes, values = pd.factorize(cells, sort=True)
    is_text = COLUMNS[name] in (str, bool)
    as_text = str if is_text else _number_text
    return {
        "name": name,
        "text": is_text,
        "place": _LISTED.index(name) if name in _LISTED else None,
        "onPhone": name in _ON_A_PHONE,
        "values": [as_text(value) for value in values],
        "codes": codes.tolist(),
    }


def _shortened(outputs: "pd.Series[str]") -> "pd.Series[str]":
    """If the solvers' outputs are too long for the page, keep only the end of each long one."""
    distinct = outputs.drop_duplicates()
    if distinct.str.len().sum() <= _MOST_OUTPUT:
        return outputs
    room = max(1, _MOST_OUTPUT // len(distinct))
    endings = "[see results.csv] …" + outputs.str[-room:]
    return outputs.where(outputs.str.len() <= room, endings)


def _number_text(value: float) -> str:
    if isinstance(value, int):  # A seed has more digits than a float keeps.
        return str(value)
    if np.isinf(value):
        return "∞"
    return np.format_float_positional(value, trim="-")

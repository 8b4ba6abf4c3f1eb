"""All results in a compact form for the page's explorer."""

import json

import numpy as np
import pandas as pd

from reports.rows import COLUMNS

# The table shows these. The others can be filtered by, and appear on a click.
_LISTED = (
    "instance", "population", "direction", "problem", "solver", "method", "status", "calls",
    "objective", "optimum_low", "optimum_high", "proof", "ratio_low", "ratio_high",
    "guarantee", "verdict", "seconds", "peak_mb",
)  # fmt: skip
_ORDER = [*_LISTED, *(name for name in COLUMNS if name not in (*_LISTED, "progress"))]
_MOST_OUTPUT = 2_000_000  # characters, in all rows together


def table_data(results: pd.DataFrame) -> str:
    """JSON that is safe inside a script element: each column's sorted values, and row codes."""
    columns = []
    for name in _ORDER:
        column, is_text = results[name], COLUMNS[name] in (str, bool)
        if name.startswith("ratio"):
            column = column.round(4)
        codes, values = pd.factorize(_shortened(column) if name == "output" else column, sort=True)
        columns.append(
            {
                "name": name,
                "text": is_text,
                "listed": name in _LISTED,
                "values": list(map(str if is_text else _number, values)),
                "codes": codes.tolist(),
            }
        )
    return json.dumps(columns, separators=(",", ":")).replace("<", "\\u003c")


def _shortened(outputs: "pd.Series[str]") -> "pd.Series[str]":
    distinct = outputs.drop_duplicates()
    if distinct.str.len().sum() <= _MOST_OUTPUT:
        return outputs
    room = max(1, _MOST_OUTPUT // len(distinct))
    return outputs.where(outputs.str.len() <= room, "[see results.csv] …" + outputs.str[-room:])


def _number(value: float) -> str:
    if isinstance(value, int):  # a seed has more digits than a float keeps
        return str(value)
    return "∞" if np.isinf(value) else np.format_float_positional(value, trim="-")

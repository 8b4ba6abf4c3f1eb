"""All results in a compact form for the page's table, which shows a page of them at a time."""

import json

import numpy as np
import pandas as pd

from reports.rows import COLUMNS

_ORDER = (
    "instance", "population", "direction", "problem", "solver", "method", "status", "calls",
    "objective", "optimum_low", "optimum_high", "proof", "ratio_low", "ratio_high",
    "guarantee", "verdict", "seconds",
)  # fmt: skip
_TEXTS = [name for name in _ORDER if COLUMNS[name] is str]


def table_data(results: pd.DataFrame) -> str:
    """JSON that is safe inside a script element: each column's sorted values, and row codes."""
    columns = []
    for name in _ORDER:
        column = results[name]
        if name.startswith("ratio"):
            column = column.round(4)
        codes, values = pd.factorize(column, sort=True)
        shown = list(values) if name in _TEXTS else [_number(value) for value in values]
        columns.append(
            {"name": name, "text": name in _TEXTS, "values": shown, "codes": codes.tolist()}
        )
    return json.dumps(columns, separators=(",", ":")).replace("<", "\\u003c")


def _number(value: float) -> str:
    return "∞" if np.isinf(value) else np.format_float_positional(value, trim="-")

"""results.csv as a data frame."""

from pathlib import Path
from typing import TextIO

import pandas as pd

from reports.rows import COLUMNS


def read_results(file: Path | TextIO) -> pd.DataFrame:
    """Text stays text, so that a solver called NA or 007 keeps its name."""
    plain: dict[object, type] = {str: str, int: int, bool: bool}
    types = {name: plain.get(kind, float) for name, kind in COLUMNS.items()}
    gaps = {name: [""] for name, kind in types.items() if kind is float}
    results = pd.read_csv(file, dtype=types, keep_default_na=False, na_values=gaps)
    for name in (name for name, kind in types.items() if kind is str):
        results[name] = results[name].str.removeprefix("'")  # undoes cell_text
    return results

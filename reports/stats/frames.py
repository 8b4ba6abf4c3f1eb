"""The frame that `bench.load` gives a user, who may filter it or join it to others to plot it."""

import json
from collections.abc import Iterable
from typing import TypedDict

import pandas as pd

from reports.rows import COLUMNS
from reports.stats.settings import IDLE, PREFIX, axis_value, setting_keys
from solvers.model import InputError

# The frame's `attrs` have an Origin under this key. pandas keeps that when rows are selected, and
# drops it when frames of different runs are joined.
ORIGIN = "ringbench"

_ROW_KEY = ["instance", "problem", "solver", "repeat"]
# A frame that was saved under an earlier release lacks the columns that came after this one.
_PLOTTED = list(COLUMNS)[: list(COLUMNS).index("cpu_seconds") + 1]
# These columns suffice to compare solvers, so results.csv does, as pandas reads it.
_COMPARED = [
    *_ROW_KEY, "population", "direction", "rings", "status", "exact", "verdict", "objective",
    "load", "ratio_low", "ratio_high", "seconds",
]  # fmt: skip


class Origin(TypedDict):
    """What a plot needs to know of the whole run, beyond the rows that it is given."""

    run: str
    row_counts: dict[str, dict[str, int]]  # by problem and solver
    meanings_of_zero: dict[str, dict[str, str]]  # such as "no cap", by family and parameter


def origin_of(frame: pd.DataFrame) -> Origin:
    """Return the frame's Origin, or an empty one if it has lost that."""
    unknown = Origin(run="", row_counts={}, meanings_of_zero={})
    origin: Origin = frame.attrs.get(ORIGIN, unknown)
    return origin


def row_counts(frame: pd.DataFrame) -> dict[str, dict[str, int]]:
    counts = {}
    for problem, rows in frame.groupby("problem"):
        by_solver = rows.solver.value_counts()
        counts[str(problem)] = {str(solver): int(count) for solver, count in by_solver.items()}
    return counts


def selection_remark(frame: pd.DataFrame, problem: str, solvers: list[str]) -> str:
    """Say so if the frame lacks some of the run's rows of these solvers, or else return "".

    Rows may have been chosen by their results, and a mean over those is not the population's.
    """
    of_run = origin_of(frame)["row_counts"].get(problem, {})
    of_frame = row_counts(frame)[problem]
    total = sum(of_run.get(solver, 0) for solver in solvers)
    kept = sum(of_frame.get(solver, 0) for solver in solvers)
    if kept >= total:
        return ""
    return f"Drawn from a selection: {kept:,} of the run's {total:,} rows of these solvers."


def rows_of(frame: object, columns: Iterable[str] = _COMPARED) -> pd.DataFrame:
    """Check that a user's frame has these columns and no row twice, and return its rows."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError("the results are no DataFrame; get one from bench.run or bench.load")
    _require_columns(frame, list(columns))
    if frame.empty:
        raise InputError("the frame has no rows; check how you selected them")
    rows = frame.reset_index(drop=True)
    rows.attrs = {}  # pandas would copy them in every step
    _refuse_repeated_rows(rows)
    # Runs that are joined may each have an exact solver's row on an instance.
    rows = rows.drop_duplicates(_ROW_KEY)
    whole_numbers = [name for name, kind in COLUMNS.items() if kind == int | None and name in rows]
    return rows.astype(dict.fromkeys(whole_numbers, float))


def results_of(frame: pd.DataFrame) -> pd.DataFrame:
    """Check a user's frame, and return its rows in the form that a run's own figures take."""
    rows = rows_of(frame, [*_PLOTTED, IDLE])
    given = set()
    for parameters in rows.parameters.unique():
        given.update(json.loads(parameters or "{}"))
    given.discard("direction")  # It has a column of its own.
    _require_columns(frame, [PREFIX + key for key in sorted(given)])

    results = rows.filter([*COLUMNS, IDLE, "own"])
    meanings = origin_of(frame)["meanings_of_zero"]
    settings = {}
    for key in setting_keys(rows):
        # As in a run's figures, a parameter that all instances leave at its default is not named.
        if key in given or (key == "network" and rows[PREFIX + key].notna().any()):
            settings[PREFIX + key] = _axis_values(rows, key, meanings)
    return results.assign(**settings)


def _axis_values(
    rows: pd.DataFrame, key: str, meanings: dict[str, dict[str, str]]
) -> "pd.Series[str]":
    values = []
    for family, value in zip(rows.family, rows[PREFIX + key].tolist(), strict=True):
        meaning_of_zero = meanings.get(family, {}).get(key)
        values.append(None if pd.isna(value) else axis_value(value, meaning_of_zero))
    return pd.Series(values, rows.index, object)


def _require_columns(frame: pd.DataFrame, names: list[str]) -> None:
    for name in names:
        if name not in frame.columns:
            raise InputError(
                f"the frame has no column {name!r}; select rows of the frame from bench.run or "
                "bench.load, and keep all its columns"
            )


def _refuse_repeated_rows(rows: pd.DataFrame) -> None:
    repeated = rows[rows.duplicated(_ROW_KEY) & ~rows.exact]
    if not repeated.empty:
        first = repeated.iloc[0]
        raise InputError(
            f"the frame has two rows of {first.solver} on {first.instance}, which would count "
            "twice; drop one, or change its `solver` to another name"
        )

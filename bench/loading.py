"""A run folder for a caller in Python: its rows as a data frame, and what stands behind a row.

Nothing here runs or unpickles a solver, so it is safe on a folder from someone else.
"""

import math
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from bench.core.compression import unpack
from bench.core.tasks import CERTIFIER, Result
from bench.export.results import results_in_store
from bench.export.settings import meanings_of_zero, with_all_settings
from bench.store import Store, reading
from bench.store.entries import StoredTask
from generators.formats.documents import parse_json
from generators.formats.instance_file import parse_instance
from generators.formats.solution_file import solution_from
from reports.rows import COLUMNS
from reports.stats.frames import ORIGIN, Origin, row_counts
from solvers.model import InputError, Instance, Solution
from solvers.model.errors import counted, shown

# The reports read these columns in other types than a user expects.
_TYPES: dict[object, Any] = {str: str, int | None: "Int64"}


def load(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Return the latest run in a run folder of any release, as a pandas DataFrame.

    The frame has the rows and columns of results.csv, and these columns besides:

    - `set.KEY` is the value of the generator's parameter KEY, such as `set.rings`.
    - `idle` names the parameters that have no effect on the row.
    - `own` says whether the solver is one of the user's own.
    - `folder` and `run` say where the row is stored, for `instance_of` and `solution_of`.

    A run that was interrupted, or is still going, gives the rows that it has and a warning.

    Args:
        folder: A folder that `run` wrote. It is not changed.

    >>> import bench
    >>> instances = [dict(family="random", set=dict(rings=[2, 3], calls=5))]
    >>> suite = dict(problems=["pc"], solvers=["exact"], instances=instances, figures=[])
    >>> _ = bench.run(suite, out="runs/two")
    >>> frame = load("runs/two")
    >>> frame[["solver", "status", "set.rings"]]
      solver   status  set.rings
    0  exact  optimal          2
    1  exact  optimal          3
    >>> len(instance_of(frame.iloc[1]).network.rings)
    3
    >>> len(solution_of(frame.iloc[1]).calls)
    5
    """
    path = path_of(folder)
    with reading(path) as store:
        return frame_of(results_in_store(store, store.runs()[-1]), store, path)


def instance_of(row: Any) -> Instance:
    """Return the instance that a row was solved on. `load` has an example.

    Args:
        row: A row of a frame from `run` or `load`, such as `frame.iloc[0]`.
    """
    place = _place_of(row)
    with _stored(place) as (store, _, _):
        return parse_instance(unpack(store.instance_file(place.run, place.instance)))


def solution_of(row: Any) -> Solution:
    """Return a row's verified solution, or raise InputError if it has none. `load` has an example.

    Args:
        row: A row of a frame from `run` or `load`, such as `frame.iloc[0]`.
    """
    place = _place_of(row)
    with _stored(place) as (store, task, result):
        if result.objective is None or place.solver == CERTIFIER:
            raise InputError(
                f"{place.solver} has no valid solution of {place.instance} "
                f"({result.status}: {result.message}); choose a row that has an objective"
            )
        file = store.solution_file(
            place.run, place.instance, place.problem, place.solver, place.repeat
        )
    return replace(
        solution_from(parse_json(unpack(file))),
        solver=place.solver,
        status=place.status,  # The row has withdrawn an "optimal" that another row contradicts.
        notes=result.notes,
        method=result.method,
        bound_source=result.bound_source,
        caveats=task.caveats,
    )


def path_of(folder: object) -> Path:
    """Return the path of a folder that a caller names. No shell has expanded a ~ for them."""
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise InputError(f"{shown(folder)} is no folder; give its path")
    return Path(folder).expanduser()


def frame_of(results: pd.DataFrame, store: Store, folder: Path) -> pd.DataFrame:
    """Return the results of the store's latest run in the form that `load` describes."""
    run = store.runs()[-1].number
    missing = store.missing_count(run)
    if missing:
        message = f"{folder}: the run lacks the results of {counted(missing, 'task')}"
        warnings.warn(f"{message}; running its suite again resumes it", stacklevel=3)

    types = {name: _TYPES[kind] for name, kind in COLUMNS.items() if kind in _TYPES}
    frame = with_all_settings(results[list(COLUMNS)].astype(types))
    frame = frame.assign(own=results.own, folder=str(folder.resolve()), run=run)
    frame.attrs[ORIGIN] = Origin(
        run=f"{folder.resolve()}:{run}",
        row_counts=row_counts(frame),
        meanings_of_zero=meanings_of_zero(frame),
    )
    return frame


class _Place(NamedTuple):
    """The columns that say where a row is stored, and two by which to recognise it there."""

    folder: str
    run: int
    instance: str
    problem: str
    solver: str
    repeat: int
    status: str
    objective: float


def _place_of(row: Any) -> _Place:
    if isinstance(row, pd.DataFrame):
        if len(row) != 1:
            raise InputError(f"the frame has {len(row):,} rows; choose one, as frame.iloc[0] does")
        row = row.iloc[0]
    if hasattr(row, "_asdict"):  # as the rows of `itertuples` have
        row = row._asdict()
    if not isinstance(row, pd.Series | Mapping) or any(name not in row for name in _Place._fields):
        raise InputError(
            "this is no whole row of a run; take one from the frame of bench.run or bench.load, "
            "as frame.iloc[0] does"
        )
    place = _Place(*(row[name] for name in _Place._fields))
    # SQLite would take NumPy's integers for bytes.
    return place._replace(run=int(place.run), repeat=int(place.repeat))


@contextmanager
def _stored(place: _Place) -> Iterator[tuple[Store, StoredTask, Result]]:
    """Open a row's store, and find the row's task and result in it."""
    wanted = (place.problem, place.solver, place.repeat)
    with reading(Path(place.folder)) as store:
        for task, result in store.done(place.run, place.instance):
            if (task.problem, task.solver, task.repeat) == wanted and _agrees(result, place):
                yield store, task, result
                return
    raise InputError(f"{place.folder}: no longer holds this row; load the folder again")


def _agrees(result: Result, place: _Place) -> bool:
    """Tell whether the stored result is the row's, since the folder may have been made anew."""
    if result.objective is None:
        return bool(pd.isna(place.objective))
    return math.isclose(result.objective, place.objective, rel_tol=1e-12)

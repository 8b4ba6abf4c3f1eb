"""The command `replay` runs one row of a run again, with its instance, seed and limits."""

import logging
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from tabulate import tabulate

from bench.adapters.sent_function import runnable_spec
from bench.adapters.solver_bundle import with_files_at
from bench.cli import FINDING, FINE
from bench.cli.stored_rows import find_instance, find_task
from bench.core.moving import Move
from bench.core.tasks import Task
from bench.judging.verdicts import judge_all
from bench.store import reading
from bench.store.entries import StoredInstance, StoredTask, TaskResult
from bench.workers.pool import run_alone
from reports.rows import Row
from solvers.model import InputError, Problem
from solvers.model.errors import located

_SHOWN_COLUMNS = (
    "status",
    "objective",
    "load",
    "ratio_low",
    "ratio_high",
    "verdict",
    "seconds",
    "late_seconds",
    "cpu_seconds",
    "peak_mb",
    "finding",
)

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    """Print the stored row beside the new one. The run folder is not changed."""
    folder = Path(arguments.folder)
    problem = Problem.named(arguments.problem)
    with reading(folder) as store, located(folder):
        record = store.runs()[-1]
        run = record.number
        instance = find_instance(store, run, arguments.instance)
        done = store.done(run, instance.name)
        task = find_task(done, problem, arguments.solver, arguments.repeat)
        file = store.instance_file(run, instance.name)
        spec = runnable_spec(task.spec, store.file)
        spec = with_files_at(spec, partial(_place_today, store.move(record)))

    result = run_alone(Task(task.key, file, problem.value, spec, task.seed, task.limits))

    # The new result is judged in the old one's place, beside the stored results of the others.
    done_again = [(other, result if other is task else stored) for other, stored in done]
    stored_row = _row_of(task, instance, done)
    replayed_row = _row_of(task, instance, done_again)
    _print_side_by_side(stored_row, replayed_row)
    return FINDING if replayed_row.finding else FINE


def _place_today(move: Move, path: str) -> str:
    """Return where a file of the user's solver is now, since its project may have been moved."""
    file = move.found(path)
    if file is None:
        raise InputError(
            f"the solver's file {path} is gone; put it into the run folder, a folder above it, "
            "or the current folder"
        )
    if file != Path(path):
        _log.info("using %s in place of %s", file, path)
    return str(file)


def _row_of(task: StoredTask, instance: StoredInstance, done: Sequence[TaskResult]) -> Row:
    return next(row for judged, row in judge_all(instance, done) if judged is task)


def _print_side_by_side(stored: Row, replayed: Row) -> None:
    lines = [(name, _cell(stored, name), _cell(replayed, name)) for name in _SHOWN_COLUMNS]
    print(tabulate(lines, ("", "stored", "replayed"), disable_numparse=True, maxcolwidths=45))
    if stored.caveats:
        print(f"\nCaveats: {stored.caveats}")
    if stored.output:
        print(f"\nIts output, stored:\n{stored.output}")
    if replayed.output:
        print(f"\nIts output, replayed:\n{replayed.output}")


def _cell(row: Row, column: str) -> str:
    value = getattr(row, column)
    return "-" if value in (None, "") else str(value)

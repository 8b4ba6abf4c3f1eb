"""`replay`: run one row of a run again, with its instance, seed and limits, and judge it."""

from argparse import Namespace
from pathlib import Path

from tabulate import tabulate

from bench.cli import FINDING, FINE
from bench.core.tasks import Task
from bench.judging.verdicts import judge_all
from bench.store import reading
from bench.workers.pool import run_alone
from solvers.model import Problem
from solvers.model.errors import located, unknown

_SHOWN = (
    "status",
    "objective",
    "load",
    "ratio_low",
    "ratio_high",
    "verdict",
    "seconds",
    "peak_mb",
    "finding",
)


def main(arguments: Namespace) -> int:
    """Print the stored row beside the new one."""
    folder, problem = Path(arguments.folder), Problem.named(arguments.problem)
    with reading(folder) as store, located(folder):
        run = store.runs()[-1].number
        instance = next((i for i in store.instances(run) if i.name == arguments.instance), None)
        if instance is None:
            raise unknown("instance", arguments.instance, (i.name for i in store.instances(run)))
        done = store.done(run, instance.name)
        tasks = {
            task.solver: task
            for task, _ in done
            if task.problem is problem and task.repeat == arguments.repeat
        }
        if arguments.solver not in tasks:
            raise unknown(f"solver of {problem}", arguments.solver, tasks)
        task, file = tasks[arguments.solver], store.instance_file(run, instance.name)

    result = run_alone(Task(task.key, file, problem.value, task.spec, task.seed, task.limits))
    again = [(other, result if other is task else stored) for other, stored in done]
    old, new = (row for each in (done, again) for t, row in judge_all(instance, each) if t is task)
    rows = [(field, *(_text(getattr(row, field)) for row in (old, new))) for field in _SHOWN]
    print(tabulate(rows, ("", "stored", "replayed"), disable_numparse=True, maxcolwidths=45))
    for name, row in (("stored", old), ("replayed", new)):
        if row.output:
            print(f"\nIts output, {name}:\n{row.output}")
    return FINDING if new.finding else FINE


def _text(value: object) -> str:
    return "-" if value in (None, "") else str(value)

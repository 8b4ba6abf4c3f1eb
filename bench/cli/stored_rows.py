"""Finding the row of a run that a command's arguments name."""

from collections.abc import Sequence

from bench.adapters.options import is_same_label
from bench.store import Store
from bench.store.entries import StoredInstance, StoredTask, TaskResult
from solvers.model import InputError, Problem
from solvers.model.errors import unknown


def find_instance(store: Store, run: int, name: str) -> StoredInstance:
    """Return the run's instance of this name, or raise InputError."""
    other_names = []
    for instance in store.instances(run):
        if instance.name == name:
            return instance
        other_names.append(instance.name)
    raise unknown("instance", name, other_names)


def find_task(done: Sequence[TaskResult], problem: Problem, solver: str, repeat: int) -> StoredTask:
    """Return one of an instance's finished tasks, or raise InputError."""
    done = [(task, result) for task, result in done if not task.added_as]
    by_solver = {
        task.solver: task for task, _ in done if task.problem is problem and task.repeat == repeat
    }
    if not by_solver:
        raise _no_such_rows(done, problem, repeat)
    if solver in by_solver:
        return by_solver[solver]
    for label, task in by_solver.items():
        if is_same_label(label, solver):
            return task
    raise unknown(f"solver of {problem}", solver, by_solver)


def _no_such_rows(done: Sequence[TaskResult], problem: Problem, repeat: int) -> InputError:
    repeats = [task.repeat for task, _ in done if task.problem is problem]
    if repeats:
        return InputError(f"--repeat: {repeat} is not stored; the highest is {max(repeats)}")
    problems = dict.fromkeys(task.problem for task, _ in done if task.listed)
    if problems:
        return InputError(f"the instance has no row of {problem}; use one of {', '.join(problems)}")
    return InputError("the instance has no rows yet; let the run finish")

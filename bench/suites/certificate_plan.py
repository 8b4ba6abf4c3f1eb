"""The tasks that certify a run's optima, which can be planned only once those are known."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from bench.core.fingerprint import PROJECT_ROOT, code_digest, digest
from bench.core.tasks import CERTIFIER
from bench.store import Store
from bench.store.entries import StoredTask
from solvers.model import Problem


def certificate_tasks(store: Store, run: int, seconds: float) -> Iterator[tuple[str, StoredTask]]:
    """Yield the tasks that certify the best values, each with the name of its instance.

    A problem gets such a task if it has a solution, and if the suite lists a solver for it that
    can prove optima. The task has that solver's memory limit, and `seconds` as its time limit.
    It names the task with the tightest bound, whose argument it starts from.
    """
    code = code_digest(PROJECT_ROOT, ["bench.workers.certifying"])
    for instance in store.instances(run):
        objectives = defaultdict(list)
        proving_tasks: dict[Problem, StoredTask] = {}
        bounds = defaultdict(list)
        for task, result in store.done(run, instance.name):
            if result.objective is not None:
                objectives[task.problem].append(result.objective)
            if task.proves and task.listed:
                proving_tasks[task.problem] = task
            if task.proves and result.bound is not None and _has_argument(store, task):
                bounds[task.problem].append((result.bound, task.key))

        for problem, proving_task in proving_tasks.items():
            values = objectives[problem]
            if not values:
                continue
            best = max(values) if problem.maximises else min(values)
            tightest = min if problem.maximises else max
            _, argued_by = tightest(bounds[problem], default=(None, None))
            spec = {"name": CERTIFIER, "value": str(best), "argued_by": argued_by}
            limits = replace(proving_task.limits, time=seconds)
            certifying_task = StoredTask(
                key=digest(instance.content, problem, code, spec, seconds, limits.memory),
                problem=problem,
                solver=CERTIFIER,
                spec=spec,
                proves=True,
                listed=False,
                seed=0,
                limits=limits,
                guarantee=None,
            )
            yield instance.name, certifying_task


def _has_argument(store: Store, task: StoredTask) -> bool:
    """Say whether the file beside the task's result is an argument; see `Result.imports`."""
    is_built_in = set(task.spec) == {"name"}
    return is_built_in and bool(store.imports(task.key))

"""The steps of a run: plan a suite, solve what the store lacks, and certify the optima.

The command `run` and the function `bench.run` both take these steps. They differ only in how they
show the results.
"""

import logging
import math
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import replace
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

from bench.adapters.sent_function import SentFunction, runnable_spec
from bench.core.system import core_count
from bench.core.tasks import CERTIFIER, Task
from bench.export.files import export_instances
from bench.progress import with_progress
from bench.store import Store, writing
from bench.store.provenance import provenance
from bench.suites.certificate_plan import certificate_tasks
from bench.suites.plan import plan
from bench.suites.reader import Suite, suite_from
from bench.workers.pool import Pool, completed, local_workers
from bench.workers.supervisor import Worker
from solvers.model import InputError

_log = logging.getLogger(__name__)


@contextmanager
def finished_run(
    given_suite: object,
    *,
    out: Path | None,
    jobs: int | None,
    seed: int | None,
    scheduler: str | None,
    again: Sequence[str] | None,
    early_workers: Sequence[Worker] = (),
) -> Iterator[tuple[Store, Path]]:
    """Run a suite, and give its store and its folder, which stays locked until the block ends.

    `again` names the solvers whose rows are solved anew, and an empty list stands for all.
    `early_workers` have been started already, and the run uses them before it starts others.
    """
    started = time.monotonic()
    suite = suite_from(given_suite)
    if seed is not None:
        suite = replace(suite, seed=seed)
    folder = out or Path("runs", suite.name)
    deadline = started + (suite.budget or math.inf)
    # With `again`, the same command would start over.
    advice = "the same command resumes"
    if again is not None:
        advice = "the same command without --again resumes"

    with writing(folder) as store:
        with _workers(suite, jobs, scheduler, early_workers, is_new=not store.runs()) as pool:
            _keep_functions(store, suite)
            origin = provenance(pool.width, scheduler)
            run = store.begin_run(suite.resolved(), origin, plan(suite, store.imports), again=again)
            _warn_of_missing_proofs(suite)
            export_instances(store, run, folder)
            try:
                _solve(store, run, pool, deadline, advice)
                if suite.certify and any(adapter.proves for adapter in suite.adapters):
                    _certify(store, run, pool, suite.certify)
            except KeyboardInterrupt:
                _log.warning("results so far are stored; %s", advice)
                raise
        store.finish_run(run)
        yield store, folder


def _workers(
    suite: Suite, jobs: int | None, scheduler: str | None, early: Sequence[Worker], is_new: bool
) -> AbstractContextManager[Pool]:
    if scheduler is None:
        width = jobs or core_count()
        # In a new folder there is sure to be work, so the workers start during planning.
        at_once = 0
        if is_new:
            tasks = sum(instance_set.task_count for instance_set in suite.instance_sets)
            at_once = min(width, tasks, core_count())
        return local_workers(width, at_once=at_once, started=early)

    if jobs:
        raise InputError("--jobs: a cluster runs a task per Dask thread; leave --jobs out")
    if find_spec("distributed") is None:
        raise InputError("--scheduler: needs Dask; install it with pip install '.[cluster]'")
    from bench.workers.cluster import cluster_workers

    return cluster_workers(scheduler, suite.adapters)


def _keep_functions(store: Store, suite: Suite) -> None:
    """Store the pickled functions before the plan, so that no task names one that is missing."""
    files = {adapter.file for adapter in suite.adapters if isinstance(adapter, SentFunction)}
    for file in files:
        store.add_file(file)


def _solve(store: Store, run: int, pool: Pool, deadline: float, advice: str) -> None:
    total = store.task_count(run)
    pending = store.pending_count(run)
    _log.info("%d tasks: %d to solve, %d reused", total, pending, total - pending)
    tasks = _until(deadline, _runnable(store.pending(run), store), pool, advice)
    _work_off(tasks, pending, "solving", store, run, pool)


def _runnable(tasks: Iterable[Task], store: Store) -> Iterator[Task]:
    """Add its pickle to each task of a function. The tasks of one function share a single copy."""
    pickles = {}
    for task in tasks:
        if "pickle" not in task.solver:
            yield task
            continue
        name = task.solver["pickle"]
        if name not in pickles:
            pickles[name] = runnable_spec({"pickle": name}, store.file)
        yield replace(task, solver=task.solver | pickles[name])


def _certify(store: Store, run: int, pool: Pool, seconds: float) -> None:
    # Some tasks may still be pending, because the time budget was spent.
    left_over = store.pending_count(run)
    store.add_tasks(run, certificate_tasks(store, run, seconds))
    count = store.pending_count(run) - left_over
    tasks = (task for task in store.pending(run) if task.solver["name"] == CERTIFIER)
    argued = (_with_argument(task, store) for task in tasks)
    _work_off(argued, count, "certifying", store, run, pool)


def _with_argument(task: Task, store: Store) -> Task:
    key = task.solver["argued_by"]
    return task if key is None else replace(task, argument=store.imports(key))


def _work_off(
    tasks: Iterable[Task], count: int, what: str, store: Store, run: int, pool: Pool
) -> None:
    # A notebook keeps an interrupt's traceback alive, and with it a bar that nobody has closed.
    with closing(with_progress(completed(tasks, pool), count, what)) as results:
        for task, result in results:
            store.add_result(run, task.key, result)


def _until(deadline: float, tasks: Iterable[Task], pool: Pool, advice: str) -> Iterator[Task]:
    """Stop only between instances, so that no result lacks the optimum that it is judged by."""
    for _, of_instance in groupby(tasks, key=lambda task: task.instance):
        if time.monotonic() > deadline + pool.waited:
            _log.warning("the suite's time budget is spent; %s", advice)
            return
        yield from of_instance


def _warn_of_missing_proofs(suite: Suite) -> None:
    unproven: list[str] = []
    for instance_set in suite.instance_sets:
        provers = [adapter for adapter in instance_set.adapters if adapter.proves]
        for problem in instance_set.problems:
            is_proven = any(problem in adapter.problems for adapter in provers)
            if not is_proven and problem not in unproven:
                unproven.append(problem)
    if unproven:
        _log.warning(
            "no solver proves optima for %s, so ratios stay intervals; add exact to solvers",
            ", ".join(unproven),
        )

"""`run`: suite -> instances -> solutions -> verified -> stored -> judged -> report."""

import logging
import math
import time
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

from bench.cli import FINDING
from bench.cli.progress import with_progress
from bench.core.tasks import CERTIFIER, Task
from bench.export.files import export_instances
from bench.store import Store, writing
from bench.store.provenance import provenance
from bench.suites.certificate_plan import certificate_tasks
from bench.suites.plan import plan
from bench.suites.reader import Suite, read_suite
from bench.workers.pool import Pool, completed, core_count, local_workers
from bench.workers.supervisor import start_python
from solvers.model import InputError

_MOST_TASKS_REPORTED_IN_PLACE = 5000

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    """Plan the suite, solve what the store lacks, and report."""
    started, suite = time.monotonic(), read_suite(arguments.suite)
    if arguments.seed is not None:
        suite = replace(suite, seed=arguments.seed)
    folder = Path(arguments.out or Path("runs", suite.name))
    with writing(folder) as store:
        with _workers(arguments, suite, is_new=not store.runs()) as pool:
            origin = provenance(pool.width, arguments.scheduler)
            run = store.begin_run(suite.resolved(), origin, plan(suite, store.imports))
            _warn_of_missing_proofs(suite)
            export_instances(store, run, folder)
            total, pending = store.task_count(run), store.pending_count(run)
            _log.info("%d tasks: %d to solve, %d reused", total, pending, total - pending)
            deadline = started + (suite.budget or math.inf)
            _work_off(
                _until(deadline, store.pending(run), pool), pending, "solving", store, run, pool
            )
            if suite.certify and any(a.proves for s in suite.instance_sets for a in s.adapters):
                left = store.pending_count(run)
                store.add_tasks(run, certificate_tasks(store, run, suite.certify))
                tasks = (task for task in store.pending(run) if task.solver["name"] == CERTIFIER)
                _work_off(tasks, store.pending_count(run) - left, "certifying", store, run, pool)
        store.finish_run(run)
        if total <= _MOST_TASKS_REPORTED_IN_PLACE:
            from bench.cli.commands.report import publish  # pandas is not needed until now

            return publish(store, folder)
        return _publish_in_a_child(folder)


def _workers(arguments: Namespace, suite: Suite, is_new: bool) -> AbstractContextManager[Pool]:
    """In a new folder there is sure to be work, so the workers start during planning."""
    if arguments.scheduler is None:
        jobs, tasks = arguments.jobs or core_count(), sum(s.task_count for s in suite.instance_sets)
        return local_workers(jobs, at_once=min(jobs, tasks, core_count()) * is_new)
    if arguments.jobs:
        raise InputError("--jobs: a cluster runs a task per Dask thread; leave --jobs out")
    if find_spec("distributed") is None:
        raise InputError("--scheduler: needs Dask; install it with pip install '.[cluster]'")
    from bench.workers.cluster import cluster_workers

    adapters = [adapter for each in suite.instance_sets for adapter in each.adapters]
    return cluster_workers(arguments.scheduler, adapters)


def _work_off(
    tasks: Iterable[Task], count: int, what: str, store: Store, run: int, pool: Pool
) -> None:
    try:
        for task, result in with_progress(completed(tasks, pool), count, what):
            store.add_result(run, task.key, result)
    except KeyboardInterrupt:
        _log.warning("results so far are stored; the same command resumes")
        raise


def _until(deadline: float, tasks: Iterable[Task], pool: Pool) -> Iterator[Task]:
    """Stops between instances, so that no result lacks the optimum that it is judged by."""
    for _, of_instance in groupby(tasks, key=lambda task: task.instance):
        if time.monotonic() > deadline + pool.waited:
            _log.warning("the suite's time budget is spent; the same command resumes")
            return
        yield from of_instance


def _publish_in_a_child(folder: Path) -> int:
    """Tables hold a whole run in memory, which the process that runs the tasks never does."""
    code = f"from bench.cli import main; sys.exit(main(['report', '--', {str(folder)!r}]))"
    with start_python(code) as child:
        try:
            return FINDING if child.wait() < 0 else child.returncode
        finally:
            child.terminate()


def _warn_of_missing_proofs(suite: Suite) -> None:
    unproven = {
        problem.value: None
        for each in suite.instance_sets
        for problem in each.problems
        if not any(adapter.proves and problem in adapter.problems for adapter in each.adapters)
    }
    if unproven:
        _log.warning(
            "no solver proves optima for %s, so ratios stay intervals; add exact to solvers",
            ", ".join(unproven),
        )

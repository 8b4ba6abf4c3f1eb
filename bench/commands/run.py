"""`run`: suite -> instances -> solutions -> verified -> stored -> judged -> report."""

import logging
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from bench.commands.report import publish
from bench.export import export_instances
from bench.plan import plan
from bench.progress import with_progress
from bench.provenance import provenance
from bench.store import Store, writing
from bench.suite import Suite, read_suite
from bench.workers.pool import completed, core_count, local_workers

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    suite = read_suite(arguments.suite)
    if arguments.seed is not None:
        suite = replace(suite, seed=arguments.seed)
    folder = Path(arguments.out or Path("runs", suite.name))
    jobs = arguments.jobs or core_count()
    with writing(folder) as store:
        run = store.begin_run(suite.resolved(), provenance(jobs), plan(suite))
        _warn_of_missing_proofs(suite)
        export_instances(store, run, folder)
        _solve_pending(store, run, jobs)
        store.finish_run(run)
        return publish(store, run, folder)


def _solve_pending(store: Store, run: int, jobs: int) -> None:
    total, pending = store.task_count(run), store.pending_count(run)
    _log.info("%d tasks: %d to solve, %d reused", total, pending, total - pending)
    with local_workers(jobs) as submit:
        results = completed(store.pending(run), submit, lambda: 2 * jobs)
        for task, result in with_progress(results, pending, "solving"):
            store.add_result(run, task.key, result)


def _warn_of_missing_proofs(suite: Suite) -> None:
    unproven = {
        problem.value: None
        for group in suite.groups
        for problem in group.problems
        if not any(entrant.proves and problem in entrant.problems for entrant in group.entrants)
    }
    if unproven:
        _log.warning(
            "no solver proves optima for %s, so ratios stay intervals; add exact to solvers",
            ", ".join(unproven),
        )

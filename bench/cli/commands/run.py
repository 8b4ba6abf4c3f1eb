"""`run`: solve a suite as bench/running.py does, and print the report."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bench.cli import FINDING
from bench.core.start_up import load
from bench.core.system import start_python, visible_cores
from bench.workers.supervisor import Worker

_MOST_TASKS_REPORTED_IN_PLACE = 5000


def main(arguments: Namespace) -> int:
    with _early_workers(arguments) as early_workers:
        load("bench.running")
        return _run(arguments, early_workers)


@contextmanager
def _early_workers(arguments: Namespace) -> Iterator[list[Worker]]:
    """Start a worker now, if it can load its libraries on a spare core while we load ours."""
    if arguments.scheduler or visible_cores() == 1 or "bench.running" in sys.modules:
        yield []
        return
    worker = Worker()
    try:
        yield [worker]
    finally:
        worker.stop()


def _run(arguments: Namespace, early_workers: list[Worker]) -> int:
    from bench.running import finished_run

    with finished_run(
        arguments.suite,
        out=Path(arguments.out) if arguments.out else None,
        jobs=arguments.jobs,
        seed=arguments.seed,
        scheduler=arguments.scheduler,
        again=arguments.again,
        early_workers=early_workers,
    ) as (store, folder):
        if store.task_count(store.runs()[-1].number) > _MOST_TASKS_REPORTED_IN_PLACE:
            return _publish_in_a_child(folder)
        from bench.cli.commands.report import publish  # pandas is not needed until now

        return publish(store, folder)


def _publish_in_a_child(folder: Path) -> int:
    """Report in another process, since the tables hold a whole run in memory."""
    code = f"from bench.cli import main; sys.exit(main(['report', '--', {str(folder)!r}]))"
    with start_python(code) as child:
        try:
            was_killed = child.wait() < 0
            return FINDING if was_killed else child.returncode
        finally:
            child.terminate()

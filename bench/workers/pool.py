"""Many tasks over a few workers."""

import os
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import Protocol

from bench.entrants import is_built_in
from bench.tasks import Limits, Result, Task
from bench.workers.execution import execute
from bench.workers.supervisor import Done, Job, Work, Worker


class Pool(Protocol):
    @property
    def width(self) -> int:
        """How many tasks can run at once, for now."""

    def submit(self, task: Task) -> "Future[Result]": ...

    def result(self, future: "Future[Result]") -> Result: ...


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Crew:
    """Workers for any number of threads: an idle one if there is one, otherwise a new one.

    Two of the user's own solvers never share a worker, where one could get the other's modules.
    """

    def __init__(self) -> None:
        self._busy: set[Worker] = set()
        self._idle_since: dict[Worker, float] = {}
        self._lock = threading.Lock()
        self._dismissed = False

    def run(self, task: Task) -> Result:
        own_solver = "" if is_built_in(task.solver) else task.solver["name"]
        return self.call(execute, task, task.limits, own_solver)

    def call(
        self, function: Work[Job, Done], job: Job, limits: Limits, own_solver: str = ""
    ) -> Done | Result:
        with self._lock:
            if self._dismissed:
                raise RuntimeError("the workers have been dismissed")
            idle = list(reversed(self._idle_since))
            fitting = [w for wanted in (own_solver, "") for w in idle if w.own_solver == wanted]
            worker = next(iter(fitting if own_solver else idle), None) or Worker()
            worker.own_solver = own_solver or worker.own_solver
            self._idle_since.pop(worker, None)
            self._busy.add(worker)
        result = worker.call(function, job, limits)
        with self._lock:
            self._busy.remove(worker)
            if not worker.stopped:
                self._idle_since[worker] = time.monotonic()
        return result

    def retire_idle(self, seconds: float) -> None:
        with self._lock:
            for worker, since in list(self._idle_since.items()):
                if time.monotonic() - since > seconds:
                    del self._idle_since[worker]
                    worker.stop()

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            workers = [*self._busy, *self._idle_since]
        for worker in workers:
            worker.stop()


class _LocalPool:
    def __init__(self, width: int) -> None:
        self.width, self.crew, self.threads = width, Crew(), ThreadPoolExecutor(width)

    def submit(self, task: Task) -> "Future[Result]":
        return self.threads.submit(self.crew.run, task)

    def result(self, future: "Future[Result]") -> Result:
        return future.result()


@contextmanager
def local_workers(jobs: int) -> Iterator[Pool]:
    pool = _LocalPool(jobs)
    with pool.threads:
        try:
            yield pool
        finally:
            pool.crew.dismiss()


def run_alone(task: Task) -> Result:
    with local_workers(1) as pool:
        return pool.result(pool.submit(task))


def completed(tasks: Iterable[Task], pool: Pool) -> Iterator[tuple[Task, Result]]:
    """Results as they arrive. Few tasks are under way at a time, so memory stays flat."""
    waiting = iter(tasks)
    running: dict[Future[Result], Task] = {}
    while True:
        room = max(2 * pool.width - len(running), 0)
        running |= {pool.submit(task): task for task in islice(waiting, room)}
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), pool.result(future)

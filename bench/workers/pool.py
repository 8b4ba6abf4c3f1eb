"""Many tasks over a few workers."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from itertools import islice
from typing import Protocol

from bench.adapters.adapter import is_built_in
from bench.core.tasks import Limits, Result, Task
from bench.workers.execution import execute
from bench.workers.supervisor import Job, Output, Work, Worker


class Pool(Protocol):
    """Workers on this machine or on a cluster."""

    @property
    def width(self) -> int:
        """How many tasks can run at once, for now."""

    @property
    def waited(self) -> float:
        """The seconds so far in which there was no worker at all."""

    def submit(self, task: Task) -> "Future[Result]":
        """Start a task, or queue it."""

    def result(self, future: "Future[Result]") -> Result:
        """Of a future that `submit` gave."""


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerSet:
    """Workers for any number of threads: an idle one if there is one, otherwise a new one.

    Two of the user's own solvers never share a worker, where one could get the other's modules.
    """

    def __init__(self) -> None:
        self._busy: set[Worker] = set()
        self._idle_since: dict[Worker, float] = {}
        self._lock = threading.Lock()
        self._stopped = False

    def run(self, task: Task) -> Result:
        """Solve and verify one task."""
        own_solver = "" if is_built_in(task.solver) else task.solver["name"]
        return self.call(execute, task, task.limits, own_solver)

    def call(
        self, function: Work[Job, Output], job: Job, limits: Limits, own_solver: str = ""
    ) -> Output | Result:
        """Any function in a worker, as `Worker.call` does it."""
        with self._lock:
            if self._stopped:
                raise RuntimeError("the workers have been stopped")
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

    def start(self, count: int) -> None:
        """So many workers, which load their libraries while the caller does other things."""
        with self._lock:
            self._idle_since |= {Worker(): time.monotonic() for _ in range(count)}

    def latest(self) -> Result | None:
        """The last verified solution of a solver that is still running."""
        with self._lock:
            return next((worker.latest for worker in self._busy if worker.latest), None)

    def stop_idle(self, seconds: float) -> None:
        """End the workers that have been idle for longer than this."""
        with self._lock:
            for worker, since in list(self._idle_since.items()):
                if time.monotonic() - since > seconds:
                    del self._idle_since[worker]
                    worker.stop()

    def close(self) -> None:
        """End every worker, busy or not, and start no more."""
        with self._lock:
            self._stopped = True
            workers = [*self._busy, *self._idle_since]
        for worker in workers:
            worker.stop()


class _LocalPool:
    waited = 0.0

    def __init__(self, width: int) -> None:
        self.width, self.worker_set, self.threads = width, WorkerSet(), ThreadPoolExecutor(width)

    def submit(self, task: Task) -> "Future[Result]":
        return self.threads.submit(self.worker_set.run, task)

    def result(self, future: "Future[Result]") -> Result:
        return future.result()


@contextmanager
def local_workers(jobs: int, at_once: int = 0) -> Iterator[Pool]:
    """A pool on this machine. Its processes end with the block. `at_once` of them start now."""
    pool = _LocalPool(jobs)
    with pool.threads, closing(pool.worker_set):
        pool.worker_set.start(at_once)
        yield pool


def run_alone(task: Task, on_interrupt: Callable[[Result], None] = lambda result: None) -> Result:
    """One task, in a worker of its own. After Ctrl-C, `on_interrupt` gets any solution so far."""
    pool = _LocalPool(1)
    with pool.threads, closing(pool.worker_set):
        try:
            return pool.submit(task).result()
        except KeyboardInterrupt:
            if latest := pool.worker_set.latest():
                on_interrupt(latest)
            raise


def completed(tasks: Iterable[Task], pool: Pool) -> Iterator[tuple[Task, Result]]:
    """Results as they arrive. Few tasks are under way at a time, so memory stays flat."""
    waiting = iter(tasks)
    running: dict[Future[Result], Task] = {}
    while True:
        room = max(2 * pool.width - len(running), 0)
        running |= {pool.submit(task): task for task in islice(waiting, room)}
        if not running:
            return
        for future in wait(running, 1, FIRST_COMPLETED).done:
            yield running.pop(future), pool.result(future)

"""Sharing many tasks among a few workers.

Each task under way has a thread, which does nothing but supervise a worker process.
"""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Protocol

from bench.adapters.adapter import is_built_in
from bench.adapters.declaration import without_options
from bench.core.fingerprint import digest
from bench.core.tasks import SECONDS_TO_PRINT, Limits, Result, Task
from bench.workers.execution import execute
from bench.workers.fresh import execute_fresh
from bench.workers.supervisor import Job, Output, Work, Worker
from solvers.model.interruptible import result_of

# One task runs and another waits, so that no worker is idle while a result is being stored.
_TASKS_PER_WORKER = 2
_SECONDS_TO_STOP_A_PROGRAM = 5.0


class Pool(Protocol):
    """Workers on this machine or on a cluster."""

    @property
    def width(self) -> int:
        """The number of tasks that can run at once. On a cluster it may change."""

    @property
    def waited(self) -> float:
        """The seconds so far in which there was no worker at all."""

    def submit(self, task: Task) -> "Future[Result]":
        """Start a task, or queue it."""

    def result(self, future: "Future[Result]") -> Result:
        """Wait for a future that `submit` returned, and return its result."""


class WorkerSet:
    """Workers for any number of threads. A call takes an idle one, or else starts a new one.

    The lock guards the two collections and `_is_closed`. It is never held while a job runs.
    """

    def __init__(self) -> None:
        self._busy: set[Worker] = set()
        self._idle_since: dict[Worker, float] = {}
        self._is_closed = False
        self._lock = threading.Lock()

    def run(self, task: Task) -> Result:
        """Solve and verify one task."""
        if is_built_in(task.solver):
            return self.call(execute, task, task.limits)
        if "command" in task.solver:
            # The worker stops a program itself, and must not be killed before it has done so.
            seconds = task.limits.time + SECONDS_TO_PRINT + _SECONDS_TO_STOP_A_PROGRAM
            return self.call(execute, task, replace(task.limits, time=seconds))
        # A program starts anew for each task, so only a function needs help to start fresh.
        # The points of a grid share their workers, or each would keep its own in memory.
        function = digest(without_options(task.solver) | {"pickled": None})
        return self.call(execute_fresh, task, task.limits, function)

    def call(
        self,
        function: Work[Job, Output],
        job: Job,
        limits: Limits,
        own_solver: str = "",
    ) -> Output | Result:
        """Run any function in a worker, as `Worker.call` does.

        `own_solver` stands for the user's own function that it will load, if any.
        """
        # A worker starts and becomes busy under one hold of the lock. So `close` either sees the
        # worker and stops it, or comes first and prevents it.
        with self._lock:
            if self._is_closed:
                raise RuntimeError("the workers have been stopped")
            worker = self._idle_worker_for(own_solver) or Worker()
            worker.own_solver = own_solver
            self._idle_since.pop(worker, None)
            self._busy.add(worker)

        result = worker.call(function, job, limits)

        with self._lock:
            self._busy.remove(worker)
            if not worker.stopped:
                self._idle_since[worker] = time.monotonic()
        return result

    def add(self, worker: Worker) -> None:
        """Take over a new worker, which loads its libraries while the caller does other things."""
        with self._lock:
            self._idle_since[worker] = time.monotonic()

    def latest(self) -> Result | None:
        """Return the last verified solution of a solver that is still running, if there is one."""
        with self._lock:
            for worker in self._busy:
                if worker.latest:
                    return worker.latest
        return None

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
            self._is_closed = True
            workers = [*self._busy, *self._idle_since]
        for worker in workers:
            worker.stop()

    def _idle_worker_for(self, own_solver: str) -> Worker | None:
        """Return the worker that became idle last, among those that may run this solver.

        A user's function shares its workers with no other solver. It would otherwise start from
        what that one has left, such as a module of the same name as one of its own.
        """
        idle = list(reversed(self._idle_since))
        with_this_solver = [worker for worker in idle if worker.own_solver == own_solver]
        unused = [worker for worker in idle if worker.own_solver is None]
        return next(iter(with_this_solver + unused), None)


class _LocalPool:
    """The `Pool` of this machine."""

    waited = 0.0

    def __init__(self, width: int) -> None:
        self.width = width
        self.worker_set = WorkerSet()
        self.threads = ThreadPoolExecutor(width)

    def submit(self, task: Task) -> "Future[Result]":
        return self.threads.submit(self.worker_set.run, task)

    def result(self, future: "Future[Result]") -> Result:
        return future.result()


@contextmanager
def _local_pool(width: int) -> Iterator[_LocalPool]:
    pool = _LocalPool(width)
    # The workers are closed first. That ends the tasks under way, so the wait for their threads
    # is short even after Ctrl-C.
    with pool.threads, closing(pool.worker_set):
        yield pool


@contextmanager
def local_workers(jobs: int, at_once: int = 0, started: Sequence[Worker] = ()) -> Iterator[Pool]:
    """Open a pool on this machine that runs `jobs` tasks at a time, and ends with the block.

    It takes over the workers that are `started`, and adds new ones until it has `at_once`. Any
    others start when a task needs them.
    """
    with _local_pool(jobs) as pool:
        for _ in range(at_once - len(started)):
            pool.worker_set.add(Worker())
        # The worker that is added last gets the first task, and these are ready soonest.
        for worker in started:
            pool.worker_set.add(worker)
        yield pool


def run_alone(task: Task, on_interrupt: Callable[[Result], None] = lambda result: None) -> Result:
    """Run a task in a worker of its own. After Ctrl-C, `on_interrupt` gets any solution so far."""
    # Python raises KeyboardInterrupt only in the main thread. Supervising in another thread keeps
    # it from striking while a worker is half started.
    with _local_pool(1) as pool:
        try:
            return result_of(pool.submit(task))
        except KeyboardInterrupt:
            if latest := pool.worker_set.latest():
                on_interrupt(latest)
            raise


def completed(tasks: Iterable[Task], pool: Pool) -> Iterator[tuple[Task, Result]]:
    """Yield each task with its result, in the order in which they finish.

    Only a few tasks are taken from `tasks` ahead of time, so memory does not grow with the run.
    """
    waiting = iter(tasks)
    under_way: dict[Future[Result], Task] = {}
    finished: SimpleQueue[Future[Result]] = SimpleQueue()
    while True:
        room = max(_TASKS_PER_WORKER * pool.width - len(under_way), 0)
        for task in islice(waiting, room):
            future = pool.submit(task)
            under_way[future] = task
            future.add_done_callback(finished.put)
        if not under_way:
            return
        try:
            future = finished.get(timeout=1)
        except Empty:
            continue  # Look at `pool.width` again, which changes as a cluster's workers come.
        yield under_way.pop(future), pool.result(future)

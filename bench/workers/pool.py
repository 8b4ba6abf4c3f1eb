"""Many tasks over a few workers."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice

from bench.tasks import Result, Task
from bench.workers.supervisor import Worker

Submit = Callable[[Task], "Future[Result]"]


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Crew:
    """A worker for each thread that asks for one, replaced when it is spent."""

    def __init__(self) -> None:
        self._workers: dict[int, Worker] = {}
        self._lock = threading.Lock()
        self._dismissed = False

    def run(self, task: Task) -> Result:
        thread = threading.get_ident()
        with self._lock:
            if self._dismissed:
                raise RuntimeError("the workers have been dismissed")
            if thread not in self._workers or self._workers[thread].stopped:
                self._workers[thread] = Worker()
        return self._workers[thread].run(task)

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
        for worker in self._workers.values():
            worker.stop()


@contextmanager
def local_workers(jobs: int) -> Iterator[Submit]:
    crew = Crew()
    with ThreadPoolExecutor(jobs) as threads:
        try:
            yield lambda task: threads.submit(crew.run, task)
        finally:
            crew.dismiss()


def run_alone(task: Task) -> Result:
    with local_workers(1) as submit:
        return submit(task).result()


def completed(
    tasks: Iterable[Task], submit: Submit, window: Callable[[], int]
) -> Iterator[tuple[Task, Result]]:
    """Results as they arrive. At most `window()` tasks are under way, so memory stays flat."""
    waiting = iter(tasks)
    running: dict[Future[Result], Task] = {}
    while True:
        running |= {submit(task): task for task in islice(waiting, max(window() - len(running), 0))}
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()

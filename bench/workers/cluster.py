"""The same tasks on Dask distributed. Nothing is shared but the network.

Dask cannot stop a task or count its children's memory, so each Dask thread drives a supervised
worker process of its own, exactly as a local run does.
"""

import logging
import math
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from time import monotonic
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, get_worker
from tornado.ioloop import PeriodicCallback

from bench.adapters.adapter import SolverAdapter
from bench.adapters.solver_bundle import SolverBundle
from bench.core.fingerprint import PROJECT_ROOT, code_digest
from bench.core.tasks import CRASH, ERROR, Result, Task
from bench.workers.execution import failure_of
from bench.workers.pool import Pool, WorkerSet
from bench.workers.supervisor import start_reaper
from solvers.core.registry import MODULES
from solvers.model import InputError

_CONNECT_SECONDS = 10
_IDLE_SECONDS = 60
_SECONDS_BETWEEN_WARNINGS, _MOST_SECONDS_WITHOUT_WORKERS = 300, 3600

_log = logging.getLogger(__name__)


@contextmanager
def cluster_workers(address: str, adapters: Iterable[SolverAdapter]) -> Iterator[Pool]:
    """A pool on the Dask scheduler at `address`, whose workers get these solvers' files."""
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address} ({error}); "
            "start one, and give its address as tcp://HOST:PORT"
        ) from None
    with client:
        run_plugin = _RunPlugin(SolverBundle.of(adapter.spec for adapter in adapters))
        try:
            client.register_plugin(run_plugin)
        except ImportError as error:
            raise InputError(f"--scheduler: {error}; install ringbench on every worker") from None
        try:
            yield _ClusterPool(client, run_plugin.name, address)
        finally:
            with suppress(Exception):  # the scheduler may be gone
                client.unregister_worker_plugin(run_plugin.name)


class _ClusterPool:
    def __init__(self, client: Client, run_plugin: str, address: str) -> None:
        self._client, self._run_plugin, self._address = client, run_plugin, address
        self._executor = client.get_executor(pure=False)
        self._threads = lru_cache(maxsize=1)(lambda second: sum(client.nthreads().values()))
        self.waited, self._looked = 0.0, monotonic()
        self._missing_since: float | None = None
        self._warned, self._had_workers = -math.inf, False

    @property
    def width(self) -> int:
        """It is asked every second, so this is also where missing workers are noticed."""
        with self._explained():
            count = self._threads(int(now := monotonic()))
        if self._missing_since is not None:
            self.waited += now - self._looked
        self._looked = now
        if count:
            self._missing_since, self._warned, self._had_workers = None, -math.inf, True
            return int(count)
        self._missing_since = self._missing_since or now
        if self._had_workers and now - self._missing_since > _MOST_SECONDS_WITHOUT_WORKERS:
            raise InputError(
                f"--scheduler: {self._address} has had no workers for an hour; "
                "start some and repeat the command: stored results are kept"
            )
        if now - self._warned > _SECONDS_BETWEEN_WARNINGS:
            state = "has lost all its workers" if self._had_workers else "has no workers yet"
            _log.warning("the scheduler %s; waiting for one", state)
            self._warned = now
        return 1

    def submit(self, task: Task) -> "Future[Result]":
        with self._explained():
            future: Future[Result] = self._executor.submit(_run_there, self._run_plugin, task)
            return future

    def result(self, future: "Future[Result]") -> Result:
        """Dask moves a task when its worker dies, and gives up after a few deaths."""
        with self._explained():
            try:
                return future.result()
            except KilledWorker:
                return Result(CRASH, message="every Dask worker that ran it died")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise InputError(
                f"--scheduler: lost the connection to {self._address}; "
                "restore it and repeat the command: stored results are kept"
            ) from None


class _RunPlugin(WorkerPlugin):  # type: ignore[misc]
    """One run's presence on a Dask worker. The scheduler also sends it to those that join late."""

    def __init__(self, bundle: SolverBundle) -> None:
        self.name = f"ringbench-{uuid.uuid4().hex}"
        self._bundle, self._code = bundle, _project_code()

    def setup(self, worker: Any) -> None:
        # Here and not in the tasks' threads: Python 3.11 cannot parse source in two at once.
        self._has_same_code = _project_code() == self._code
        self._worker_set = WorkerSet()
        self._folder = Path(tempfile.mkdtemp(dir=worker.local_directory))
        self._reaper = start_reaper(None, str(self._folder))
        self._bundle.unpack(self._folder)
        # If the run is killed, nobody calls teardown.
        self._sweep = PeriodicCallback(lambda: self._worker_set.stop_idle(_IDLE_SECONDS), 10_000)
        self._sweep.start()

    def teardown(self, worker: Any) -> None:
        self._sweep.stop()
        self._worker_set.close()
        self._reaper.communicate()

    def run(self, task: Task) -> Result:
        if not self._has_same_code:
            message = "a Dask worker has other code or library versions; install the same there"
            return Result(ERROR, message=message)
        return self._worker_set.run(
            replace(task, solver=self._bundle.moved(task.solver, self._folder))
        )


def _run_there(run_plugin: str, task: Task) -> Result:
    try:
        plugin: _RunPlugin = get_worker().plugins[run_plugin]
        return plugin.run(task)
    except Exception as error:  # one worker's trouble, such as a full disk, costs only its rows
        return failure_of(error)


@cache
def _project_code() -> str:
    return code_digest(PROJECT_ROOT, [*MODULES.values(), "bench.workers.execution"])

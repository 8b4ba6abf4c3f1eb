"""Each task of the user's own function starts from the state in which its import left it.

A function may keep a cache, a counter or a random generator in its module. If that passed from task
to task, results and times would depend on the order of the tasks and on the number of workers.

So a worker imports the function once, and never calls it. Each task runs in a forked copy of the
worker, which ends with the task. Where that is impossible, the worker is replaced after each task.
"""

import gc
import json
import os
import pickle
import signal
import tempfile
import traceback
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import IO, Any, NoReturn, cast

import psutil

from bench.adapters.declaration import without_options
from bench.adapters.functions import _FunctionSolver
from bench.core.processes import end_trackers, kill_all_but_trackers
from bench.core.system import CAN_FORK
from bench.core.tasks import Announce, InCopy, LastJob, Result, Task
from bench.workers.cpu_usage import current_pace
from bench.workers.descendants import descendants
from bench.workers.execution import execute, failure_of, loaded_adapter, parsed_instance
from bench.workers.open_files import OpenFiles
from bench.workers.random_state import GlobalGenerators
from solvers.core.memory import LIMIT_VARIABLE

# A copy hands back its result, the libraries that it imported, and the ids of its trackers.
_Outcome = tuple[Result, list[str], list[int]]


def execute_fresh(task: Task, announce: Announce) -> Result:
    """Do what `execute` does, and leave nothing behind that a later task could see."""
    try:
        original = _original(json.dumps(without_options(task.solver)))
        parsed_instance(task.instance)  # Each copy then has it already.
    except (Exception, SystemExit) as error:
        return failure_of(error)
    return original.execute(task, announce)


class _Original:
    """The state of a worker that has imported the user's function."""

    def __init__(self, spec: Mapping[str, Any]) -> None:
        self._own_threads = psutil.Process().num_threads()
        self._generators = GlobalGenerators()
        self._open_files = OpenFiles()
        with self._generators.importing():
            self._adapter = _loaded_function(spec)
        self._take_stock()

    def execute(self, task: Task, announce: Announce) -> Result:
        if not self._can_be_copied:
            announce(LastJob())
            return self._execute_here(task, announce)

        current_pace()  # Each copy would measure it anew.
        with tempfile.TemporaryFile() as outcome:
            copy = os.fork()
            if copy == 0:
                self._run_as_copy(task, announce, outcome)
            _, status = os.waitpid(copy, 0)
            outcome.seek(0)
            if status != 0 or not outcome.peek(1):
                _end_like(os.waitstatus_to_exitcode(status))
            result, libraries, trackers = cast(_Outcome, pickle.load(outcome))
        for pid in trackers:
            with suppress(psutil.Error):
                end_trackers([psutil.Process(pid)])

        # A copy shares each open file's position with the original, and may have moved it.
        for descriptor, position in self._positions.items():
            os.lseek(descriptor, position, os.SEEK_SET)
        if libraries:
            announce(InCopy(os.getpid()))
            self._adapter.preload(libraries)
            self._take_stock()
        return result

    def _execute_here(self, task: Task, announce: Announce) -> Result:
        self._generators.reset(task.seed)
        result = execute(task, announce)
        self._open_files.flush()
        return result

    def _take_stock(self) -> None:
        """Note what the imports so far have left in this process."""
        self._open_files.flush()  # Each copy would write what is in a buffer once more.
        process = psutil.Process()
        # A fork has neither the threads nor the children of the original. A function that relies
        # on them, as on a pool that its module made, would wait for them forever.
        is_alone = process.num_threads() <= self._own_threads and not descendants()
        self._can_be_copied = CAN_FORK and is_alone
        if not self._can_be_copied:
            return
        self._positions = {
            file.fd: file.position for file in process.open_files() if file.mode == "r"
        }
        self._environment = _variables()
        # A collection in a copy would touch, and so copy, the memory of every object.
        gc.freeze()

    def _run_as_copy(self, task: Task, announce: Announce, outcome: IO[bytes]) -> NoReturn:
        exit_code = 1
        try:
            announce(InCopy(os.getpid()))
            result = self._execute_here(task, announce)
            # The original could not find what the copy has started, once the copy is gone.
            trackers = [tracker.pid for tracker in kill_all_but_trackers(descendants())]
            pickle.dump((result, self._libraries_to_preload(task), trackers), outcome)
            outcome.flush()
            exit_code = 0
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(exit_code)  # The copy must never return into the worker's loop.

    def _libraries_to_preload(self, task: Task) -> list[str]:
        """Return the libraries that this task had to import, so that no later task has to."""
        libraries = _loaded_function(task.solver).stopwatch.libraries
        if libraries and _variables() != self._environment:
            return []  # The function may have set a variable that a library reads on import.
        return libraries


@cache
def _original(spec_as_json: str) -> _Original:
    return _Original(json.loads(spec_as_json))


def _loaded_function(spec: Mapping[str, Any]) -> _FunctionSolver:
    adapter = loaded_adapter(spec)
    assert isinstance(adapter, _FunctionSolver)
    return adapter


def _variables() -> dict[str, str]:
    """Return the environment without the one variable that each task sets."""
    return {name: value for name, value in os.environ.items() if name != LIMIT_VARIABLE}


def _end_like(exit_code: int) -> NoReturn:
    """End this process as the copy ended, which the supervisor then reports as a crash.

    The worker cannot go on, since the copy may have died in the middle of a message.
    """
    if exit_code < 0:
        with suppress(OSError):  # SIGKILL never has a handler.
            signal.signal(-exit_code, signal.SIG_DFL)
        signal.raise_signal(-exit_code)
    os._exit(exit_code)

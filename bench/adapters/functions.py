"""The user's own solver as a Python function, from a file or from an installed package."""

import importlib
import inspect
import sys
import tempfile
from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from bench.adapters.declaration import entry_points
from bench.adapters.own_solvers import AllGiven, Given, OwnSolver
from bench.adapters.returned import is_whole_solution
from bench.adapters.signatures import check_call, imported_signature, written_signature
from bench.adapters.solver_bundle import own_files
from bench.adapters.stopwatch import Stopwatch
from bench.core.fingerprint import LIBRARIES, PROJECT_ROOT, code_digest, digest, file_digest
from bench.verifier import InvalidSolutionError
from solvers.core.registry import MODULES
from solvers.model import Instance, Problem

Function = Callable[..., object]

_EXHAUSTED = object()

# This module takes the place of the user's file, and compiles that file afresh. Python's cached
# bytecode could be stale, because it records the time of an edit only to the second.
_LOADER = """\
__file__ = {file!a}
exec(compile(__import__('pathlib').Path(__file__).read_bytes(), __file__, 'exec'))
"""


class _FunctionSolver(OwnSolver):
    """Calls function(instance, problem, **options), with `seed` and `time_limit` if wanted."""

    # Each task replaces this with a stopwatch of its own.
    stopwatch = Stopwatch()

    @property
    def thread_seconds(self) -> float:
        return self.stopwatch.thread_seconds

    @property
    def takes_seed(self) -> bool:
        return "seed" in self._parameters

    def load(self) -> None:
        self._parameters = set(inspect.signature(self.function).parameters)

    def preload(self, libraries: Iterable[str]) -> None:
        """Import libraries that the function would otherwise import as it runs."""
        with self._watch.in_this_process():
            for library in libraries:
                with suppress(Exception):  # The function will then import it by itself.
                    importlib.import_module(library)

    @cached_property
    def function(self) -> Function:
        """The function itself. Asking for it imports the user's code."""
        with self._watch.in_this_process():
            return self._import()

    @abstractmethod
    def _import(self) -> Function:
        """Import the user's code, and return the function."""

    def _check_options(self, keys: Collection[str]) -> None:
        signature = self._signature()
        if signature is not None:
            check_call(signature, keys)

    def _signature(self) -> inspect.Signature | None:
        """Return the function's signature, if it can be had without an import in this process."""
        return imported_signature(self.spec)

    def _run(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> AllGiven:
        offered = {"seed": seed, "time_limit": time_limit}
        wanted = {name: value for name, value in offered.items() if name in self._parameters}
        self.stopwatch = Stopwatch(self.while_paused)
        with self._watch.in_this_process(), self.stopwatch.running():
            returned = self.function(instance, problem.value, **wanted, **self.options)
        if isinstance(returned, Iterator):
            yield from self._yielded(returned, time_limit)
        else:
            yield self._given(returned, is_running=False)

    def _yielded(self, items: Iterator[object], time_limit: float) -> AllGiven:
        """Follow a function that yields whole solutions, or else the calls of one solution.

        The stopwatch runs only inside the function, and stands while a solution is checked.
        """
        single_calls: list[object] = []
        has_solutions = False
        while not has_solutions or self.stopwatch.seconds <= time_limit:
            with self._watch.in_this_process(), self.stopwatch.running():
                item = next(items, _EXHAUSTED)
                if item is not _EXHAUSTED and not is_whole_solution(item):
                    single_calls = [item, *items]
            if item is _EXHAUSTED or single_calls:
                break
            has_solutions = True
            yield self._given(item, is_running=True)

        if not has_solutions:
            yield self._given(single_calls, is_running=False)
        elif single_calls:
            raise InvalidSolutionError("it yields both solutions and single calls")

    def _given(self, value: object, is_running: bool) -> Given:
        return Given(value, self.stopwatch.seconds, is_running)


class FileFunction(_FunctionSolver):
    """A function in a Python file."""

    def _code_digest(self) -> str:
        """Cover the file, the files beside it that it imports, and the built-in solvers."""
        contents = [file_digest(file) for file in own_files(self.spec)]
        # The file's path counts too, since an equal file elsewhere has other files beside it.
        # It counts as it was written, so that the project can be moved.
        return digest(self.spec["written"], contents, _built_in_digest())

    def _signature(self) -> inspect.Signature | None:
        file, _, name = self.spec["function"].rpartition(":")
        return written_signature(Path(file), name) or super()._signature()

    def _import(self) -> Function:
        file, _, name = self.spec["function"].rpartition(":")
        # Its folder goes last on the path, so that a solvers.py beside it does not hide ours.
        sys.path.append(str(Path(file).parent))

        # The loader is a real module on the path. So a new Python can import it by name too, as
        # the children of multiprocessing must.
        module = f"_own_{digest(file)}"
        folder = tempfile.mkdtemp()
        Path(folder, f"{module}.py").write_text(_LOADER.format(file=file), "ascii")
        sys.path.append(folder)
        function: Function = getattr(importlib.import_module(module), name)
        return function


class EntryPoint(_FunctionSolver):
    """A function that an installed package offers."""

    def _code_digest(self) -> str:
        """Cover the function's name and its package's version. Its files are watched as imports."""
        point = entry_points()[self.spec["entry_point"]]
        version = point.dist.version if point.dist else None
        return digest(point.value, version, _built_in_digest())

    def _import(self) -> Function:
        function: Function = entry_points()[self.spec["entry_point"]].load()
        return function


def _built_in_digest() -> str:
    """Cover every built-in solver and library, since a function may call any of them."""
    return code_digest(PROJECT_ROOT, [*MODULES.values(), *LIBRARIES])

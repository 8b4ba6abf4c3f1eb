"""Running the user's own solver. It never sees `known`, and its bounds prove nothing."""

import copy
import importlib
import inspect
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from bench.adapters.declaration import entry_points, parse_guarantee
from bench.adapters.imports import ImportWatch
from bench.adapters.returned import (
    is_whole_solution,
    printed_line,
    printed_solution,
    returned_solution,
)
from bench.adapters.solver_bundle import own_files
from bench.core.fingerprint import LIBRARIES, PROJECT_ROOT, code_digest, digest, file_digest
from bench.verifier import InvalidSolutionError
from generators import write_instance
from solvers.core.guarantee import Basis, Guarantee
from solvers.core.registry import MODULES
from solvers.model import InputError, Instance, Problem, Solution

_Run = Generator[tuple[object, float, bool], None, None]
_POLL_SECONDS = 0.02


class Step(NamedTuple):
    """A solution on the way. While its solver `is_running`, it may have to stand as the last."""

    solution: Solution
    is_running: bool


class OwnSolver(ABC):
    """What functions, entry points and executables have in common."""

    proves, is_randomised = False, True

    def __init__(self, spec: Mapping[str, Any]) -> None:
        self.spec = dict(spec)
        self.label: str = spec["name"]
        self.problems: Sequence[Problem] = [Problem(name) for name in spec["problems"]]
        self._watch = ImportWatch(own_files(spec))

    @property
    def imports(self) -> bytes | None:
        """What it has imported in this worker."""
        return self._watch.packed

    def unsupported_reason(self, instance: Instance, problem: Problem) -> str | None:
        """It takes every instance of the problems that it declares."""
        if problem in self.problems:
            return None
        return f"{self.label} serves {', '.join(self.problems)}, not {problem}; choose one of those"

    def guarantee(self, instance: Instance, problem: Problem) -> Guarantee | None:
        """The declared one for this direction."""
        declared = self.spec["guarantee"].get(instance.direction)
        guarantee = None if declared is None else parse_guarantee(declared)
        if guarantee and problem.maximises and guarantee.inequalities[0].basis is not Basis.OPTIMUM:
            raise InputError(
                f"{self.label}: a multiple of the load, {declared}, says nothing about {problem}; "
                "declare a ratio, or list the solver's problems"
            )
        return guarantee

    def solve(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> Solution:
        """The last of its solutions."""
        return deque(self.solutions(instance, problem, time_limit, seed), 1)[0].solution

    def solutions(
        self, instance: Instance, problem: Problem, time_limit: float, seed: int
    ) -> Iterator[Step]:
        """Without any claim to be optimal. Only the first may come after the time limit."""
        # A copy of its own, so that the verifier's instance is safe from it.
        blind, count = copy.deepcopy(instance.without_answers()), 0
        with closing(self._run(blind, problem, time_limit, seed)) as run:
            for returned, seconds, may_go_on in run:
                if count and seconds > time_limit:
                    return
                solution, count = returned_solution(returned, problem), count + 1
                yield Step(replace(solution, solver=self.label, seconds=seconds), may_go_on)
        if not count:
            raise InvalidSolutionError("it gave no solution")

    @abstractmethod
    def fingerprint(self) -> str:
        """Of the code that is known before it runs."""

    @abstractmethod
    def load(self) -> None:
        """Import it, before the clock starts."""

    @abstractmethod
    def _run(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> _Run:
        """What the solver gives, the seconds until then, and whether it may give more."""


class _Callable(OwnSolver):
    """Called as function(instance, problem), with `seed` and `time_limit` if it takes them."""

    def load(self) -> None:
        self._wanted = {"seed", "time_limit"} & set(inspect.signature(self._function).parameters)

    @cached_property
    def _function(self) -> Callable[..., object]:
        with self._watch.in_this_process():
            return self._import()

    @abstractmethod
    def _import(self) -> Callable[..., object]: ...

    def _run(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> _Run:
        extras = {"seed": seed, "time_limit": time_limit}
        wanted = {name: extras[name] for name in self._wanted}
        with self._watch.in_this_process():
            started = time.monotonic()
            returned = self._function(instance, problem.value, **wanted)
            seconds = time.monotonic() - started
        if not isinstance(returned, Iterator):
            yield returned, seconds, False
            return
        # It yields whole solutions, or the calls of one. Its clock stands while it waits.
        calls, has_solutions = [], False
        while not has_solutions or seconds <= time_limit:
            with self._watch.in_this_process():
                started, item = time.monotonic(), next(returned, self)
                if item is not self and not is_whole_solution(item):
                    calls, item = [item, *returned], self
                seconds += time.monotonic() - started
            if item is self:
                break
            has_solutions = True
            yield item, seconds, True
        if has_solutions and calls:
            raise InvalidSolutionError("it yields both solutions and single calls")
        if not has_solutions:
            yield calls, seconds, False


class FileFunction(_Callable):
    """A function in a Python file."""

    @property
    def _location(self) -> tuple[Path, str]:
        file, _, function = self.spec["function"].rpartition(":")
        return Path(file), function

    def fingerprint(self) -> str:
        """Of its place, its file, the neighbours that it imports, and the built-in solvers."""
        # With its place, since an equal file elsewhere has other neighbours to import.
        return digest(
            self.spec["function"], [*map(file_digest, own_files(self.spec))], _built_in_digest()
        )

    def _import(self) -> Callable[..., object]:
        file, name = self._location
        # Last on the path, so that a neighbour called solvers.py hides nothing.
        sys.path.append(str(file.parent))
        # By way of a module that a new Python can import too, as multiprocessing's children must.
        # It compiles the file afresh: a cached .pyc can be stale after an edit within a second.
        module, folder = f"_own_{digest(str(file))}", tempfile.mkdtemp()
        Path(folder, f"{module}.py").write_text(
            f"__file__ = {str(file)!a}\n"
            "exec(compile(__import__('pathlib').Path(__file__).read_bytes(), __file__, 'exec'))\n"
        )
        sys.path.append(folder)
        function: Callable[..., object] = getattr(importlib.import_module(module), name)
        return function


class EntryPoint(_Callable):
    """A function that an installed package offers."""

    def fingerprint(self) -> str:
        """Of its name and version. Its code is watched as it is imported."""
        point = entry_points()[self.spec["entry_point"]]
        return digest(point.value, point.dist and point.dist.version, _built_in_digest())

    def _import(self) -> Callable[..., object]:
        function: Callable[..., object] = entry_points()[self.spec["entry_point"]].load()
        return function


class Executable(OwnSolver):
    """Gets the instance as a file, and prints a solution, or one a line."""

    def fingerprint(self) -> str:
        """Of its command, the files that this names, and PYTHONPATH."""
        program, *arguments = self.spec["command"]
        words = [shutil.which(program) or program, *arguments]
        named = [Path(word) for word in words if os.path.isabs(word) and os.path.isfile(word)]
        files = [file_digest(file) for file in (*named, *own_files(self.spec))]
        return digest(words, files, os.environ.get("PYTHONPATH"))

    def load(self) -> None:
        """A program starts anew for each task."""

    def _run(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> _Run:
        with tempfile.TemporaryDirectory() as folder:
            file, printed = Path(folder, "instance.json"), Path(folder, "printed")
            write_instance(instance, file)
            words = self.spec["command"]
            fill = {"instance": file, "problem": problem, "seed": seed, "time_limit": time_limit}
            for key, value in fill.items():
                words = [word.replace(f"{{{key}}}", str(value)) for word in words]
            # A file, not a pipe, which a child that it leaves behind would hold open.
            with printed.open("wb") as output, self._watch.in_programs(folder) as env:
                yield from _run_program(words, env, output, time_limit)


def _run_program(words: list[str], env: dict[str, str], output: BinaryIO, limit: float) -> _Run:
    started, ended, has_solutions, line = time.monotonic(), list[float](), False, b""
    with (
        subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=output, env=env) as process,
        open(output.name, "rb") as printed,
    ):

        def wait() -> None:
            process.wait()
            ended.append(time.monotonic())

        (waiter := threading.Thread(target=wait)).start()
        try:
            while True:
                waiter.join(_POLL_SECONDS)
                is_over = bool(ended)
                seconds = (ended[0] if is_over else time.monotonic()) - started
                while (line := line + printed.readline()).endswith(b"\n") or (is_over and line):
                    if (document := printed_line(line, is_strict=has_solutions)) is not None:
                        # It came at some time since the last look, which was within the limit.
                        yield document, min(seconds, limit) if has_solutions else seconds, True
                        has_solutions = True
                    line = b""
                if is_over or (has_solutions and seconds > limit):
                    break
        finally:
            process.kill()
            waiter.join()
    if is_over and process.returncode:
        raise subprocess.CalledProcessError(process.returncode, words)
    if not has_solutions:
        yield printed_solution(Path(output.name)), seconds, False


def own_adapter(spec: Mapping[str, Any]) -> OwnSolver:
    """The adapter for the kind of solver that `spec` declares."""
    if "command" in spec:
        return Executable(spec)
    return FileFunction(spec) if "function" in spec else EntryPoint(spec)


def _built_in_digest() -> str:
    """A function may call any built-in solver, and any library that those have loaded."""
    return code_digest(PROJECT_ROOT, [*MODULES.values(), *LIBRARIES])

"""Running the user's own solver. It never sees `known`, and its bounds prove nothing."""

import copy
import importlib.util
import inspect
import os
import shutil
import subprocess
import sys
import tempfile
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bench.adapters.declaration import entry_points, parse_guarantee
from bench.adapters.imports import ImportWatch
from bench.adapters.solver_bundle import own_files
from bench.core.fingerprint import LIBRARIES, PROJECT_ROOT, code_digest, digest, file_digest
from bench.verifier import InvalidSolutionError
from generators import write_instance
from generators.formats.documents import parse_json
from generators.formats.solution_file import served_call_fields, solution_from
from generators.formats.text import read_text
from solvers.core.guarantee import Basis, Guarantee
from solvers.core.registry import MODULES
from solvers.model import InputError, Instance, Problem, ServedCall, Solution
from solvers.model.solution import FEASIBLE


class OwnSolver(ABC):
    """What functions, entry points and executables have in common."""

    proves = False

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
        """What it returns, as a solution without any claim to be optimal."""
        # A copy of its own, so that the verifier's instance is safe from it.
        blind = copy.deepcopy(instance.without_answers())
        returned, seconds = self._run(blind, problem, time_limit, seed)
        try:
            solution = solution_from(_as_document(returned, problem))
        except InputError as error:
            raise InvalidSolutionError(f"what it returned is no solution: {error}") from None
        if solution.problem != problem:
            raise InvalidSolutionError(f"it solved {solution.problem}, not {problem}")
        return replace(solution, solver=self.label, status=FEASIBLE, bound=None, seconds=seconds)

    @abstractmethod
    def fingerprint(self) -> str:
        """Of the code that is known before it runs."""

    @abstractmethod
    def load(self) -> None:
        """Import it, before the clock starts."""

    @abstractmethod
    def _run(
        self, instance: Instance, problem: Problem, time_limit: float, seed: int
    ) -> tuple[object, float]:
        """What the solver returned, and the seconds that it took."""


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

    def _run(
        self, instance: Instance, problem: Problem, time_limit: float, seed: int
    ) -> tuple[object, float]:
        extras = {"seed": seed, "time_limit": time_limit}
        wanted = {name: extras[name] for name in self._wanted}
        with self._watch.in_this_process():
            started = time.monotonic()
            returned = self._function(instance, problem.value, **wanted)
            if inspect.isgenerator(returned):
                returned = list(returned)
            return returned, time.monotonic() - started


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
        spec = importlib.util.spec_from_file_location(f"_own_{digest(str(file))}", file)
        assert spec is not None
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        # Compiled afresh: a cached .pyc can be stale after an edit within the same second.
        exec(compile(file.read_bytes(), file, "exec"), module.__dict__)
        function: Callable[..., object] = getattr(module, name)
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
    """Gets the instance as a file and prints the solution."""

    def fingerprint(self) -> str:
        """Of its command, the files that this names, and PYTHONPATH."""
        program, *arguments = self.spec["command"]
        words = [shutil.which(program) or program, *arguments]
        named = [Path(word) for word in words if os.path.isabs(word) and os.path.isfile(word)]
        files = [file_digest(file) for file in (*named, *own_files(self.spec))]
        return digest(words, files, os.environ.get("PYTHONPATH"))

    def load(self) -> None:
        """A program starts anew for each task."""

    def _run(
        self, instance: Instance, problem: Problem, time_limit: float, seed: int
    ) -> tuple[object, float]:
        with tempfile.TemporaryDirectory() as folder:
            file, printed = Path(folder, "instance.json"), Path(folder, "printed")
            write_instance(instance, file)
            words = self.spec["command"]
            fill = {"instance": file, "problem": problem, "seed": seed, "time_limit": time_limit}
            for key, value in fill.items():
                words = [word.replace(f"{{{key}}}", str(value)) for word in words]
            # A file, not a pipe, which a child that it leaves behind would hold open.
            with printed.open("wb") as output, self._watch.in_programs(folder) as env:
                started = time.monotonic()
                subprocess.run(words, stdin=subprocess.DEVNULL, stdout=output, env=env, check=True)
                seconds = time.monotonic() - started
            try:
                return parse_json(read_text(printed)), seconds
            except InputError as error:
                raise InvalidSolutionError(f"its output: {error}") from None


def own_adapter(spec: Mapping[str, Any]) -> OwnSolver:
    """The adapter for the kind of solver that `spec` declares."""
    if "command" in spec:
        return Executable(spec)
    return FileFunction(spec) if "function" in spec else EntryPoint(spec)


def _built_in_digest() -> str:
    """A function may call any built-in solver, and any library that those have loaded."""
    return code_digest(PROJECT_ROOT, [*MODULES.values(), *LIBRARIES])


def _as_document(returned: object, problem: Problem) -> object:
    """A Solution, a solution file's object, or just its calls."""
    if isinstance(returned, Solution):
        claims = {"objective": returned.objective, "load": returned.load}
        returned = {"problem": returned.problem, "calls": list(returned.calls), **claims}
    elif isinstance(returned, Iterable) and not isinstance(returned, Mapping | str | bytes):
        returned = {"calls": list(returned)}
    if not isinstance(returned, Mapping) or not isinstance(returned.get("calls"), list):
        return returned
    calls = [served_call_fields(c) if isinstance(c, ServedCall) else c for c in returned["calls"]]
    unproven = {"status": None, "bound": None}
    return {"problem": problem.value, **returned, **unproven, "calls": calls}

"""What all of the user's own solvers have in common.

Such a solver never sees an instance's `known` optima, and its bounds prove nothing.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from typing import Any, NamedTuple, Self

from bench.adapters.declaration import parse_guarantee
from bench.adapters.imports import ImportWatch
from bench.adapters.options import Grid, Options, label_with, points_of
from bench.adapters.returned import returned_solution
from bench.adapters.signatures import check_not_given
from bench.adapters.solver_bundle import own_files
from bench.adapters.stopwatch import WhilePaused
from bench.core.fingerprint import digest
from bench.verifier import InvalidSolutionError
from solvers.core.guarantee import Basis, Guarantee
from solvers.model import InputError, Instance, Problem, Solution


class OutOfTimeError(Exception):
    """A solver was stopped after so many `seconds`, and had given no solution."""

    def __init__(self, message: str, seconds: float) -> None:
        super().__init__(message)
        self.seconds = seconds


class Step(NamedTuple):
    """One of a solver's solutions. While the solver `is_running`, it may yet hang after this."""

    solution: Solution
    is_running: bool


class Given(NamedTuple):
    """What a solver returned, yielded or printed, before it is read as a solution."""

    value: object
    seconds: float  # The solver's time until then.
    is_running: bool


AllGiven = Generator[Given, None, None]


class OwnSolver(ABC):
    """The part of a `SolverAdapter` that functions, entry points and executables share."""

    proves = False
    is_randomised = True  # It may be, for all that we know.

    def __init__(self, spec: Mapping[str, Any]) -> None:
        self.spec = dict(spec)
        self.label: str = spec["name"]
        self.problems: Sequence[Problem] = [Problem(name) for name in spec["problems"]]
        self.while_paused: WhilePaused = nullcontext  # A worker may want to know of each pause.
        self._watch = ImportWatch(known=own_files(spec))

    @property
    def options(self) -> Options:
        options: Options = self.spec.get("options", {})
        return options

    def on_grid(self, grid: Grid) -> list[Self]:
        """Return this solver at each point of a grid of options, all of which it must take."""
        for key, values in grid.items():
            check_not_given(key)
            if values == ["*"]:
                raise InputError(f'{key}: "*" does not know your choices; list them')
        points = list(points_of(grid))
        self._check_options(grid.keys())
        return [self.with_options(label_with(self.label, point), point) for point in points]

    def with_options(self, label: str, options: Options) -> Self:
        """Return a solver that shares this one's code, as far as it is loaded, and its imports."""
        other = copy.copy(self)
        other.label = label
        other.spec = self.spec | {"name": label, "options": options}
        return other

    def fingerprint(self) -> str:
        """Return a digest of the options, and of the code that is known before the solver runs."""
        code = self._code_digest()
        return digest(code, self.options) if self.options else code

    @property
    def imports(self) -> bytes | None:
        return self._watch.packed

    @property
    def thread_seconds(self) -> float:
        """The present task's processor time in the calling thread, where a program spends none."""
        return 0.0

    def unsupported_reason(self, instance: Instance, problem: Problem) -> str | None:
        if problem in self.problems:
            return None
        return f"{self.label} serves {', '.join(self.problems)}, not {problem}; choose one of those"

    def guarantee(self, instance: Instance, problem: Problem) -> Guarantee | None:
        """Return the guarantee that the user declared for this instance's direction."""
        declared = self.spec["guarantee"].get(instance.direction)
        if declared is None:
            return None
        guarantee = parse_guarantee(declared)
        is_ratio = guarantee.inequalities[0].basis is Basis.OPTIMUM
        if problem.maximises and not is_ratio:
            raise InputError(
                f"{self.label}: a multiple of the load, {declared}, says nothing about {problem}; "
                "declare a ratio, or list the solver's problems"
            )
        return guarantee

    def solve(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> Solution:
        for step in self.solutions(instance, problem, time_limit, seed):
            last = step.solution
        return last

    def solutions(
        self, instance: Instance, problem: Problem, time_limit: float, seed: int
    ) -> Iterator[Step]:
        """Yield at least one solution, or raise.

        An answer counts even if it is late, as a built-in solver's does. But a solver that has
        given a late answer is not asked for another.
        """
        # The solver gets a copy, so it cannot change the instance that it is verified against.
        own_copy = copy.deepcopy(instance.without_answers())
        has_solution = False
        # Closing the generator ends a program that is still running.
        with closing(self._run(own_copy, problem, time_limit, seed)) as all_given:
            for given in all_given:
                solution = returned_solution(given.value, problem)
                solution = replace(solution, solver=self.label, seconds=given.seconds)
                has_solution = True
                yield Step(solution, given.is_running)
        if not has_solution:
            raise InvalidSolutionError("it gave no solution")

    @property
    @abstractmethod
    def takes_seed(self) -> bool:
        """Whether the solver, once loaded, is handed its task's seed."""

    @abstractmethod
    def _code_digest(self) -> str:
        """Return a digest of the code that is known before the solver runs."""

    @abstractmethod
    def _check_options(self, keys: Collection[str]) -> None:
        """Raise InputError unless the solver takes options of these names."""

    @abstractmethod
    def load(self) -> None:
        """Get ready to solve, before the clock starts."""

    @abstractmethod
    def _run(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> AllGiven:
        """Run the solver, and yield what it gives."""

"""Whatever a run can measure: a built-in solver or the user's own, behind one interface."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from bench.adapters.declaration import own_spec
from bench.adapters.own_solvers import Step, own_adapter
from bench.core.fingerprint import PROJECT_ROOT, code_digest, digest
from generators.formats.documents import list_at
from solvers import solve
from solvers.core.contract import Answer, Request
from solvers.core.guarantee import Guarantee
from solvers.core.registry import MODULES, find_solver
from solvers.core.solving import solution_of, solve_reporting
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.errors import located

_MOST_STEPS = 32  # past this, every other one is dropped


class SolverAdapter(Protocol):
    """What the harness needs of any solver."""

    @property
    def label(self) -> str:
        """Its name in tables and plots."""

    @property
    def spec(self) -> dict[str, Any]:
        """Plain data from which `adapter_from` rebuilds it, in another process too."""

    @property
    def problems(self) -> Sequence[Problem]:
        """Those that it is to be run on."""

    @property
    def proves(self) -> bool:
        """Do its bounds count as proof?"""

    @property
    def is_randomised(self) -> bool:
        """Might another seed give another solution?"""

    @property
    def imports(self) -> bytes | None:
        """What it has imported in this process beyond its fingerprint; None if built in."""

    def fingerprint(self) -> str:
        """Changes with its code and options."""

    def unsupported_reason(self, instance: Instance, problem: Problem) -> str | None:
        """Why it cannot take this task, with the cure; None if it can."""

    def guarantee(self, instance: Instance, problem: Problem) -> Guarantee | None:
        """What it promises for this task, if anything."""

    def load(self) -> None:
        """Get ready to solve, before the clock starts."""

    def solve(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> Solution:
        """Its solution, not yet verified."""

    def solutions(
        self, instance: Instance, problem: Problem, time_limit: float, seed: int
    ) -> Iterator[Step]:
        """Those that it finds one after the other, each with its time. The last one counts."""


class BuiltIn:
    """A solver of the registry, with its options, and perhaps kept to `only` some problems."""

    imports = None

    def __init__(self, label: str, only: Sequence[Problem] = ()) -> None:
        self.configured = find_solver(label)
        self.label, solver = self.configured.label, self.configured.solver
        self.spec: dict[str, Any] = {"name": self.label}
        self.is_randomised = solver.is_randomised(self.configured.options)
        self.problems, self.proves = only or solver.problems, solver.proves
        for problem in (problem for problem in only if problem not in solver.problems):
            served = ", ".join(solver.problems)
            raise InputError(f"{label} serves {served}, not {problem}; remove it")

    def fingerprint(self) -> str:
        """Of its label, and of the code that it imports."""
        modules = [MODULES[self.configured.name], "solvers.core.solving"]
        return digest(self.label, code_digest(PROJECT_ROOT, modules))

    def unsupported_reason(self, instance: Instance, problem: Problem) -> str | None:
        """As the solver declares."""
        return self.configured.unsupported_reason(instance, problem)

    def guarantee(self, instance: Instance, problem: Problem) -> Guarantee | None:
        """As the solver declares, for these options."""
        return self.configured.solver.guarantee(Request(instance, problem, self.configured.options))

    def load(self) -> None:
        """Finding the solver has imported it."""

    def solve(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> Solution:
        """By the public `solve`."""
        return solve(instance, problem, self.label, time_limit=time_limit, seed=seed)

    def solutions(
        self, instance: Instance, problem: Problem, time_limit: float, seed: int
    ) -> Iterator[Step]:
        """All at the end, so that checking them costs the solver no time."""
        found: list[tuple[Answer, float]] = []

        def keep(answer: Answer, seconds: float) -> None:
            found.append((answer, seconds))
            if len(found) > _MOST_STEPS:
                del found[1::2]

        last = solve_reporting(instance, problem, self.label, time_limit, seed, keep)
        request = Request(instance, problem)
        for answer, seconds in found:
            yield Step(replace(solution_of(request, answer), seconds=seconds), False)
        yield Step(last, False)


def find_adapter(entry: object, folder: Path) -> SolverAdapter:
    """The adapter that a user names, by text or by a suite's table. Files lie in `folder`."""
    if (
        isinstance(entry, Mapping)
        and set(entry) == {"name", "problems"}
        and str(entry["name"]).partition("[")[0].strip().lower() in MODULES
    ):
        with located("problems"):
            names = list_at(entry, "problems")
            return BuiltIn(entry["name"], [Problem.named(str(name)) for name in names])
    spec = own_spec(entry, folder)
    return BuiltIn(str(entry)) if spec is None else own_adapter(spec)


def adapter_from(spec: Mapping[str, Any]) -> SolverAdapter:
    """The adapter with this `spec`."""
    return BuiltIn(spec["name"]) if is_built_in(spec) else own_adapter(spec)


def is_built_in(spec: Mapping[str, Any]) -> bool:
    """Is this the `spec` of ringbench's own code?"""
    return "guarantee" not in spec

"""Whatever a run can measure: a built-in solver or the user's own, behind one interface."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from bench.fingerprint import PROJECT_ROOT, code_digest, digest
from bench.outside import outside_entrant, outside_spec
from generators.formats.documents import list_at
from solvers import solve
from solvers.contract import Request
from solvers.guarantee import Guarantee
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.errors import located
from solvers.registry import MODULES, Configured, find_solver


class Entrant(Protocol):
    @property
    def label(self) -> str:
        """Its name in tables and plots."""

    @property
    def spec(self) -> dict[str, Any]:
        """Plain data from which `entrant_from` rebuilds it, in another process too."""

    @property
    def problems(self) -> Sequence[Problem]: ...

    @property
    def proves(self) -> bool:
        """Do its bounds count as proof?"""

    @property
    def imports(self) -> bytes | None:
        """What it has imported in this process beyond its fingerprint; None if built in."""

    def fingerprint(self) -> str:
        """Changes with its code and options."""

    def misfit(self, instance: Instance, problem: Problem) -> str | None: ...

    def guarantee(self, instance: Instance, problem: Problem) -> Guarantee | None: ...

    def load(self) -> None:
        """Get ready to solve, before the clock starts."""

    def solve(
        self, instance: Instance, problem: Problem, time_limit: float, seed: int
    ) -> Solution: ...


@dataclass(frozen=True)
class BuiltIn:
    configured: Configured
    problems: Sequence[Problem]
    imports = None

    @property
    def label(self) -> str:
        return self.configured.label

    @property
    def spec(self) -> dict[str, Any]:
        return {"name": self.label}

    @property
    def proves(self) -> bool:
        return self.configured.solver.proves

    def fingerprint(self) -> str:
        modules = [MODULES[self.configured.name], "solvers.solving"]
        return digest(self.label, code_digest(PROJECT_ROOT, modules))

    def misfit(self, instance: Instance, problem: Problem) -> str | None:
        return self.configured.misfit(instance, problem)

    def guarantee(self, instance: Instance, problem: Problem) -> Guarantee | None:
        return self.configured.solver.guarantee(Request(instance, problem, self.configured.options))

    def load(self) -> None:
        """Finding the solver has imported it."""

    def solve(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> Solution:
        return solve(instance, problem, self.label, time_limit=time_limit, seed=seed)


def find_entrant(entry: object, folder: Path) -> Entrant:
    """The entrant that a user names, by text or by a suite's table. Files lie in `folder`."""
    if (
        isinstance(entry, Mapping)
        and set(entry) == {"name", "problems"}
        and str(entry["name"]).partition("[")[0].strip().lower() in MODULES
    ):
        with located("problems"):
            names = list_at(entry, "problems")
            return _built_in(entry["name"], [Problem.named(str(name)) for name in names])
    spec = outside_spec(entry, folder)
    return _built_in(str(entry)) if spec is None else outside_entrant(spec)


def _built_in(label: str, only: Sequence[Problem] = ()) -> BuiltIn:
    configured = find_solver(label)
    served = configured.solver.problems
    for problem in (problem for problem in only if problem not in served):
        raise InputError(f"{label} serves {', '.join(served)}, not {problem}; remove it")
    return BuiltIn(configured, only or served)


def entrant_from(spec: Mapping[str, Any]) -> Entrant:
    return _built_in(spec["name"]) if is_built_in(spec) else outside_entrant(spec)


def is_built_in(spec: Mapping[str, Any]) -> bool:
    return len(spec) == 1

"""The interface of all that a run can measure, and the adapter of the built-in solvers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from bench.adapters.declaration import names_built_in_solver, own_spec, table_of
from bench.adapters.executables import Executable
from bench.adapters.functions import EntryPoint, FileFunction
from bench.adapters.options import Grid, label_with, points_of, split_options
from bench.adapters.own_solvers import OwnSolver, Step
from bench.adapters.sent_function import SentFunction
from bench.core.fingerprint import PROJECT_ROOT, code_digest, digest
from generators.formats.documents import fields_of, list_at, text_at
from solvers import solve
from solvers.core.contract import Answer, Request
from solvers.core.guarantee import Guarantee
from solvers.core.registry import MODULES, find_solver
from solvers.core.solving import solution_of, solve_reporting
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.errors import located
from solvers.model.parameters import find_parameter

_MOST_STEPS = 32


class SolverAdapter(Protocol):
    """What the harness needs of any solver."""

    @property
    def label(self) -> str:
        """The solver's name in tables and plots."""

    @property
    def spec(self) -> dict[str, Any]:
        """Plain data from which `adapter_from` rebuilds the adapter, in another process too."""

    @property
    def problems(self) -> Sequence[Problem]:
        """The problems that the solver is to be run on."""

    @property
    def proves(self) -> bool:
        """Whether the solver's bounds count as proof."""

    @property
    def is_randomised(self) -> bool:
        """Whether another seed might give another solution."""

    @property
    def imports(self) -> bytes | None:
        """What the solver has imported here beyond its fingerprint, or None if it is built in."""

    def fingerprint(self) -> str:
        """Return a digest that changes with the solver's code and options."""

    def unsupported_reason(self, instance: Instance, problem: Problem) -> str | None:
        """Say why the solver cannot take this task and what to do, or return None if it can."""

    def guarantee(self, instance: Instance, problem: Problem) -> Guarantee | None:
        """Return what the solver promises for this task, if anything."""

    def load(self) -> None:
        """Get ready to solve, before the clock starts."""

    def solve(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> Solution:
        """Return the solver's solution, which is not yet verified."""

    def solutions(
        self, instance: Instance, problem: Problem, time_limit: float, seed: int
    ) -> Iterator[Step]:
        """Yield the solutions that the solver finds, each with its time. The last one counts."""


class BuiltIn:
    """The `SolverAdapter` of a solver in the registry.

    Args:
        label: The solver's name with any options, such as "cut-one-link[cut=random]".
        only: The problems to run it on. By default, it runs on all that it serves.
    """

    imports = None

    def __init__(self, label: str, only: Sequence[Problem] = ()) -> None:
        self.configured = find_solver(label)
        solver = self.configured.solver
        for problem in only:
            if problem not in solver.problems:
                served = ", ".join(solver.problems)
                raise InputError(f"{label} serves {served}, not {problem}; remove it")

        self.label = self.configured.label
        self.spec: dict[str, Any] = {"name": self.label}
        self.problems = only or solver.problems
        self.proves = solver.proves
        self.is_randomised = solver.is_randomised(self.configured.options)

    def on_grid(self, grid: Grid) -> list["BuiltIn"]:
        """Return this solver at each point of a grid of its options."""
        parameters = self.configured.solver.parameters
        parsed = {}
        for key, values in grid.items():
            parameter = find_parameter(parameters, key)
            if values == ["*"] and parameter.choices:
                values = list(parameter.choices)
            parsed[key] = [parameter.parse(value) for value in values]

        adapters = []
        for point in points_of(parsed):
            label = label_with(self.label, point)
            adapter = BuiltIn(label, self.problems)
            # A label leaves defaults out, but each point of a grid must show its values.
            adapter.label = label_with(*split_options(label))
            adapter.spec = {"name": adapter.label}
            adapters.append(adapter)
        return adapters

    def fingerprint(self) -> str:
        modules = [MODULES[self.configured.name], "solvers.core.solving"]
        return digest(self.configured.label, code_digest(PROJECT_ROOT, modules))

    def unsupported_reason(self, instance: Instance, problem: Problem) -> str | None:
        return self.configured.unsupported_reason(instance, problem)

    def guarantee(self, instance: Instance, problem: Problem) -> Guarantee | None:
        request = Request(instance, problem, self.configured.options)
        return self.configured.solver.guarantee(request)

    def load(self) -> None:
        """Do nothing, since finding the solver has imported it."""

    def solve(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> Solution:
        return solve(instance, problem, self.label, time_limit=time_limit, seed=seed)

    def solutions(
        self, instance: Instance, problem: Problem, time_limit: float, seed: int
    ) -> Iterator[Step]:
        """Yield them only after the solver has ended, so that checking them costs it no time."""
        on_the_way: list[tuple[Answer, float]] = []

        def keep(answer: Answer, seconds: float) -> None:
            on_the_way.append((answer, seconds))
            if len(on_the_way) > _MOST_STEPS:
                del on_the_way[1::2]  # Drop every other one.

        last = solve_reporting(instance, problem, self.label, time_limit, seed, keep)
        request = Request(instance, problem)
        for answer, seconds in on_the_way:
            solution = replace(solution_of(request, answer), seconds=seconds)
            yield Step(solution, is_running=False)
        yield Step(last, is_running=False)


def find_adapter(text: str, folder: Path) -> SolverAdapter:
    """Return the adapter of the solver that a text names, such as "mine.py:solve[p=0.2]"."""
    (adapter,) = find_adapters(text, folder)
    return adapter


def find_adapters(entry: object, folder: Path) -> Sequence[SolverAdapter]:
    """Return an adapter for each choice of options that a text, a table or a function gives.

    The paths in `entry` are relative to `folder`.
    """
    table, grid = table_of(entry, folder)
    adapter: BuiltIn | OwnSolver
    if names_built_in_solver(table) and "guarantee" not in table:
        fields = fields_of(table, ["name"], ["problems", "options"])
        with located("problems"):
            problems = [Problem.named(str(name)) for name in list_at(fields, "problems")]
        adapter = BuiltIn(text_at(fields, "name"), problems)
    elif callable(table.get("function")):
        adapter = SentFunction.of(table, grid)
    else:
        adapter = _own_adapter(own_spec(table, folder))
    if not grid:
        return [adapter]
    with located(adapter.label):
        return adapter.on_grid(grid)


def adapter_from(spec: Mapping[str, Any]) -> SolverAdapter:
    """Return the adapter that has this `spec`."""
    if is_built_in(spec):
        return BuiltIn(spec["name"])
    return _own_adapter(spec)


def _own_adapter(spec: Mapping[str, Any]) -> OwnSolver:
    if "command" in spec:
        return Executable(spec)
    if "function" in spec:
        return FileFunction(spec)
    if "pickle" in spec:
        return SentFunction(spec)
    return EntryPoint(spec)


def is_built_in(spec: Mapping[str, Any]) -> bool:
    """Tell whether a `spec` stands for ringbench's own code.

    The spec of a user's solver always has the key "guarantee", even if it declares none.
    """
    return "guarantee" not in spec

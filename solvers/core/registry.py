"""The built-in solvers by name.

Their modules are imported on first use, because some take a second to load.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from typing import Any

from solvers.core.contract import Request, Solver
from solvers.model import InputError, Instance, Problem
from solvers.model.catalogue import CATALOGUE
from solvers.model.errors import located, unknown
from solvers.model.parameters import changed, resolve, split_settings

MODULES = {name: entry.module for name, entry in CATALOGUE.items()}

_LABEL = re.compile(
    r"""
    \s* (?P<name> [^\[\]]+? )
    \s* (?: \[ (?P<settings> .* ) \] )?
    \s*
    """,
    re.VERBOSE,
)


def own_code(label: str) -> set[str]:
    """Return the sources of bounds that share the code of this solver, whatever its options."""
    name = label.partition("[")[0]
    entry = CATALOGUE.get(name)
    if entry is None or entry.built_on is None:
        return {name}
    return {name, entry.built_on}


@dataclass(frozen=True)
class Configured:
    """A solver with a value for each of its options."""

    name: str
    solver: Solver
    options: dict[str, Any]

    @property
    def label(self) -> str:
        """The shortest text that `find_solver` turns into this configuration."""
        options = changed(self.solver.parameters, self.options)
        if not options:
            return self.name
        settings = ",".join(f"{key}={value}" for key, value in options.items())
        return f"{self.name}[{settings}]"

    def unsupported_reason(self, instance: Instance, problem: Problem) -> str | None:
        """Return why this solver cannot take `problem` on `instance`, or None if it can."""
        if problem not in self.solver.problems:
            others = [name for name in MODULES if problem in find_solver(name).solver.problems]
            cure = f"for {problem} use {', '.join(others)}" if others else "no solver does"
            served = ", ".join(self.solver.problems)
            return f"{self.name} serves {served}, not {problem}; {cure}"
        return self.solver.unsupported_reason(Request(instance, problem, self.options))

    def prepare(self, instance: Instance, problem: Problem) -> None:
        """Load what the solver needs for this task. Call it before the task's clock starts."""
        self.solver.prepare(Request(instance, problem, self.options))


@lru_cache
def find_solver(label: str) -> Configured:
    """Return the solver that `label` names, as in `two-phase` or `cut-one-link[tree=greedy]`."""
    parts = _LABEL.fullmatch(label)
    if parts is None:
        raise InputError(f"{label!r} is not a solver; write NAME or NAME[KEY=VALUE,...]")
    name = parts["name"].lower()
    if name not in MODULES:
        raise unknown("solver", parts["name"], MODULES)
    solver: Solver = import_module(MODULES[name]).SOLVER
    settings = parts["settings"].split(",") if parts["settings"] else []
    with located(name):
        options = resolve(solver.parameters, split_settings(settings))
    return Configured(name, solver, options)

"""Solver names. Modules are imported on first use, because some take a second to load."""

import re
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from typing import Any

from solvers.contract import Request, Solver
from solvers.model import InputError, Instance, Problem
from solvers.model.errors import located, unknown
from solvers.model.parameters import changed, resolve, split_settings

MODULES = {
    "greedy-coloring": "solvers.coloring.greedy_coloring",
    "pack-greedy": "solvers.coloring.pack_greedy",
    "cut-one-link": "solvers.cut_one_link",
    "greedy-selection": "solvers.selection.greedy_selection",
    "two-phase": "solvers.selection.two_phase",
    "ring-packing": "solvers.packing.ring_packing",
    "tree-recovery": "solvers.recovery.tree_recovery",
    "color-class": "solvers.recovery.color_class",
    "first-fit": "solvers.first_fit",
    "local-search": "solvers.search.local_search",
    "dp": "solvers.dynamic.dp",
    "ilp": "solvers.exact.ilp",
    "cpsat": "solvers.exact.cpsat",
    "exact": "solvers.exact.portfolio",
}

# The solvers that run another one that gives bounds.
_BUILT_ON = dict.fromkeys(("pack-greedy", "local-search", "exact"), "ring-packing")


def own_code(label: str) -> set[str]:
    """The sources of bounds that share the code of this solver, whatever its options."""
    name = label.partition("[")[0]
    return {name, _BUILT_ON.get(name, name)}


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
        settings = ",".join(f"{key}={value}" for key, value in options.items())
        return f"{self.name}[{settings}]" if settings else self.name

    def misfit(self, instance: Instance, problem: Problem) -> str | None:
        """Why this solver cannot take `problem` on `instance`, with the cure; None if it can."""
        if problem not in self.solver.problems:
            others = [name for name in MODULES if problem in find_solver(name).solver.problems]
            cure = f"for {problem} use {', '.join(others)}" if others else "no solver does"
            return f"{self.name} serves {', '.join(self.solver.problems)}, not {problem}; {cure}"
        return self.solver.misfit(Request(instance, problem, self.options))


@lru_cache
def find_solver(label: str) -> Configured:
    """The solver that `label` names, as in `two-phase` or `cut-one-link[tree=greedy]`."""
    parts = re.fullmatch(r"\s*([^\[\]]+?)\s*(?:\[(.*)\])?\s*", label)
    if parts is None:
        raise InputError(f"{label!r} is not a solver; write NAME or NAME[KEY=VALUE,...]")
    name, settings = parts[1].lower(), parts[2]
    if name not in MODULES:
        raise unknown("solver", parts[1], MODULES)
    solver: Solver = import_module(MODULES[name]).SOLVER
    with located(name):
        given = split_settings(settings.split(",")) if settings else {}
        return Configured(name, solver, resolve(solver.parameters, given))

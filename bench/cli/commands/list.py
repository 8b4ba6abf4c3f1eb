"""`list`: the problems, solvers, families, suites and formats, each explained."""

import textwrap
from argparse import Namespace
from collections.abc import Sequence

from bench.adapters.declaration import entry_points
from bench.cli import FINE
from bench.suites.reader import built_in_suites, read_toml
from generators.importing.calls.formats import CALL_FORMATS
from generators.importing.networks.formats import NETWORK_FORMATS
from generators.registry import LOCATIONS, find_family
from solvers.core.registry import MODULES, find_solver
from solvers.model import Problem
from solvers.model.parameters import Parameter


def main(arguments: Namespace) -> int:
    """Print the lists."""
    print("Problems")
    for problem in Problem:
        _entry(problem, problem.goal)

    print("\nSolvers (options go in brackets, as in 'cut-one-link[tree=greedy,cut=random]')")
    for name in MODULES:
        solver = find_solver(name).solver
        _entry(name, solver.summary)
        _entry("", f"problems: {', '.join(solver.problems)}; guarantee: {solver.promise}")
        _parameters(solver.parameters)
    for name, point in entry_points().items():
        _entry(name, f"your own, from the entry point {point.value}")

    print("\nFamilies (set parameters with `generate FAMILY --set KEY=VALUE`)")
    explained: dict[str, str] = {}
    for name in LOCATIONS:
        family = find_family(name)
        _entry(name, family.summary)
        earlier: dict[str, list[str]] = {}
        for parameter in family.parameters:
            if (first := explained.setdefault(repr(parameter), name)) == name:
                _parameters([parameter])
            else:
                earlier.setdefault(first, []).append(parameter.name)
        for first, names in earlier.items():
            _entry("", f"as in {first}: {', '.join(names)}")

    print("\nSuites")
    for name, file in built_in_suites().items():
        _entry(name, read_toml(file)["description"])

    print("\nFormats (`import --format NAME` settles a doubt; a table may be a sheet of an .xlsx)")
    for part, formats in (("network", NETWORK_FORMATS), ("calls", CALL_FORMATS)):
        for name, format_ in formats.items():
            _entry(name, f"{part}: {format_.summary}")
    return FINE


def _parameters(parameters: Sequence[Parameter]) -> None:
    for parameter in parameters:
        choices = f" [{' | '.join(parameter.choices)}]" if parameter.choices else ""
        _entry("", f"{parameter.name}={parameter.default}: {parameter.help}{choices}")


def _entry(name: str, text: str) -> None:
    first, rest = f"  {name:<17} ", " " * 24
    print(
        textwrap.fill(
            text, 100, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
        )
    )

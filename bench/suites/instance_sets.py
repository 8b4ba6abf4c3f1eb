"""The [[instances]] tables of a suite, and the settings that they inherit from its top."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bench.adapters.adapter import SolverAdapter, find_adapters
from bench.adapters.options import Grid
from bench.core.tasks import Limits
from bench.suites.files import Files, find_files
from bench.suites.grids import own_grid, parameter_grid
from generators.formats.documents import fields_of, list_at, mapping_of, text_at
from generators.importing.options import DIRECTED, IMPORT_TRAFFIC, generating, reading_of
from generators.own_family import OwnFamily
from generators.registry import find_family, find_own_family
from solvers.model import InputError, Instance, Problem
from solvers.model.errors import located, shown
from solvers.model.parameters import Parameter, find_parameter, resolve

MOST_TASKS = 1_000_000
# The keys that may stand at the top of a suite, in a table, or in both.
INHERITED = ("repetitions", "seeds", "problems", "solvers", "limits")

_REPETITIONS = Parameter("repetitions", 1, "instances per grid point", least=1, most=MOST_TASKS)
_SEEDS = Parameter("seeds", 1, "runs of a randomised solver on each instance", least=1, most=1000)
_LIMITS = (
    Parameter("time", 10.0, "seconds per task", least=0.001, most=10**7),
    Parameter("memory", 4096, "megabytes per task", least=1),
)
_FOR_NETWORKS = ("set", "calls", "extract", "format", "per_call")


@dataclass(frozen=True)
class InstanceSet:
    """One [[instances]] table: a family with its grid of settings, or files, and what to run.

    `place` names the table in messages. `own_family` is set if `family` is the user's function.
    """

    place: str
    family: str
    grid: Grid
    repetitions: int
    problems: list[Problem]
    adapters: list[SolverAdapter]
    limits: Limits
    files: Files | None = None
    own_family: OwnFamily | None = None
    population: str = ""
    seeds: int = 1

    def points(self) -> Iterator[dict[str, Any]]:
        """Yield every combination of the grid's values."""
        for values in itertools.product(*self.grid.values()):
            yield dict(zip(self.grid, values, strict=True))

    def runs_of(self, adapter: SolverAdapter) -> int:
        """Return how often this solver solves each instance."""
        return self.seeds if adapter.is_randomised else 1

    @property
    def instance_count(self) -> int:
        """An upper limit, since files that have their own calls are not repeated."""
        sources = len(self.files.paths) if self.files else 1
        points = math.prod(map(len, self.grid.values()))
        return sources * points * self.repetitions

    @property
    def task_count(self) -> int:
        """An upper limit, since a solver's options may not suit every instance."""
        tasks_an_instance = 0
        for adapter in self.adapters:
            served = set(self.problems) & set(adapter.problems)
            tasks_an_instance += len(served) * self.runs_of(adapter)
        return self.instance_count * tasks_an_instance


def read_instance_sets(top: Mapping[str, Any], folder: Path) -> list[InstanceSet]:
    """Read the tables of the suite `top`, whose files lie in `folder`."""
    built_in_defaults = InstanceSet(
        place="",
        family="",
        grid={},
        repetitions=1,
        problems=[],
        adapters=[],
        limits=Limits(**resolve(_LIMITS, {})),
    )
    defaults = _inherit(built_in_defaults, top, folder)
    tables = top["instances"]
    if not isinstance(tables, list) or not tables:
        raise InputError(
            "instances: needs tables, each headed [[instances]] in double brackets; "
            "in Python, give a list of dictionaries"
        )

    instance_sets = []
    for index, table in enumerate(tables):
        place = f"instances[{index}]"
        with located(place):
            instance_sets.append(_instance_set(replace(defaults, place=place), table, folder))
    return instance_sets


def _instance_set(defaults: InstanceSet, table: object, folder: Path) -> InstanceSet:
    if isinstance(table, Instance):
        raise InputError(
            "is an instance; save it with generators.write_instance, and give dict(files=FILE)"
        )
    fields = mapping_of(table)
    if "files" in fields:
        instance_set = _of_files(defaults, fields, folder)
    else:
        instance_set = _of_family(defaults, fields, folder)
    instance_set = _inherit(instance_set, fields, folder)
    population = " ".join(text_at(fields, "population").split())

    for key, chosen in (("problems", instance_set.problems), ("solvers", instance_set.adapters)):
        if not chosen:
            raise InputError(f"has no {key}; add {key} = [...] here or at the top of the file")
    for problem in instance_set.problems:
        if not any(problem in adapter.problems for adapter in instance_set.adapters):
            raise InputError(f"problems: no solver of the suite serves {problem}; add exact")
    return replace(instance_set, population=population)


def _of_family(defaults: InstanceSet, fields: Mapping[str, Any], folder: Path) -> InstanceSet:
    optional = ["set", "population", *INHERITED]
    if "family" not in fields:
        fields_of(fields, [], ["family", "files", *optional])  # a misspelt key is the likely cause
        raise InputError('names no instances; add family = "random", or files = ["my.json"]')
    family = fields["family"]
    if not callable(family):
        family = text_at(fields, "family").strip()

    own = find_own_family(family, folder)
    if own is not None:
        fields_of(fields, ["family"], optional)
        return replace(defaults, family=own.name, own_family=own, grid=own_grid(own, fields))

    parameters = find_family(family).parameters
    for parameter in parameters:
        if parameter.name in fields:
            raise InputError(f"{parameter.name} is a parameter; write set.{parameter.name} = ...")
    fields_of(fields, ["family"], optional)
    return replace(defaults, family=family, grid=parameter_grid(parameters, fields))


def _of_files(defaults: InstanceSet, fields: Mapping[str, Any], folder: Path) -> InstanceSet:
    fields_of(fields, ["files"], [*_FOR_NETWORKS, "population", *INHERITED])
    names = [fields["files"]] if isinstance(fields["files"], str) else list_at(fields, "files")
    grid = parameter_grid(IMPORT_TRAFFIC, fields)
    if "routes" in grid and fields["set"]["routes"] == "*":
        grid["routes"].remove(DIRECTED)  # It suits few files, so a suite must name it.
    extract = fields.get("extract", False)
    if not isinstance(extract, bool):
        raise InputError(f"extract: {shown(extract)} is not allowed; use true or false")
    calls = _calls_file(fields, grid, folder)

    formats = fields.get("format", [])
    if not isinstance(formats, list):
        formats = [formats]
    reading = reading_of(formats, fields.get("per_call"), ("format", "per_call"))
    wants_networks = any(key in fields for key in _FOR_NETWORKS)
    paths = find_files(names, folder, wants_networks, calls)
    return replace(defaults, grid=grid, files=Files(paths, calls, extract, reading))


def _calls_file(fields: Mapping[str, Any], grid: Grid, folder: Path) -> Path | None:
    if "calls" not in fields:
        return None
    if isinstance(fields["calls"], int):
        raise InputError("calls names a file; for a number of random calls write set.calls = ...")
    file = folder / text_at(fields, "calls")
    for_random_calls = generating(name for name in grid if name != "direction")
    if for_random_calls:
        raise InputError(
            f"set.{for_random_calls[0]} generates calls, and calls gives them; leave one out"
        )
    return file


def _inherit(instance_set: InstanceSet, fields: Mapping[str, Any], folder: Path) -> InstanceSet:
    """Return `instance_set` with those of its settings replaced that `fields` has."""
    changes: dict[str, Any] = {}
    if "repetitions" in fields:
        changes["repetitions"] = _REPETITIONS.parse(fields["repetitions"])
    if "seeds" in fields:
        changes["seeds"] = _SEEDS.parse(fields["seeds"])
    if "problems" in fields:
        names = list_at(fields, "problems")
        with located("problems"):
            changes["problems"] = list(dict.fromkeys(Problem.named(str(name)) for name in names))
    if "solvers" in fields:
        changes["adapters"] = _adapters(list_at(fields, "solvers"), folder)
    with located("limits"):
        given = mapping_of(fields.get("limits", {}))
        limits = {key: find_parameter(_LIMITS, key).parse(value) for key, value in given.items()}
    return replace(instance_set, limits=replace(instance_set.limits, **limits), **changes)


def _adapters(entries: list[Any], folder: Path) -> list[SolverAdapter]:
    adapters: list[SolverAdapter] = []
    for index, entry in enumerate(entries):
        with located(f"solvers[{index}]"):
            adapters += find_adapters(entry, folder)
    return adapters

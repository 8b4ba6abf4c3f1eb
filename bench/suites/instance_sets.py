"""The [[instances]] tables of a suite, and the settings that they inherit from its top."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bench.adapters.adapter import SolverAdapter, find_adapter
from bench.core.tasks import Limits
from bench.suites.files import Files, find_files
from generators.formats.documents import (
    fields_of,
    list_at,
    mapping_of,
    text_at,
)
from generators.importing.importer import generating, reading_of
from generators.random.traffic import TRAFFIC
from generators.registry import find_family
from solvers.model import InputError, Problem
from solvers.model.errors import located, shown
from solvers.model.parameters import Parameter, find_parameter, resolve

MOST_TASKS = 1_000_000

_REPETITIONS = Parameter("repetitions", 1, "instances per grid point", least=1, most=MOST_TASKS)
_SEEDS = Parameter("seeds", 1, "runs of a randomised solver on each instance", least=1, most=1000)
_LIMITS = (
    Parameter("time", 10.0, "seconds per task", least=0.001, most=10**7),
    Parameter("memory", 4096, "megabytes per task", least=1),
)
INHERITED = ("repetitions", "seeds", "problems", "solvers", "limits")
_FOR_NETWORKS = ("set", "calls", "extract", "format", "per_call")


@dataclass(frozen=True)
class InstanceSet:
    """One [[instances]] table: a family's parameter grid, or files, and what to run on them."""

    place: str
    family: str
    grid: dict[str, list[Any]]
    repetitions: int
    problems: list[Problem]
    adapters: list[SolverAdapter]
    limits: Limits
    files: Files | None = None
    population: str = ""
    seeds: int = 1

    def points(self) -> Iterator[dict[str, Any]]:
        """Every combination of the grid's values."""
        for values in itertools.product(*self.grid.values()):
            yield dict(zip(self.grid, values, strict=True))

    def runs_of(self, adapter: SolverAdapter) -> int:
        """How often it solves each instance."""
        return self.seeds if adapter.is_randomised else 1

    @property
    def instance_count(self) -> int:
        """At most: files with their own calls are not repeated."""
        sources = len(self.files.paths) if self.files else 1
        return sources * math.prod(map(len, self.grid.values())) * self.repetitions

    @property
    def task_count(self) -> int:
        """At most: a solver's options may not suit every instance."""
        pairs = sum(
            self.runs_of(a) for p in self.problems for a in self.adapters if p in a.problems
        )
        return self.instance_count * pairs


def read_instance_sets(top: Mapping[str, Any], folder: Path) -> list[InstanceSet]:
    """`top` is the whole suite. Its files lie in `folder`."""
    limits = Limits(**resolve(_LIMITS, {}))
    defaults = _inherit(InstanceSet("", "", {}, 1, [], [], limits), top, folder)
    if not isinstance(top["instances"], list) or not top["instances"]:
        raise InputError("instances: needs tables, each headed [[instances]] in double brackets")
    return [
        _instance_set(replace(defaults, place=f"instances[{index}]"), table, folder)
        for index, table in enumerate(top["instances"])
    ]


def _instance_set(defaults: InstanceSet, table: object, folder: Path) -> InstanceSet:
    with located(defaults.place):
        fields = mapping_of(table)
        instance_set = (
            _of_files(defaults, fields, folder)
            if "files" in fields
            else _of_family(defaults, fields)
        )
        instance_set = replace(
            _inherit(instance_set, fields, folder), population=_population(fields)
        )
        for key, chosen in (
            ("problems", instance_set.problems),
            ("solvers", instance_set.adapters),
        ):
            if not chosen:
                raise InputError(f"has no {key}; add {key} = [...] here or at the top of the file")
        for problem in instance_set.problems:
            if not any(problem in adapter.problems for adapter in instance_set.adapters):
                raise InputError(f"problems: no solver of the suite serves {problem}; add exact")
        return instance_set


def _of_family(defaults: InstanceSet, fields: Mapping[str, Any]) -> InstanceSet:
    if "family" not in fields:
        fields_of(fields, [], ["family", "files", "set", "population", *INHERITED])
        raise InputError('names no instances; add family = "random", or files = ["my.json"]')
    family = text_at(fields, "family").strip()
    parameters = find_family(family).parameters
    for name in (parameter.name for parameter in parameters if parameter.name in fields):
        raise InputError(f"{name} is a parameter; write set.{name} = ...")
    fields_of(fields, ["family"], ["set", "population", *INHERITED])
    return replace(defaults, family=family, grid=_grid(parameters, fields))


def _of_files(defaults: InstanceSet, fields: Mapping[str, Any], folder: Path) -> InstanceSet:
    fields_of(fields, ["files"], [*_FOR_NETWORKS, "population", *INHERITED])
    names = [fields["files"]] if isinstance(fields["files"], str) else list_at(fields, "files")
    grid, extract = _grid(TRAFFIC, fields), fields.get("extract", False)
    if not isinstance(extract, bool):
        raise InputError(f"extract: {shown(extract)} is not allowed; use true or false")
    if isinstance(fields.get("calls"), int):
        raise InputError("calls names a file; for a number of random calls write set.calls = ...")
    calls = folder / text_at(fields, "calls") if "calls" in fields else None
    if calls and (random := generating(name for name in grid if name != "direction")):
        raise InputError(f"set.{random[0]} generates calls, and calls gives them; leave one out")
    formats = fields.get("format", [])
    formats = formats if isinstance(formats, list) else [formats]
    reading = reading_of(formats, fields.get("per_call"), ("format", "per_call"))
    paths = find_files(names, folder, any(key in fields for key in _FOR_NETWORKS), calls)
    return replace(defaults, grid=grid, files=Files(paths, calls, extract, reading))


def _population(fields: Mapping[str, Any]) -> str:
    return " ".join(text_at(fields, "population").split())


def _grid(parameters: Sequence[Parameter], fields: Mapping[str, Any]) -> dict[str, list[Any]]:
    with located("set"):
        return {
            name: _axis(find_parameter(parameters, name), values)
            for name, values in mapping_of(fields.get("set", {})).items()
        }


def _axis(parameter: Parameter, values: object) -> list[Any]:
    if values == "*" and parameter.choices:
        return list(parameter.choices)
    if values == []:
        raise InputError(f"{parameter.name}: the list is empty; give at least one value")
    parsed = map(parameter.parse, values if isinstance(values, list) else [values])
    return list(dict.fromkeys(parsed))


def _inherit(instance_set: InstanceSet, fields: Mapping[str, Any], folder: Path) -> InstanceSet:
    """`instance_set` with those of its settings replaced that `fields` has."""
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
    adapters = []
    for index, entry in enumerate(entries):
        with located(f"solvers[{index}]"):
            adapters.append(find_adapter(entry, folder))
    return adapters

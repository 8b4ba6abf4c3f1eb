"""Suite files: which instances, problems, solvers and limits make a run."""

import glob
import itertools
import math
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from bench.entrants import Entrant, find_entrant
from bench.tasks import Limits
from generators.formats.documents import (
    check_format,
    fields_of,
    list_at,
    mapping_of,
    text_at,
    too_deep,
)
from generators.formats.text import read_text
from generators.registry import SEED, find_family
from reports.tables import DEFAULT_TABLES, TABLES
from solvers.model import InputError, Problem
from solvers.model.errors import listed, located, unknown
from solvers.model.parameters import Parameter, find_parameter

FORMAT = 1
BUILT_IN = Path(__file__).parent / "suites"
MOST_TASKS = 1_000_000

_REPETITIONS = Parameter("repetitions", 1, "instances per grid point", least=1, most=MOST_TASKS)
_BUDGET = Parameter("budget", 0.0, "seconds after which no instance is begun; 0 for no limit")
_LIMITS = (
    Parameter("time", 10.0, "seconds per task", least=0.001, most=10**7),
    Parameter("memory", 4096, "megabytes per task", least=1),
)
_INHERITED = ("repetitions", "problems", "solvers", "limits")


@dataclass(frozen=True)
class Group:
    """One [[instances]] table: a family's parameter grid, or files, and what to run on them."""

    place: str
    family: str
    grid: dict[str, list[Any]]
    repetitions: int
    problems: list[Problem]
    entrants: list[Entrant]
    limits: Limits
    files: tuple[Path, ...] = ()

    def points(self) -> Iterator[dict[str, Any]]:
        for values in itertools.product(*self.grid.values()):
            yield dict(zip(self.grid, values, strict=True))

    @property
    def instance_count(self) -> int:
        return len(self.files) or math.prod(map(len, self.grid.values())) * self.repetitions

    @property
    def task_count(self) -> int:
        """At most: a solver's options may not suit every instance."""
        pairs = sum(p in entrant.problems for p in self.problems for entrant in self.entrants)
        return self.instance_count * pairs


@dataclass(frozen=True)
class Suite:
    file: Path
    name: str
    description: str
    seed: int
    budget: float
    tables: list[str]
    groups: list[Group]

    def resolved(self) -> dict[str, Any]:
        """The suite with nothing left to defaults, for the record."""
        groups = [
            {
                **(
                    {"files": list(map(str, group.files))}
                    if group.files
                    else {"family": group.family, "set": group.grid}
                ),
                "repetitions": group.repetitions,
                "problems": group.problems,
                "solvers": [entrant.spec for entrant in group.entrants],
                "limits": asdict(group.limits),
            }
            for group in self.groups
        ]
        head = {"format": FORMAT, "name": self.name, "description": self.description}
        return head | {
            "seed": self.seed,
            "budget": self.budget,
            "tables": self.tables,
            "instances": groups,
        }


def built_in_suites() -> dict[str, Path]:
    return {file.stem: file for file in sorted(BUILT_IN.glob("*.toml"))}


def read_suite(name_or_file: str) -> Suite:
    file = built_in_suites().get(name_or_file, Path(name_or_file))
    with located(name_or_file):
        if not file.exists():
            raise InputError(
                f"is neither a file nor a built-in suite; name a TOML file or one of "
                f"{listed(list(built_in_suites()))}"
            )
        return _suite(read_toml(file), file)


def read_toml(file: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(file))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}; check the quotes and brackets there") from None
    except RecursionError:
        raise too_deep() from None


def _suite(document: dict[str, Any], file: Path) -> Suite:
    check_format(document, FORMAT)
    optional = ["format", "description", "seed", "budget", "tables", *_INHERITED]
    fields = fields_of(document, ["instances"], optional)
    tables = list_at(fields, "tables") or list(DEFAULT_TABLES)
    for table in (table for table in tables if table not in list(TABLES)):
        raise InputError(f"tables: {unknown('table', table, TABLES)}")
    limits = Limits(*(parameter.default for parameter in _LIMITS))  # type: ignore[arg-type]
    defaults = _inherit(Group("", "", {}, 1, [], [], limits), fields, file.parent)
    if not isinstance(fields["instances"], list) or not fields["instances"]:
        raise InputError("instances: needs tables, each headed [[instances]] in double brackets")
    groups = [
        _group(replace(defaults, place=f"instances[{index}]"), table, file.parent)
        for index, table in enumerate(fields["instances"])
    ]
    _refuse_idle_solvers(groups)
    if (count := sum(group.task_count for group in groups)) > MOST_TASKS:
        raise InputError(f"has {count:,} tasks, over the limit of {MOST_TASKS:,}; split the suite")
    seed, budget = (key.parse(fields.get(key.name, key.default)) for key in (SEED, _BUDGET))
    return Suite(file, file.stem, text_at(fields, "description"), seed, budget, tables, groups)


def _group(defaults: Group, table: object, folder: Path) -> Group:
    with located(defaults.place):
        fields = mapping_of(table)
        group = (
            _of_files(defaults, fields, folder)
            if "files" in fields
            else _of_family(defaults, fields)
        )
        group = _inherit(group, fields, folder)
        for key, chosen in (("problems", group.problems), ("solvers", group.entrants)):
            if not chosen:
                raise InputError(f"has no {key}; add {key} = [...] here or at the top of the file")
        for problem in group.problems:
            if not any(problem in entrant.problems for entrant in group.entrants):
                raise InputError(f"problems: no solver of the suite serves {problem}; add exact")
        return group


def _of_family(defaults: Group, fields: Mapping[str, Any]) -> Group:
    if "family" not in fields:
        fields_of(fields, [], ["family", "files", "set", *_INHERITED])
        raise InputError('names no instances; add family = "random", or files = ["my.json"]')
    family = text_at(fields, "family").strip()
    parameters = find_family(family).parameters
    for name in (parameter.name for parameter in parameters if parameter.name in fields):
        raise InputError(f"{name} is a parameter; write set.{name} = ...")
    fields_of(fields, ["family"], ["set", *_INHERITED])
    with located("set"):
        grid = {
            name: _axis(find_parameter(parameters, name), values)
            for name, values in mapping_of(fields.get("set", {})).items()
        }
    return replace(defaults, family=family, grid=grid)


def _of_files(defaults: Group, fields: Mapping[str, Any], folder: Path) -> Group:
    """Files, folders of .json files, or patterns, relative to the suite."""
    fields_of(fields, ["files"], [key for key in _INHERITED if key != "repetitions"])
    files: list[Path] = []
    for name in [fields["files"]] if isinstance(fields["files"], str) else list_at(fields, "files"):
        path = folder / str(name)
        found = (
            [path]
            if path.exists()
            else [folder / match for match in glob.glob(str(name), root_dir=folder, recursive=True)]
        )
        if path.is_dir():
            found = [
                file
                for file in path.iterdir()
                if file.suffix.lower() == ".json" and not file.name.startswith(".")
            ]
        if not found:
            raise InputError(f"files: found no instance file at {path}; check the name")
        files += sorted(found)
    if not files:
        raise InputError("files: the list is empty; name a file or a folder")
    return replace(defaults, files=tuple(dict.fromkeys(files)), repetitions=1)


def _axis(parameter: Parameter, values: object) -> list[Any]:
    if values == "*" and parameter.choices:
        return list(parameter.choices)
    if values == []:
        raise InputError(f"{parameter.name}: the list is empty; give at least one value")
    parsed = map(parameter.parse, values if isinstance(values, list) else [values])
    return list(dict.fromkeys(parsed))


def _inherit(group: Group, fields: Mapping[str, Any], folder: Path) -> Group:
    """`group` with those of its settings replaced that `fields` has."""
    changes: dict[str, Any] = {}
    if "repetitions" in fields:
        changes["repetitions"] = _REPETITIONS.parse(fields["repetitions"])
    if "problems" in fields:
        names = list_at(fields, "problems")
        with located("problems"):
            changes["problems"] = list(dict.fromkeys(Problem.named(str(name)) for name in names))
    if "solvers" in fields:
        changes["entrants"] = _entrants(list_at(fields, "solvers"), folder)
    with located("limits"):
        given = mapping_of(fields.get("limits", {}))
        limits = {key: find_parameter(_LIMITS, key).parse(value) for key, value in given.items()}
    return replace(group, limits=replace(group.limits, **limits), **changes)


def _entrants(entries: list[Any], folder: Path) -> list[Entrant]:
    entrants = []
    for index, entry in enumerate(entries):
        with located(f"solvers[{index}]"):
            entrants.append(find_entrant(entry, folder))
    return entrants


def _refuse_idle_solvers(groups: list[Group]) -> None:
    """A solver may sit out some problems, but not all. Nor may two solvers share a name."""
    entrants: dict[str, Entrant] = {}
    busy = set()
    for group in groups:
        for entrant in group.entrants:
            if entrants.setdefault(entrant.label, entrant).spec != entrant.spec:
                raise InputError(f"solvers: two are called {entrant.label!r}; rename one")
            if set(entrant.problems) & set(group.problems):
                busy.add(entrant.label)
    for label, entrant in entrants.items():
        if label not in busy:
            raise InputError(
                f"solvers: {label} serves none of its problems; "
                f"remove it, or add one of {', '.join(entrant.problems)} to problems"
            )

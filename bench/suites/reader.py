"""Suites, from a file or a dictionary: which instances, problems, solvers and limits make a run."""

import os
import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bench.adapters.adapter import SolverAdapter
from bench.adapters.sent_function import stands_for_the_same
from bench.adapters.solver_bundle import named_files, with_imported_files
from bench.core.fingerprint import file_digest
from bench.suites.file_names import folder_prefixes
from bench.suites.instance_sets import INHERITED, MOST_TASKS, InstanceSet, read_instance_sets
from generators.formats.documents import check_format, fields_of, list_at, text_at, too_deep
from generators.formats.text import read_text
from generators.own_family import FileFamily
from generators.registry import SEED
from reports.figure_kinds import FIGURE_KINDS
from reports.tables.registry import DEFAULT_TABLES, TABLES
from solvers.model import InputError
from solvers.model.errors import listed, located, shown, unknown
from solvers.model.parameters import Parameter
from solvers.model.plain import without_numpy

FORMAT = 1
BUILT_IN = Path(__file__).parent
_CERTIFY = Parameter("certify", 1.0, "seconds for certifying each optimum; 0 for none", most=10**7)
_BUDGET = Parameter("budget", 0.0, "seconds after which no instance is begun; 0 for no limit")
# A dictionary counts as a file of this name in the current folder.
_FILE_OF_A_DICTIONARY = Path("suite")
_OPTIONAL = ["format", "description", "seed", "budget", "certify", "tables", "figures", *INHERITED]


@dataclass(frozen=True)
class Suite:
    """A suite, checked and with all its defaults filled in."""

    file: Path
    name: str
    description: str
    seed: int
    budget: float
    certify: float
    tables: list[str]
    figures: list[str]
    instance_sets: list[InstanceSet]
    text: str = ""  # of its file; a dictionary has none

    @property
    def folder(self) -> Path:
        """The folder to which the suite's paths are relative."""
        return self.file.parent.resolve()

    @property
    def adapters(self) -> list[SolverAdapter]:
        """The solvers of all tables. One that several tables list comes several times."""
        return [adapter for each in self.instance_sets for adapter in each.adapters]

    @cached_property
    def name_prefixes(self) -> dict[Path, str]:
        """The folders that tell the instances of files of one name apart, by absolute path."""
        tables = [each.files for each in self.instance_sets if each.files]
        return folder_prefixes(path for files in tables for path in files.paths)

    def resolved(self) -> dict[str, Any]:
        """Return the suite as plain data with nothing left to defaults, for the record."""
        return {
            "format": FORMAT,
            "name": self.name,
            "description": self.description,
            "seed": self.seed,
            "budget": self.budget,
            "certify": self.certify,
            "tables": self.tables,
            "figures": self.figures,
            "instances": list(map(_resolved, self.instance_sets)),
            "project": {
                "folder": str(self.folder),
                "text": self.text,
                "digests": {str(file): file_digest(file) for file in self._own_code()},
            },
        }

    def _own_code(self) -> list[Path]:
        """Return the files of the user's solvers and generators."""
        files = []
        for instance_set in self.instance_sets:
            if isinstance(instance_set.own_family, FileFamily):
                files += with_imported_files(instance_set.own_family.file)
        # The points of a grid of options share their files, which are read only once.
        named = [path for adapter in self.adapters for path in named_files(adapter.spec)]
        for path in dict.fromkeys(named):
            files += with_imported_files(Path(path))
        return list(dict.fromkeys(files))


def _resolved(instance_set: InstanceSet) -> dict[str, Any]:
    source = asdict(instance_set.files) if instance_set.files else {"family": instance_set.family}
    solvers = [adapter.spec | {"problems": adapter.problems} for adapter in instance_set.adapters]
    return source | {
        "set": instance_set.grid,
        "population": instance_set.population,
        "repetitions": instance_set.repetitions,
        "seeds": instance_set.seeds,
        "problems": instance_set.problems,
        "solvers": solvers,
        "limits": asdict(instance_set.limits),
    }


def built_in_suites() -> dict[str, Path]:
    """Return the file of each built-in suite, by the suite's name."""
    return {file.stem: file for file in sorted(BUILT_IN.glob("*.toml"))}


def read_suite(name_or_file: str) -> Suite:
    """Read a built-in suite or a file. An InputError names the place of any fault."""
    file = built_in_suites().get(name_or_file, Path(name_or_file))
    with located(name_or_file):
        if not file.exists():
            raise InputError(
                f"is neither a file nor a built-in suite; name a TOML file or one of "
                f"{listed(list(built_in_suites()))}"
            )
        text = read_text(file)
        return replace(_suite(_parse_toml(text), file), text=text)


def suite_from(given: object) -> Suite:
    """Return the suite that a caller in Python gives: a name, a file or a dictionary."""
    if isinstance(given, str | os.PathLike):
        return read_suite(os.fspath(given))
    if not isinstance(given, Mapping):
        raise InputError(f"{shown(given)} is no suite; give a name, a file or a dictionary")
    with located(_FILE_OF_A_DICTIONARY):
        try:
            document = _as_in_a_file(given)
        except RecursionError:
            raise too_deep() from None
        return _suite(document, _FILE_OF_A_DICTIONARY)


def _as_in_a_file(value: object) -> Any:
    """Turn ranges, arrays and the like into lists, and paths into texts. Functions stay."""
    if isinstance(value, Mapping):
        return {without_numpy(key): _as_in_a_file(item) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple | range | Iterator):
        return [_as_in_a_file(item) for item in value]
    if not callable(value) and hasattr(value, "tolist"):  # as NumPy's and pandas's objects have
        return without_numpy(value.tolist())
    return value


def read_toml(file: Path) -> dict[str, Any]:
    """Read a TOML file in any encoding that `read_text` takes."""
    return _parse_toml(read_text(file))


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}; {_advice(text, error)}") from None
    except RecursionError:
        raise too_deep() from None


def _advice(text: str, error: tomllib.TOMLDecodeError) -> str:
    """Name the character at the error if it only looks like ASCII, as in text from a web page."""
    place = re.search(r"at line (\d+), column (\d+)", str(error))
    if place:
        line = text.split("\n")[int(place[1]) - 1]
        character = line[int(place[2]) - 1 :][:1]
        if not character.isascii():
            name = unicodedata.name(character, "unnamed character").lower()
            return f"replace the {name} there with a plain character"
    return "check the quotes and brackets there"


def _suite(document: dict[str, Any], file: Path) -> Suite:
    check_format(document, FORMAT)
    fields = fields_of(document, ["instances"], _OPTIONAL)
    tables = _names_at(fields, "tables", "table", TABLES) or list(DEFAULT_TABLES)
    figures = list(FIGURE_KINDS)
    if "figures" in fields:
        figures = _names_at(fields, "figures", "kind of figure", FIGURE_KINDS)

    instance_sets = read_instance_sets(fields, file.parent)
    _refuse_idle_solvers(instance_sets)
    _refuse_families_of_one_name(instance_sets)
    tasks = sum(instance_set.task_count for instance_set in instance_sets)
    if tasks > MOST_TASKS:
        raise InputError(f"has {tasks:,} tasks, over the limit of {MOST_TASKS:,}; split the suite")

    return Suite(
        file=file,
        name=file.stem,
        description=text_at(fields, "description"),
        seed=_number_at(fields, SEED),
        budget=_number_at(fields, _BUDGET),
        certify=_number_at(fields, _CERTIFY),
        tables=tables,
        figures=figures,
        instance_sets=instance_sets,
    )


def _names_at(
    fields: Mapping[str, Any], key: str, kind: str, choices: Collection[str]
) -> list[str]:
    names = list_at(fields, key)
    for name in names:
        if not isinstance(name, str) or name not in choices:
            raise InputError(f"{key}: {unknown(kind, name, choices)}")
    return names


def _number_at(fields: Mapping[str, Any], parameter: Parameter) -> Any:
    return parameter.parse(fields.get(parameter.name, parameter.default))


def _refuse_families_of_one_name(instance_sets: list[InstanceSet]) -> None:
    """The instances of two such functions would share their means, under one label."""
    functions: dict[str, object] = {}
    for instance_set in instance_sets:
        family = instance_set.own_family
        if family is None or isinstance(family, FileFamily):
            continue  # A file's name is part of its family's.
        if functions.setdefault(family.name, family.function) != family.function:
            raise InputError(
                f"instances: two families are called {family.name!r}; give both tables the same "
                "function object, or set the __name__ of one"
            )


def _refuse_idle_solvers(instance_sets: list[InstanceSet]) -> None:
    """A solver may sit out some problems, but not all. Nor may two solvers share a name."""
    adapters: dict[str, SolverAdapter] = {}
    busy = set()
    for instance_set in instance_sets:
        for adapter in instance_set.adapters:
            first = adapters.setdefault(adapter.label, adapter)
            if not stands_for_the_same(first.spec, adapter.spec):
                raise InputError(
                    f"solvers: two are called {adapter.label!r}; rename one with the key name"
                )
            if set(adapter.problems) & set(instance_set.problems):
                busy.add(adapter.label)
    for label, adapter in adapters.items():
        if label not in busy:
            raise InputError(
                f"solvers: {label} serves none of its problems; "
                f"remove it, or add one of {', '.join(adapter.problems)} to problems"
            )

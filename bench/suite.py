"""Suite files: which instances, problems, solvers and limits make a run."""

import tomllib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from bench.entrants import Entrant
from bench.groups import INHERITED, MOST_TASKS, Group, read_groups
from generators.formats.documents import (
    check_format,
    fields_of,
    list_at,
    text_at,
    too_deep,
)
from generators.formats.text import read_text
from generators.registry import SEED
from reports.tables import DEFAULT_TABLES, TABLES
from solvers.model import InputError
from solvers.model.errors import listed, located, unknown
from solvers.model.parameters import Parameter

FORMAT = 1
BUILT_IN = Path(__file__).parent / "suites"
_BUDGET = Parameter("budget", 0.0, "seconds after which no instance is begun; 0 for no limit")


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
                **_source(group),
                "set": group.grid,
                "population": group.population,
                "repetitions": group.repetitions,
                "problems": group.problems,
                "solvers": [
                    entrant.spec
                    | {"problems": [p for p in group.problems if p in entrant.problems]}
                    for entrant in group.entrants
                ],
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


def _source(group: Group) -> dict[str, Any]:
    if (files := group.files) is None:
        return {"family": group.family}
    calls = files.calls and str(files.calls)
    return {"files": list(map(str, files.paths)), "calls": calls, "extract": files.extract}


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
    optional = ["format", "description", "seed", "budget", "tables", *INHERITED]
    fields = fields_of(document, ["instances"], optional)
    tables = list_at(fields, "tables") or list(DEFAULT_TABLES)
    for table in (table for table in tables if table not in list(TABLES)):
        raise InputError(f"tables: {unknown('table', table, TABLES)}")
    groups = read_groups(fields, file.parent)
    _refuse_idle_solvers(groups)
    if (count := sum(group.task_count for group in groups)) > MOST_TASKS:
        raise InputError(f"has {count:,} tasks, over the limit of {MOST_TASKS:,}; split the suite")
    seed, budget = (key.parse(fields.get(key.name, key.default)) for key in (SEED, _BUDGET))
    return Suite(file, file.stem, text_at(fields, "description"), seed, budget, tables, groups)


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

"""Suite files: which instances, problems, solvers and limits make a run."""

import tomllib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from bench.adapters.adapter import SolverAdapter
from bench.suites.instance_sets import INHERITED, MOST_TASKS, InstanceSet, read_instance_sets
from generators.formats.documents import check_format, fields_of, list_at, text_at, too_deep
from generators.formats.text import read_text
from generators.registry import SEED
from reports.tables.registry import DEFAULT_TABLES, TABLES
from solvers.model import InputError
from solvers.model.errors import listed, located, unknown
from solvers.model.parameters import Parameter

FORMAT = 1
BUILT_IN = Path(__file__).parent
_CERTIFY = Parameter("certify", 1.0, "seconds for certifying each optimum; 0 for none", most=10**7)
_BUDGET = Parameter("budget", 0.0, "seconds after which no instance is begun; 0 for no limit")


@dataclass(frozen=True)
class Suite:
    """A suite file, checked and with all its defaults filled in."""

    file: Path
    name: str
    description: str
    seed: int
    budget: float
    certify: float
    tables: list[str]
    instance_sets: list[InstanceSet]

    def resolved(self) -> dict[str, Any]:
        """The suite with nothing left to defaults, for the record."""
        names = ("name", "description", "seed", "budget", "certify", "tables")
        head = {"format": FORMAT} | {name: getattr(self, name) for name in names}
        return head | {"instances": list(map(_resolved, self.instance_sets))}


def _resolved(each: InstanceSet) -> dict[str, Any]:
    source = asdict(each.files) if each.files else {"family": each.family}
    return source | {
        "set": each.grid,
        **{
            name: getattr(each, name) for name in ("population", "repetitions", "seeds", "problems")
        },
        "solvers": [adapter.spec | {"problems": adapter.problems} for adapter in each.adapters],
        "limits": asdict(each.limits),
    }


def built_in_suites() -> dict[str, Path]:
    """Their files, by name."""
    return {file.stem: file for file in sorted(BUILT_IN.glob("*.toml"))}


def read_suite(name_or_file: str) -> Suite:
    """A built-in suite or a file. Raises InputError with the place of any fault."""
    file = built_in_suites().get(name_or_file, Path(name_or_file))
    with located(name_or_file):
        if not file.exists():
            raise InputError(
                f"is neither a file nor a built-in suite; name a TOML file or one of "
                f"{listed(list(built_in_suites()))}"
            )
        return _suite(read_toml(file), file)


def read_toml(file: Path) -> dict[str, Any]:
    """In any encoding that `read_text` takes."""
    try:
        return tomllib.loads(read_text(file))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}; check the quotes and brackets there") from None
    except RecursionError:
        raise too_deep() from None


def _suite(document: dict[str, Any], file: Path) -> Suite:
    check_format(document, FORMAT)
    optional = ["format", "description", "seed", "budget", "certify", "tables", *INHERITED]
    fields = fields_of(document, ["instances"], optional)
    tables = list_at(fields, "tables") or list(DEFAULT_TABLES)
    for table in (table for table in tables if table not in list(TABLES)):
        raise InputError(f"tables: {unknown('table', table, TABLES)}")
    instance_sets = read_instance_sets(fields, file.parent)
    _refuse_idle_solvers(instance_sets)
    if (count := sum(instance_set.task_count for instance_set in instance_sets)) > MOST_TASKS:
        raise InputError(f"has {count:,} tasks, over the limit of {MOST_TASKS:,}; split the suite")
    numbers = (key.parse(fields.get(key.name, key.default)) for key in (SEED, _BUDGET, _CERTIFY))
    seed, budget, certify = numbers
    description = text_at(fields, "description")
    return Suite(file, file.stem, description, seed, budget, certify, tables, instance_sets)


def _refuse_idle_solvers(instance_sets: list[InstanceSet]) -> None:
    """A solver may sit out some problems, but not all. Nor may two solvers share a name."""
    adapters: dict[str, SolverAdapter] = {}
    busy = set()
    for instance_set in instance_sets:
        for adapter in instance_set.adapters:
            if adapters.setdefault(adapter.label, adapter).spec != adapter.spec:
                raise InputError(f"solvers: two are called {adapter.label!r}; rename one")
            if set(adapter.problems) & set(instance_set.problems):
                busy.add(adapter.label)
    for label, adapter in adapters.items():
        if label not in busy:
            raise InputError(
                f"solvers: {label} serves none of its problems; "
                f"remove it, or add one of {', '.join(adapter.problems)} to problems"
            )

"""From a suite to its instances and tasks."""

import hashlib
import json
import logging
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from bench.blobs import pack
from bench.entrants import BuiltIn, Entrant, find_entrant
from bench.fingerprint import PROJECT_ROOT, code_digest, digest
from bench.groups import Group
from bench.outside.imports import are_unchanged
from bench.populations import OWN_FILE, population_of
from bench.records import InstanceRecord, TaskRecord
from bench.suite import Suite
from generators.formats.instance_file import instance_lines
from generators.registry import LOCATIONS, find_family, generate_from
from generators.traffic import TRAFFIC
from solvers.guarantee import Basis
from solvers.model import InputError, Instance, Problem
from solvers.model.errors import located
from solvers.model.parameters import changed

_LOAD_PROVER = "exact"

# For a key: None without a result, and otherwise its `imports`, which may be empty.
StoredImports = Callable[[str], bytes | None]

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Planned:
    """An instance with its compressed file and its tasks."""

    record: InstanceRecord
    file: bytes
    tasks: list[TaskRecord]


def plan(suite: Suite, stored_imports: StoredImports) -> Iterator[Planned]:
    """Raises InputError for a suite that cannot run, so finish planning before keeping any."""
    planner, remarks = _Planner(stored_imports), dict[str, None]()
    with located(suite.file.name):
        # Repetition by repetition, so that a run cut short loses repetitions before groups.
        for repetition in range(max(group.repetitions for group in suite.groups)):
            for group in (group for group in suite.groups if repetition < group.repetitions):
                with located(group.place):
                    for instance, seed in _instances(suite, group, repetition, remarks):
                        yield planner.planned(instance, seed, group)
        planner.refuse_unused()
    for remark in remarks:
        _log.warning("%s", remark)


def _instances(
    suite: Suite, group: Group, repetition: int, remarks: dict[str, None]
) -> Iterator[tuple[Instance, int]]:
    """A seed depends on what the instance is, not on where the suite lists it."""
    parameters = TRAFFIC if group.files else find_family(group.family).parameters

    def seed_of(source: str, point: dict[str, Any]) -> int:
        return int(digest(suite.seed, source, changed(parameters, point), repetition)[:12], 16)

    if group.files is None:
        for point in group.points():
            seed = seed_of(group.family, point)
            yield generate_from(group.family, seed, point, suite.file.parent), seed
        return
    for path, point in product(group.files.paths, group.points()):
        seed = seed_of(path.name, point)
        (instance, said), is_random = group.files.read(path, point, seed)
        remarks.update(dict.fromkeys(said))
        if is_random or repetition == 0:  # the same calls again would count twice in a mean
            yield instance, seed if is_random else suite.seed


class _Planner:
    def __init__(self, stored_imports: StoredImports) -> None:
        self._stored_imports, self._are_unchanged = stored_imports, cache(are_unchanged)
        self._fingerprints: dict[str, str] = {}
        self._file_names: dict[str, str] = {}
        self._misfits: dict[str, str] = {}
        self._verifier = code_digest(
            PROJECT_ROOT, ["bench.verifier", "generators.formats.instance_file"]
        )

    def planned(self, instance: Instance, seed: int, group: Group) -> Planned:
        content = _content_digest(instance)
        if group.files:
            self._name_apart(instance, content)

        def task(entrant: Entrant, problem: Problem, listed: bool) -> TaskRecord:
            code = (self._fingerprint(entrant), self._verifier)
            key = digest(content, problem, code, seed, asdict(group.limits))
            return TaskRecord(
                key=key if isinstance(entrant, BuiltIn) else self._current(key),
                problem=problem,
                solver=entrant.label,
                spec=entrant.spec,
                proves=entrant.proves,
                listed=listed,
                seed=seed,
                limits=group.limits,
                guarantee=entrant.guarantee(instance, problem),
            )

        tasks = []
        for problem in group.problems:
            with located(instance.name):
                instance.require(problem)
            for entrant in group.entrants:
                if problem not in entrant.problems:
                    continue
                if reason := entrant.misfit(instance, problem):
                    self._misfits[entrant.label] = reason
                else:
                    tasks.append(task(entrant, problem, listed=True))
        limits = [limit for task in tasks if task.guarantee for limit in task.guarantee.limits]
        has_prover = any(task.is_exact and task.problem is Problem.PP for task in tasks)
        if not has_prover and any(limit.basis is Basis.OPTIMAL_LOAD for limit in limits):
            tasks.append(task(find_entrant(_LOAD_PROVER, Path()), Problem.PP, listed=False))
        return Planned(_record(instance, content, group), pack(instance_lines(instance)), tasks)

    def refuse_unused(self) -> None:
        for label, reason in self._misfits.items():
            if label not in self._fingerprints:
                raise InputError(f"solvers: {label} suits none of the instances: {reason}")

    def _current(self, key: str) -> str:
        """The first key of a series that has no outdated result. Earlier runs keep theirs."""
        while (imports := self._stored_imports(key)) is not None:
            if self._are_unchanged(imports):
                break
            key = digest(key)
        return key

    def _name_apart(self, instance: Instance, content: str) -> None:
        """Users' files may share a name, which some file systems also take without its case."""
        instance.name = " ".join(instance.name.split()) or content[:8]
        identity = digest(instance.name, content, sorted(map(str, instance.known.items())))
        if self._file_names.setdefault(instance.name.casefold(), identity) != identity:
            instance.name += f"-{identity[:8]}"

    def _fingerprint(self, entrant: Entrant) -> str:
        if entrant.label not in self._fingerprints:
            self._fingerprints[entrant.label] = entrant.fingerprint()
        return self._fingerprints[entrant.label]


def _content_digest(instance: Instance) -> str:
    nameless = instance.without_answers()
    nameless.name = ""
    content = hashlib.sha256()
    for line in instance_lines(nameless):
        content.update(line.encode())
    return content.hexdigest()[:32]


def _record(instance: Instance, content: str, group: Group) -> InstanceRecord:
    named, parameters = instance.meta.get("family"), instance.meta.get("parameters")
    family = str(named) if named in list(LOCATIONS) else OWN_FILE
    rings, wavelengths = instance.network.ring_count, instance.wavelengths
    return InstanceRecord(
        name=instance.name,
        content=content,
        family=family,
        direction=instance.direction,
        parameters=json.dumps(
            parameters if isinstance(parameters, dict) else {}, ensure_ascii=False
        ),
        nodes=len(instance.network.nodes),
        rings=rings,
        bridges=instance.network.bridge_count,
        calls=len(instance.calls),
        wavelengths=wavelengths,
        total_weight=Fraction(instance.calls.weights.total()),
        known=instance.known,
        population=population_of(family, rings, wavelengths, instance.meta, group.population),
    )

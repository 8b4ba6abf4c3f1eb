"""From a suite to its instances and tasks."""

import hashlib
import json
import logging
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from bench.adapters.adapter import BuiltIn, SolverAdapter, find_adapter
from bench.adapters.imports import are_unchanged
from bench.core.compression import pack
from bench.core.features import features_of
from bench.core.fingerprint import PROJECT_ROOT, code_digest, digest
from bench.core.populations import OWN_FILE, population_of
from bench.store.entries import Planned, StoredInstance, StoredTask
from bench.suites.instance_sets import InstanceSet
from bench.suites.reader import Suite
from generators.formats.instance_file import instance_lines
from generators.random.traffic import TRAFFIC
from generators.registry import LOCATIONS, find_family, generate_from
from solvers.core.guarantee import Basis
from solvers.model import InputError, Instance, Problem
from solvers.model.errors import located
from solvers.model.parameters import changed

_LOAD_PROVER = "exact"

# For a key: None without a result, and otherwise its `imports`, which may be empty.
StoredImports = Callable[[str], bytes | None]

_log = logging.getLogger(__name__)


def plan(suite: Suite, stored_imports: StoredImports) -> Iterator[Planned]:
    """Raises InputError for a suite that cannot run, so finish planning before keeping any."""
    planner, remarks = _Planner(stored_imports), dict[str, None]()
    with located(suite.file.name):
        # Repetition by repetition, so that a run cut short loses repetitions before families.
        for repetition in range(max(each.repetitions for each in suite.instance_sets)):
            for each in (each for each in suite.instance_sets if repetition < each.repetitions):
                with located(each.place):
                    for instance, seed in _instances(suite, each, repetition, remarks):
                        yield planner.planned(instance, seed, each)
        planner.refuse_unused()
    for remark in remarks:
        _log.warning("%s", remark)


def _instances(
    suite: Suite, instance_set: InstanceSet, repetition: int, remarks: dict[str, None]
) -> Iterator[tuple[Instance, int]]:
    """A seed depends on what the instance is, not on where the suite lists it."""
    parameters = TRAFFIC if instance_set.files else find_family(instance_set.family).parameters

    def seed_of(source: str, point: dict[str, Any]) -> int:
        return int(digest(suite.seed, source, changed(parameters, point), repetition)[:12], 16)

    if instance_set.files is None:
        for point in instance_set.points():
            seed = seed_of(instance_set.family, point)
            yield generate_from(instance_set.family, seed, point, suite.file.parent), seed
        return
    for path, point in product(instance_set.files.paths, instance_set.points()):
        seed = seed_of(path.name, point)
        (instance, said), is_random = instance_set.files.read(path, point, seed)
        remarks.update(dict.fromkeys(said))
        if is_random or repetition == 0:  # the same calls again would count twice in a mean
            yield instance, seed if is_random else suite.seed


class _Planner:
    def __init__(self, stored_imports: StoredImports) -> None:
        self._stored_imports, self._are_unchanged = stored_imports, cache(are_unchanged)
        self._fingerprints: dict[str, str] = {}
        self._file_names: dict[str, str] = {}
        self._unsupported: dict[str, str] = {}
        self._verifier = code_digest(
            PROJECT_ROOT, ["bench.verifier", "generators.formats.instance_file"]
        )

    def planned(self, instance: Instance, seed: int, instance_set: InstanceSet) -> Planned:
        content = _content_digest(instance)
        if instance_set.files:
            self._name_apart(instance, content)

        def task(
            adapter: SolverAdapter, problem: Problem, listed: bool, repeat: int = 0
        ) -> StoredTask:
            own_seed = int(digest(seed, repeat)[:12], 16) if repeat else seed
            code = (self._fingerprint(adapter), self._verifier)
            key = digest(content, problem, code, own_seed, vars(instance_set.limits))
            return StoredTask(
                key=key if isinstance(adapter, BuiltIn) else self._current(key),
                problem=problem,
                solver=adapter.label,
                spec=adapter.spec,
                proves=adapter.proves,
                listed=listed,
                seed=own_seed,
                repeat=repeat,
                limits=instance_set.limits,
                guarantee=adapter.guarantee(instance, problem),
            )

        tasks = []
        for problem in instance_set.problems:
            with located(instance.name):
                instance.require(problem)
            for adapter in instance_set.adapters:
                if problem not in adapter.problems:
                    continue
                if reason := adapter.unsupported_reason(instance, problem):
                    self._unsupported[adapter.label] = reason
                else:
                    runs = range(instance_set.runs_of(adapter))
                    tasks += [task(adapter, problem, True, repeat) for repeat in runs]
        bases = {i.basis for t in tasks if t.guarantee for i in t.guarantee.inequalities}
        has_prover = any(task.is_exact and task.problem is Problem.PP for task in tasks)
        if not has_prover and Basis.OPTIMAL_LOAD in bases:
            tasks.append(task(find_adapter(_LOAD_PROVER, Path()), Problem.PP, listed=False))
        stored = _stored(instance, content, instance_set.population)
        return Planned(stored, pack(instance_lines(instance)), tasks)

    def refuse_unused(self) -> None:
        for label, reason in self._unsupported.items():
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

    def _fingerprint(self, adapter: SolverAdapter) -> str:
        if adapter.label not in self._fingerprints:
            self._fingerprints[adapter.label] = adapter.fingerprint()
        return self._fingerprints[adapter.label]


def _content_digest(instance: Instance) -> str:
    nameless = instance.without_answers()
    nameless.name = ""
    content = hashlib.sha256()
    for line in instance_lines(nameless):
        content.update(line.encode())
    return content.hexdigest()[:32]


def _stored(instance: Instance, content: str, population: str) -> StoredInstance:
    named, parameters = instance.meta.get("family"), instance.meta.get("parameters")
    family = str(named) if named in list(LOCATIONS) else OWN_FILE
    rings, wavelengths = instance.network.ring_count, instance.wavelengths
    return StoredInstance(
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
        features=features_of(instance),
        population=population_of(family, rings, wavelengths, instance.meta, population),
    )

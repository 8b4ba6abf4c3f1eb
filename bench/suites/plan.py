"""From a suite to its tasks. A task's key is a digest of all that its result depends on."""

import json
import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path

from bench.adapters.adapter import BuiltIn, SolverAdapter, find_adapter
from bench.adapters.imports import are_unchanged
from bench.adapters.solver_bundle import named_files
from bench.core.compression import pack
from bench.core.features import features_of
from bench.core.fingerprint import PROJECT_ROOT, code_digest, digest
from bench.core.moving import PlacedFile
from bench.core.populations import OWN_FILE, population_of
from bench.store.entries import Planned, StoredInstance, StoredTask
from bench.suites.file_names import InstancesFromFiles, content_digest
from bench.suites.instance_sets import InstanceSet
from bench.suites.instances import instances_of, seed_from
from bench.suites.reader import Suite
from generators.formats.instance_file import instance_lines, require_readable
from generators.registry import LOCATIONS
from solvers.core.guarantee import Basis
from solvers.exact.engines.missing import NO_CBC
from solvers.model import InputError, Instance, Problem
from solvers.model.caveats import row_caveats_line
from solvers.model.errors import located

_LOAD_PROVER = "exact"
# A user's solver may hand its seed to any library, and CP-SAT takes no larger one.
_OWN_SEED_LIMIT = 2**31
_VERIFYING_MODULES = ["bench.verifier", "generators.formats.instance_file"]

# Gives the `imports` of the result with some key, which may be empty, or None if it has no result.
StoredImports = Callable[[str], PlacedFile | None]

_log = logging.getLogger(__name__)


def plan(suite: Suite, stored_imports: StoredImports) -> Iterator[Planned]:
    """Yield each instance with its tasks.

    A suite that cannot run may raise InputError late, so finish planning before keeping anything.
    """
    remarks: list[str] = []
    planner = _Planner(stored_imports, suite.folder, remarks)
    with located(suite.file.name):
        for repetition, instance_set in _in_turns(suite):
            with located(instance_set.place):
                for instance, seed in instances_of(suite, instance_set, repetition, remarks):
                    yield planner.planned(instance, seed, instance_set)
        planner.finish()
    for remark in remarks:
        _log.warning("%s", remark)


def _in_turns(suite: Suite) -> Iterator[tuple[int, InstanceSet]]:
    """Go repetition by repetition, so that a run cut short loses repetitions before families."""
    most_repetitions = max(instance_set.repetitions for instance_set in suite.instance_sets)
    for repetition in range(most_repetitions):
        for instance_set in suite.instance_sets:
            if repetition < instance_set.repetitions:
                yield repetition, instance_set


@dataclass(frozen=True)
class _Source:
    """An instance, the digest of its content, its seed, and the table that it comes from."""

    instance: Instance
    content: str
    seed: int
    table: InstanceSet


class _Planner:
    def __init__(self, stored_imports: StoredImports, folder: Path, remarks: list[str]) -> None:
        self._folder = folder
        self._stored_imports = stored_imports
        self._remarks = remarks
        self._are_unchanged = cache(are_unchanged)
        self._verifier = code_digest(PROJECT_ROOT, _VERIFYING_MODULES)
        # The fingerprint of each solver that has a task, by its label.
        self._fingerprints: dict[str, str] = {}
        # Why a solver has turned an instance down, by its label.
        self._unsupported: dict[str, str] = {}
        self._from_files = InstancesFromFiles()

    def planned(self, instance: Instance, seed: int, instance_set: InstanceSet) -> Planned:
        with located(instance.name):
            require_readable(instance)  # The run folder gets its file.
        source = _Source(instance, content_digest(instance), seed, instance_set)
        if instance_set.files:
            self._from_files.name_apart(instance, source.content)
        stored = _stored(source)
        if instance_set.files:
            self._from_files.count(stored, instance_set.problems)

        tasks: list[StoredTask] = []
        for problem in instance_set.problems:
            with located(instance.name):
                instance.require(problem)
            tasks += self._listed_tasks(source, problem)
        if _lacks_the_optimal_load(tasks):
            prover = find_adapter(_LOAD_PROVER, Path())
            tasks.append(self._task(source, prover, Problem.PP, listed=False))
        return Planned(stored, pack(instance_lines(instance)), tasks)

    def finish(self) -> None:
        """Refuse a solver that has no task, and add the remarks that need the whole plan."""
        for label, reason in self._unsupported.items():
            # A missing engine is no fault of the suite, whose other solvers can run all the same.
            if reason == NO_CBC and self._fingerprints:
                self._remarks.append(f"{label} is left out: {reason}")
            elif label not in self._fingerprints:
                raise InputError(f"solvers: {label} suits none of the instances: {reason}")
        self._remarks += self._from_files.remarks()

    def _listed_tasks(self, source: _Source, problem: Problem) -> Iterator[StoredTask]:
        for adapter in source.table.adapters:
            if problem not in adapter.problems:
                continue
            reason = adapter.unsupported_reason(source.instance, problem)
            if reason:
                self._unsupported[adapter.label] = reason
                continue
            for repeat in range(source.table.runs_of(adapter)):
                yield self._task(source, adapter, problem, listed=True, repeat=repeat)

    def _task(
        self,
        source: _Source,
        adapter: SolverAdapter,
        problem: Problem,
        listed: bool,
        repeat: int = 0,
    ) -> StoredTask:
        seed = seed_from(source.seed, repeat) if repeat else source.seed
        if not isinstance(adapter, BuiltIn):
            seed %= _OWN_SEED_LIMIT
        code = (self._fingerprint(adapter), self._verifier)
        key = digest(source.content, problem, code, seed, vars(source.table.limits))
        if not isinstance(adapter, BuiltIn):
            key = self._current(key, adapter)
        return StoredTask(
            key=key,
            problem=problem,
            solver=adapter.label,
            spec=adapter.spec,
            proves=adapter.proves,
            listed=listed,
            seed=seed,
            repeat=repeat,
            limits=source.table.limits,
            guarantee=adapter.guarantee(source.instance, problem),
            caveats=row_caveats_line(source.instance, problem),
        )

    def _current(self, key: str, adapter: SolverAdapter) -> str:
        """Return the first of key, digest(key) and so on that has no outdated result.

        What a user's solver imports is known only once it has run, so the key cannot cover that.
        An outdated result keeps its key, since an earlier run still refers to it.
        """
        while True:
            imports = self._stored_imports(key)
            if imports is None:
                return key
            is_same_project = self._is_same_project(imports, adapter)
            if is_same_project and self._are_unchanged(imports, imports.move):
                return key
            key = digest(key)

    def _is_same_project(self, imports: PlacedFile, adapter: SolverAdapter) -> bool:
        """Tell whether the solver's paths, as the suite writes them, still mean the same files.

        They do if the suite has stayed in its folder, or has moved together with the run folder.
        An equal solver in another project may have other data beside it.
        """
        if not named_files(adapter.spec):
            return True
        then = imports.suite_folder
        return bool(then) and self._folder in (Path(then), imports.move.along(then))

    def _fingerprint(self, adapter: SolverAdapter) -> str:
        if adapter.label not in self._fingerprints:
            self._fingerprints[adapter.label] = adapter.fingerprint()
        return self._fingerprints[adapter.label]


def _lacks_the_optimal_load(tasks: list[StoredTask]) -> bool:
    """Tell whether a guarantee is a multiple of L*, while no task is there to find L*."""
    if any(task.is_exact and task.problem is Problem.PP for task in tasks):
        return False
    guarantees = [task.guarantee for task in tasks if task.guarantee]
    return any(
        inequality.basis is Basis.OPTIMAL_LOAD
        for guarantee in guarantees
        for inequality in guarantee.inequalities
    )


def _family(source: _Source) -> str:
    """A file that `generate` wrote still belongs to its built-in family."""
    if not source.table.files:
        return source.table.family
    named = source.instance.meta.get("family")
    if isinstance(named, str) and named in LOCATIONS:
        return named
    return OWN_FILE


def _stored(source: _Source) -> StoredInstance:
    instance = source.instance
    family = _family(source)
    rings = instance.network.ring_count
    parameters = instance.meta.get("parameters")
    if not isinstance(parameters, dict):
        parameters = {}
    return StoredInstance(
        name=instance.name,
        content=source.content,
        family=family,
        direction=instance.direction,
        parameters=json.dumps(parameters, ensure_ascii=False),
        nodes=len(instance.network.nodes),
        rings=rings,
        bridges=instance.network.bridge_count,
        calls=len(instance.calls),
        wavelengths=instance.wavelengths,
        total_weight=Fraction(instance.calls.weights.total()),
        known=instance.known,
        features=features_of(instance),
        population=population_of(
            family, rings, instance.wavelengths, instance.meta, source.table.population
        ),
    )

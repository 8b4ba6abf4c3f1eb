"""From a suite to its instances and tasks."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from fractions import Fraction
from pathlib import Path

from bench.blobs import pack
from bench.entrants import Entrant, find_entrant
from bench.fingerprint import PROJECT_ROOT, code_digest, digest
from bench.groups import Group
from bench.records import InstanceRecord, TaskRecord
from bench.suite import Suite
from generators.formats.instance_file import instance_lines, read_instance
from generators.registry import LOCATIONS, find_family, generate_from
from solvers.guarantee import Basis
from solvers.model import InputError, Instance, Problem
from solvers.model.errors import located
from solvers.model.parameters import changed

_LOAD_PROVER = "ring-packing"


@dataclass(frozen=True)
class Planned:
    """An instance with its compressed file and its tasks."""

    record: InstanceRecord
    file: bytes
    tasks: list[TaskRecord]


def plan(suite: Suite) -> Iterator[Planned]:
    """Raises InputError for a suite that cannot run, so finish planning before keeping any."""
    planner = _Planner()
    with located(suite.file.name):
        # Repetition by repetition, so that a run cut short loses repetitions before groups.
        for repetition in range(max(group.repetitions for group in suite.groups)):
            for group in (group for group in suite.groups if repetition < group.repetitions):
                with located(group.place):
                    for instance, seed in _instances(suite, group, repetition):
                        yield planner.planned(instance, seed, group)
        planner.refuse_unused()


def _instances(suite: Suite, group: Group, repetition: int) -> Iterator[tuple[Instance, int]]:
    """A seed depends on what the instance is, not on where the suite lists it."""
    if group.files:
        yield from ((read_instance(file), suite.seed) for file in group.files)
        return
    parameters = find_family(group.family).parameters
    for point in group.points():
        identity = (suite.seed, group.family, changed(parameters, point), repetition)
        seed = int(digest(*identity)[:12], 16)
        yield generate_from(group.family, seed, point, suite.file.parent), seed


class _Planner:
    def __init__(self) -> None:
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
            return TaskRecord(
                key=digest(content, problem, code, seed, asdict(group.limits)),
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
        has_prover = any(task.proves and task.problem is Problem.PP for task in tasks)
        if not has_prover and any(limit.basis is Basis.OPTIMAL_LOAD for limit in limits):
            tasks.append(task(find_entrant(_LOAD_PROVER, Path()), Problem.PP, listed=False))
        return Planned(_record(instance, content), pack(instance_lines(instance)), tasks)

    def refuse_unused(self) -> None:
        for label, reason in self._misfits.items():
            if label not in self._fingerprints:
                raise InputError(f"solvers: {label} suits none of the instances: {reason}")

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


def _record(instance: Instance, content: str) -> InstanceRecord:
    family, parameters = instance.meta.get("family"), instance.meta.get("parameters")
    return InstanceRecord(
        name=instance.name,
        content=content,
        family=family if family in list(LOCATIONS) else "file",
        direction=instance.direction,
        parameters=json.dumps(
            parameters if isinstance(parameters, dict) else {}, ensure_ascii=False
        ),
        nodes=len(instance.network.nodes),
        rings=instance.network.ring_count,
        bridges=instance.network.bridge_count,
        calls=len(instance.calls),
        wavelengths=instance.wavelengths,
        total_weight=Fraction(instance.calls.weights.total()),
        known=instance.known,
    )

"""One instance of an artefact: its file, its solutions and certificates, and its rows."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from bench.core.compression import unpack
from bench.core.tasks import Result
from bench.export.artefact.paths import PathRemover
from bench.export.files import instance_path, rows_of_instance
from bench.judging.optimum import Evidence
from bench.store import Store
from bench.store.additions import added_certificate
from bench.store.entries import StoredInstance, StoredTask, TaskResult, strongest_certificates
from bench.workers.certifying import certify
from bench.workers.forked import forked
from generators.formats.documents import parse_json
from generators.formats.instance_file import instance_lines, parse_instance
from generators.formats.solution_file import solution_from, solution_lines
from generators.formats.text import replacing
from reports.rows import CERTIFIED, Row
from solvers.model import Problem

_log = logging.getLogger(__name__)


class InstanceFiles:
    """Writes what the run knows about one instance under `output`."""

    def __init__(
        self, store: Store, run: int, record: StoredInstance, output: Path, remover: PathRemover
    ) -> None:
        self._store = store
        self._record = record
        self._output = output
        self._remover = remover
        self._instance = parse_instance(unpack(store.instance_file(run, record.name)))
        self._done = store.done(run, record.name)
        self._problems = list(dict.fromkeys(task.problem for task, _ in self._done))
        self.name = remover.text(record.name)
        self._stem = instance_path(output, self.name).stem

    def certify_the_rest(self, seconds: float) -> None:
        """Search for the certificates that the run lacks. They count for the artefact alone."""
        for problem in self._problems:
            evidence = Evidence(self._record, problem, self._done)
            best = evidence.best_value()
            if best is None or evidence.proof(evidence.optimum()) == CERTIFIED:
                continue
            _log.info("certifying %s on %s, for up to %g s", problem, self.name, seconds)
            work = partial(certify, self._instance, problem, best, seconds)
            # This runs in a child, so that Ctrl-C can stop it. It sends nothing on the way.
            new = forked(lambda send: work(), lambda step: None)  # noqa: B023, as it runs at once
            if new is not None:
                content = self._record.content
                self._done.append(
                    added_certificate(content, problem, "referee", new.bound, new.text)
                )

    def write(self) -> tuple[dict[str, Any], list[tuple[Row, str]]]:
        """Return the instance's entry in the index, and each row with the file of its solution."""
        self._instance.name = self.name
        self._instance.meta = self._remover.data(self._instance.meta)
        instance_file = f"instances/{self._stem}.json"
        self._write(instance_file, "".join(instance_lines(self._instance)))

        solution_files = {}
        for number, (task, result) in enumerate(self._done):
            if result.objective is not None and not task.is_certificate:
                file = self._write_solution(number, task, result)
                solution_files[task.problem.value, task.solver, task.repeat] = file

        rows = []
        for row in rows_of_instance(self._record, self._done):
            rows.append((row, solution_files.get((row.problem, row.solver, row.repeat), "")))

        problems = {}
        for problem in self._problems:
            problems[problem.value] = {
                "rows": [file for row, file in rows if row.problem == problem],
                "solutions": [file for key, file in solution_files.items() if key[0] == problem],
                "certificate": self._write_certificate(problem),
                "trusted_bounds": self._trusted_bounds(problem),
                "trusted_values": [str(value) for value in _unkept_values(self._done, problem)],
            }
        return {"name": self.name, "file": instance_file, "problems": problems}, rows

    def _write_solution(self, number: int, task: StoredTask, result: Result) -> str:
        """Write a solution with the value and the load that the run found it to have."""
        solver = self._remover.text(task.solver)
        solution = solution_from(parse_json(unpack(self._file_of(task, result))))
        solution = replace(solution, solver=solver, objective=result.objective, load=result.load)
        # The number keeps seeds apart, and names that differ only in their case.
        name = instance_path(self._output, f"{task.problem}.{number}.{solver}").name
        file = f"solutions/{self._stem}/{name}"
        self._write(file, "".join(solution_lines(solution)))
        return file

    def _write_certificate(self, problem: Problem) -> str | None:
        strongest = strongest_certificates(self._done).get(problem)
        if strongest is None:
            return None
        file = f"certificates/{self._stem}.{problem}.certificate"
        self._write(file, unpack(self._file_of(*strongest)))
        return file

    def _trusted_bounds(self, problem: Problem) -> dict[str, str]:
        bounds = Evidence(self._record, problem, self._done).trusted_bounds()
        return {
            f"{solver}, repeat {repeat}" if repeat else solver: str(bound)
            for (solver, repeat), bound in bounds.items()
        }

    def _file_of(self, task: StoredTask, result: Result) -> bytes:
        return result.solution or self._store.result_file(task.key)

    def _write(self, file: str, text: str) -> None:
        with replacing(self._output / file) as opened:
            opened.write(text)


def _unkept_values(done: Sequence[TaskResult], problem: Problem) -> list[Fraction]:
    """Return the value of a solution that the search for a certificate came across."""
    searches = [result for task, result in done if task.problem is problem and task.is_certificate]
    return [result.objective for result in searches if result.objective is not None]

"""The command `referee` writes a folder in which anyone can check a run, or one row of it."""

import logging
import textwrap
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from bench import certificate_checker
from bench.cli import FINDING, FINE
from bench.cli.stored_rows import find_instance, find_task
from bench.core.compression import unpack
from bench.export.artefact.folder import run_as_referee, write_artefact
from bench.store import Store, reading
from bench.store.entries import StoredTask, TaskResult
from bench.workers.certifying import Certified, certify, checked_bound
from bench.workers.forked import forked
from generators.formats.documents import parse_json
from generators.formats.instance_file import parse_instance
from generators.formats.solution_file import solution_from, solution_lines
from generators.formats.text import replacing, require_writable
from solvers.model import InputError, Instance, Problem
from solvers.model.caveats import all_caveats_line
from solvers.model.errors import located
from solvers.model.solution import FEASIBLE, OPTIMAL
from solvers.model.weights import number_text

_CHECKER = "certificate_checker.py"
_INSTANCE = "instance.json"
_CERTIFICATE = "bound.certificate"
_SOLUTION = "algorithm.json"
_BEST = "best.json"
_COMMAND = (_CHECKER, _INSTANCE, _CERTIFICATE, _SOLUTION, _BEST)
_SECONDS = 60.0  # for a certificate of one row

_README = """\
Instance: {instance}
Problem:  {problem} ({goal})
Solver:   {solver}
{caveats}
This folder lets you check how far the solver's solution is from the optimum, without trusting
ringbench. It needs nothing but Python 3.11 or later. Run this command in the folder:

    python {command}

It should exit with 0. When the folder was written, it printed:

{output}
The files are:

    instance.json           the network and its calls
    algorithm.json          the solver's solution
    best.json               the best solution of the run, by {best_solver}
    bound.certificate       a proof that no solution is better than a bound
    certificate_checker.py  the only code that you have to trust; its comments give each argument
"""

_log = logging.getLogger(__name__)


class _Row(NamedTuple):
    """What the store holds about a row. The files are given by their text."""

    solver: str
    best_solver: str
    best_value: Fraction
    instance_file: str
    solution_file: str
    best_file: str
    certificate_file: str | None


def main(arguments: Namespace) -> int:
    """Write the folder, and run the checker in it. The run folder is not changed."""
    names = (arguments.instance, arguments.problem, arguments.solver)
    is_whole_run = names == (None, None, None)
    if not is_whole_run and None in names:
        raise InputError("name a row by its instance, problem and solver, or none for all rows")
    if is_whole_run and arguments.repeat:
        raise InputError("--repeat: chooses a row; name its instance, problem and solver too")
    output = Path(arguments.output)
    if output.exists() and (not output.is_dir() or any(output.iterdir())):
        raise InputError(f"{output}: exists already; name a new or empty folder")
    require_writable(output / _CHECKER)

    if is_whole_run:
        code = _write_run(Path(arguments.folder), output, arguments.time_limit)
    else:
        code = _write_row(arguments, output)
    _log.info("wrote %s; its README.txt says how to check it", output)
    return FINE if code == 0 else FINDING


def _write_run(folder: Path, output: Path, seconds: float | None) -> int:
    with reading(folder) as store:
        checked = write_artefact(store, output, seconds)
    print(checked.printed, end="")
    return checked.code


def _write_row(arguments: Namespace, output: Path) -> int:
    problem = Problem.named(arguments.problem)
    folder = Path(arguments.folder)
    with reading(folder) as store, located(folder):
        row = _stored_row(store, arguments, problem)
    instance = parse_instance(row.instance_file)
    certificate = _strongest_certificate(instance, problem, row, arguments.time_limit or _SECONDS)

    _write(output / _CHECKER, Path(certificate_checker.__file__).read_text("utf-8"))
    _write(output / _INSTANCE, row.instance_file)
    _write(output / _CERTIFICATE, certificate.text)
    _write(output / _SOLUTION, _within_certificate(row.solution_file, certificate))
    _write(output / _BEST, _within_certificate(row.best_file, certificate))

    code, printed = run_as_referee(output, _COMMAND)
    _write(output / "README.txt", _readme(arguments.instance, instance, problem, row, printed))

    print(printed, end="")
    if caveats := all_caveats_line(instance, problem):
        _log.warning("%s", caveats)
    return code


def _stored_row(store: Store, arguments: Namespace, problem: Problem) -> _Row:
    run = store.runs()[-1].number
    name = find_instance(store, run, arguments.instance).name
    # What the store has in place of the certifier's solution is its certificate.
    done = [(task, result) for task, result in store.done(run, name) if not task.is_certificate]
    task = find_task(done, problem, arguments.solver, arguments.repeat)
    result = next(result for other, result in done if other is task)
    if result.objective is None:
        raise InputError(
            f"this row has the status {result.status}, and so no ratio; name another row"
        )
    best_task, best_value = _best_of(done, problem)

    def solution_file(of: StoredTask) -> str:
        return unpack(store.result_file(of.key))

    certificate = store.certificates(run, name).get(problem.value)
    return _Row(
        solver=task.solver,
        best_solver=best_task.solver,
        best_value=best_value,
        instance_file=unpack(store.instance_file(run, name)),
        solution_file=solution_file(task),
        best_file=solution_file(best_task),
        certificate_file=None if certificate is None else unpack(certificate),
    )


def _best_of(done: Sequence[TaskResult], problem: Problem) -> tuple[StoredTask, Fraction]:
    """Return the task with the best solution, and its value. Of equal ones, an exact one wins."""
    solved = []
    for task, result in done:
        if task.problem is problem and result.objective is not None:
            solved.append((task, result.objective))
    solved.sort(key=lambda pair: not pair[0].is_exact)
    best = max if problem.maximises else min
    return best(solved, key=lambda pair: pair[1])


def _strongest_certificate(
    instance: Instance, problem: Problem, row: _Row, seconds: float
) -> Certified:
    """Return the run's certificate if it reaches the best value, and otherwise try for a new one.

    A run of the first release has none, and a later one may have had too little time.
    """
    candidates = []
    if row.certificate_file is not None:
        try:
            _, bound = checked_bound(instance, row.certificate_file)
        except (certificate_checker.FalseCertificateError, certificate_checker.UnreadableError):
            _log.warning("the run's certificate does not pass the checker, and is left out")
        else:
            candidates.append(Certified(bound, row.certificate_file, better=None))

    value = row.best_value
    if all(candidate.bound != value for candidate in candidates):
        _log.info("certifying the value %s, for up to %g s", number_text(value), seconds)
        # This runs in a child, so that Ctrl-C can stop it. It sends nothing on the way.
        new = forked(lambda send: certify(instance, problem, value, seconds), lambda step: None)
        if new is not None:
            candidates.append(new)

    if not candidates:
        raise InputError("this row's instance is too large for a certificate that can be checked")
    strongest = min if problem.maximises else max
    return strongest(candidates, key=lambda candidate: candidate.bound)


def _within_certificate(solution_file: str, certificate: Certified) -> str:
    """Return a solution's file without any claim that goes beyond the certificate's bound.

    A solver may have proven more than was certified, but the referee could not check that.
    """
    solution = solution_from(parse_json(solution_file))
    if solution.objective == certificate.bound:
        return solution_file
    if solution.status != OPTIMAL and solution.bound in (None, certificate.bound):
        return solution_file
    return "".join(solution_lines(replace(solution, status=FEASIBLE, bound=None)))


def _readme(name: str, instance: Instance, problem: Problem, row: _Row, printed: str) -> str:
    caveats = all_caveats_line(instance, problem)
    return _README.format(
        instance=name,
        problem=problem.value,
        goal=problem.goal,
        solver=row.solver,
        caveats=f"Caveats:  {caveats}\n" if caveats else "",
        command=" ".join(_COMMAND),
        output=textwrap.indent(printed, "    "),
        best_solver=row.best_solver,
    )


def _write(file: Path, text: str) -> None:
    with replacing(file) as output:
        output.write(text)

"""The command `add` puts a better solution or a certified bound from outside into a stored run."""

import logging
from argparse import Namespace
from fractions import Fraction
from pathlib import Path

from bench.certificate_checker import FalseCertificateError, UnreadableError
from bench.cli import FINDING, FINE
from bench.cli.commands.report import publish
from bench.cli.given_files import read_any_solution, read_certificate, require_problem
from bench.cli.stored_rows import find_instance
from bench.core.compression import pack, unpack
from bench.judging.optimum import Evidence
from bench.store import Store, reading, writing
from bench.store.additions import added_certificate, added_solution
from bench.store.entries import StoredInstance, TaskResult, strongest_certificates
from bench.verifier import InvalidSolutionError, verify
from bench.workers.certifying import checked_bound
from generators.formats.instance_file import parse_instance
from generators.formats.solution_file import solution_lines
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.errors import located, shown
from solvers.model.solution import OPTIMAL
from solvers.model.weights import number_text

_LONGEST_NAME = 100

_log = logging.getLogger(__name__)


class _RefutedError(Exception):
    """One of the files fails its check, so nothing is added."""


def main(arguments: Namespace) -> int:
    """Check the files, store what improves on the run, and write the run's report anew."""
    if not arguments.solution and not arguments.certificate:
        raise InputError("there is nothing to add; name a solution, or give --certificate FILE")
    problem = Problem.named(arguments.problem)
    name = _name(arguments)
    folder = Path(arguments.folder)
    with reading(folder) as store, located(folder):
        record, done = _stored(store, arguments.instance, problem)
        instance = parse_instance(unpack(store.instance_file(store.runs()[-1].number, record.name)))

    checked = []
    try:
        if arguments.solution:
            checked.append(_checked_solution(arguments, instance, record, problem, name))
        if arguments.certificate:
            checked.append(_checked_certificate(arguments, instance, record, problem, name))
        _refuse_contradictions(record, problem, done, checked)
    except _RefutedError as fault:
        print(f"{fault}\nNothing was added.")
        return FINDING

    better = [entry for entry in checked if _improves(entry, record, done)]
    if not better:
        print(f"Nothing was added. The optimum stays {_optimum_text(record, problem, done)}.")
        return FINE
    with writing(folder) as store:
        for task, result in better:
            store.add_result(store.runs()[-1].number, task.key, result)
        before = _optimum_text(record, problem, done)
        after = _optimum_text(record, problem, [*done, *better])
        print(f"The optimum was {before}. It is now {after}.\n")
        return publish(store, folder)


def _name(arguments: Namespace) -> str:
    name = arguments.name
    if name is None:
        name = Path(arguments.solution or arguments.certificate).name
    name = " ".join(name.split())
    if not name or not name.isprintable() or len(name) > _LONGEST_NAME:
        raise InputError(f"--name: {shown(name)} is not allowed; use a few plain words")
    return str(name)


def _stored(store: Store, name: str, problem: Problem) -> tuple[StoredInstance, list[TaskResult]]:
    run = store.runs()[-1].number
    record = find_instance(store, run, name)
    done = store.done(run, record.name)
    problems = list(dict.fromkeys(task.problem for task, _ in done))
    if problem not in problems:
        advice = f"use one of {', '.join(problems)}" if problems else "let the run finish"
        raise InputError(f"the instance has no row of {problem}; {advice}")
    return record, done


def _checked_solution(
    arguments: Namespace, instance: Instance, record: StoredInstance, problem: Problem, name: str
) -> TaskResult:
    file = arguments.solution
    given = read_any_solution(file, instance, problem)
    require_problem(file, given, problem)
    try:
        verified = verify(instance, given)
    except InvalidSolutionError as fault:
        raise _RefutedError(f"invalid: {file}: {fault}") from None
    print(f"valid: {file}: objective {number_text(verified.objective)}, load {verified.load}")
    if (given.bound is not None or given.status == OPTIMAL) and not arguments.certificate:
        _log.warning("%s: its claim to a bound is not taken, since it has no certificate", file)

    # Only what was verified is kept, so no later reader can take a claim for a proof.
    objective = verified.objective
    kept = Solution(problem.value, given.calls, name, objective=objective, load=verified.load)
    packed = pack(solution_lines(kept))
    return added_solution(record.content, problem, name, objective, verified.load, packed)


def _checked_certificate(
    arguments: Namespace, instance: Instance, record: StoredInstance, problem: Problem, name: str
) -> TaskResult:
    file = arguments.certificate
    text = read_certificate(file)
    try:
        its_problem, bound = checked_bound(instance, text)
    except UnreadableError as error:
        raise InputError(f"{file}: {error}; write it anew with solve --certificate") from None
    except FalseCertificateError as fault:
        raise _RefutedError(f"false certificate: {file}: {fault}") from None
    if its_problem != problem:
        raise _RefutedError(f"false certificate: {file}: it is about {its_problem}, not {problem}")
    print(f"certified: {file}: no solution is better than {number_text(bound)}")
    return added_certificate(record.content, problem, name, bound, text)


def _refuse_contradictions(
    record: StoredInstance, problem: Problem, done: list[TaskResult], checked: list[TaskResult]
) -> None:
    """Refuse what contradicts the known optimum, and a bound that a solution beats.

    A solution that beats a solver's bound is taken. That solver's row then has a finding.
    """
    evidence = Evidence(record, problem, [*done, *checked])
    for task, _ in checked:
        if contradiction := evidence.contradiction(task):
            raise _RefutedError(contradiction)


def _improves(entry: TaskResult, record: StoredInstance, done: list[TaskResult]) -> bool:
    """Tell whether a solution is better than all of the run's, or a certificate stronger."""
    task, result = entry
    problem = task.problem
    if task.is_certificate:
        is_strongest = strongest_certificates([*done, entry])[problem][0] is task
        if not is_strongest:
            print("The run has a certificate that is as strong.")
        return is_strongest

    best = Evidence(record, problem, done).best_value()
    is_best = best is None or problem.prefers(result.objective or Fraction(0), best)
    if not is_best:
        print("The run has a solution that is as good.")
    return is_best


def _optimum_text(record: StoredInstance, problem: Problem, done: list[TaskResult]) -> str:
    evidence = Evidence(record, problem, done)
    optimum = evidence.optimum()
    low = number_text(optimum.low)
    if optimum.high is None:
        return f"at least {low}"
    if optimum.is_point:
        return f"{low}, {evidence.proof(optimum)}"
    return f"between {low} and {number_text(optimum.high)}"

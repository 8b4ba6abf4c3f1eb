"""The command `verify` checks a solution file, and perhaps a certificate, against an instance."""

from argparse import Namespace
from fractions import Fraction

from bench.certificate_checker import FalseCertificateError, UnreadableError
from bench.cli import FINDING, FINE
from bench.cli.failing import established_calls
from bench.cli.given_files import read_any_solution, read_certificate, require_problem
from bench.judging.optimum import certificate_contradiction, known_contradiction
from bench.verifier import InvalidSolutionError, Verified, same_number, verify
from bench.workers.certifying import checked_bound
from generators import read_instance
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.caveats import all_caveats_line
from solvers.model.errors import located
from solvers.model.solution import OPTIMAL
from solvers.model.weights import number_text


def main(arguments: Namespace) -> int:
    """Print the verdict. A false claim is a finding."""
    # All files are read first, so that bad input is reported before any verdict.
    instance = read_instance(arguments.instance)
    named_problem = Problem.named(arguments.problem) if arguments.problem else None
    solution = read_any_solution(arguments.solution, instance, named_problem)
    require_problem(arguments.solution, solution, named_problem)
    problem = Problem(solution.problem)
    established = established_calls(arguments, arguments.instance, instance, problem)
    if established:
        instance = established.instance
    with located(arguments.instance):
        instance.require(problem)
    certificate = read_certificate(arguments.certificate) if arguments.certificate else None

    try:
        verified = established.verify(solution) if established else verify(instance, solution)
    except InvalidSolutionError as fault:
        print(f"invalid: {arguments.solution}: {fault}")
        return FINDING

    known = instance.known.get(problem)
    claimed = _claimed_bound(solution, verified)
    if contradiction := known_contradiction(problem, known, verified.objective, claimed):
        print(f"{arguments.solution}: {contradiction}")
        return FINDING

    if certificate is not None:
        return _check_certificate(arguments, instance, solution, verified, certificate)
    _print_valid(instance, problem, verified)
    if solution.status == OPTIMAL and known is None:
        print("Its claim to be optimal was not checked: that takes --certificate.")
    return FINE


def _claimed_bound(solution: Solution, verified: Verified) -> Fraction | None:
    """Return the value that the file says no solution beats. "Optimal" says that of its own."""
    if solution.status == OPTIMAL:
        return verified.objective
    return None if solution.bound is None else Fraction(solution.bound)


def _print_valid(instance: Instance, problem: Problem, verified: Verified) -> None:
    print(f"valid: {problem}, objective {number_text(verified.objective)}, load {verified.load}")
    if caveats := all_caveats_line(instance, problem):
        print(f"caveats: {caveats}")


def _check_certificate(
    arguments: Namespace, instance: Instance, solution: Solution, verified: Verified, text: str
) -> int:
    """Print what the certificate proves about a valid solution, and return the exit code."""
    file = arguments.certificate
    problem = Problem(solution.problem)
    try:
        its_problem, proven = checked_bound(instance, text)
    except UnreadableError as error:
        raise InputError(f"{file}: {error}; write it anew with solve --certificate") from None
    except FalseCertificateError as fault:
        print(f"false certificate: {file}: {fault}")
        return FINDING
    if its_problem != problem:
        mismatch = f"it is about {its_problem}, and the solution about {problem}"
        print(f"false certificate: {file}: {mismatch}")
        return FINDING

    _print_valid(instance, problem, verified)
    known = instance.known.get(problem)
    if contradiction := certificate_contradiction(problem, known, verified.objective, proven):
        print(f"{file}: {contradiction}")
        return FINDING
    if proven == verified.objective:
        print("certified: no solution is better")
        return FINE
    print(f"The certificate shows only that no solution beats {number_text(proven)}.")

    claimed = _claimed_bound(solution, verified)
    if claimed is None or _follows_from(claimed, proven, problem):
        return FINE
    # A bound in a file may be the proven one, rounded. A claim to be optimal gets no such slack.
    if solution.status != OPTIMAL and same_number(claimed, proven):
        return FINE
    print(f"{arguments.solution} claims more: the bound {number_text(claimed)}.")
    return FINDING


def _follows_from(claimed: Fraction, proven: Fraction, problem: Problem) -> bool:
    """Tell whether a claimed bound is no stronger than the proven one."""
    if problem.maximises:
        return claimed >= proven
    return claimed <= proven

"""`verify`: check a solution file against an instance file."""

from argparse import Namespace
from fractions import Fraction
from pathlib import Path

from bench.certificate_checker import MOST_BYTES, FalseCertificateError, UnreadableError
from bench.cli import FINDING, FINE
from bench.judging.optimum import known_contradiction
from bench.verifier import InvalidSolutionError, Verified, same_number, verify
from bench.workers.certifying import checked_bound
from generators import read_instance, read_solution
from generators.formats.text import read_text
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.errors import located
from solvers.model.solution import OPTIMAL
from solvers.model.weights import plain_number


def main(arguments: Namespace) -> int:
    """Print the verdict. A false claim is a finding."""
    instance, solution = read_instance(arguments.instance), read_solution(arguments.solution)
    problem = Problem(solution.problem)
    with located(arguments.instance):
        instance.require(problem)
    certificate = arguments.certificate and _certificate_text(arguments.certificate)
    try:
        verified = verify(instance, solution)
    except InvalidSolutionError as fault:
        print(f"invalid: {arguments.solution}: {fault}")
        return FINDING
    claims_optimum = solution.status == OPTIMAL
    bound = verified.objective if claims_optimum else solution.bound
    known = instance.known.get(problem)
    exact_bound = None if bound is None else Fraction(bound)
    if contradiction := known_contradiction(problem, known, verified.objective, exact_bound):
        print(f"{arguments.solution}: {contradiction}")
        return FINDING
    if arguments.certificate:
        return _certified(arguments, instance, solution, verified, certificate)
    print(f"valid: {problem}, objective {plain_number(verified.objective)}, load {verified.load}")
    if claims_optimum and known is None:
        print("Its claim to be optimal was not checked: that takes --certificate.")
    return FINE


def _certificate_text(file: str) -> str:
    with located(file):
        if Path(file).is_file() and Path(file).stat().st_size > MOST_BYTES:
            raise InputError(f"is larger than the limit of {MOST_BYTES >> 20} MB for a certificate")
        return read_text(file)


def _certified(
    arguments: Namespace, instance: Instance, solution: Solution, verified: Verified, text: str
) -> int:
    file, problem, value = arguments.certificate, Problem(solution.problem), verified.objective
    try:
        named, bound = checked_bound(instance, text)
    except UnreadableError as error:
        raise InputError(f"{file}: {error}; write it anew with solve --certificate") from None
    except FalseCertificateError as fault:
        print(f"false certificate: {file}: {fault}")
        return FINDING
    if named != problem:
        print(f"false certificate: {file}: it is about {named}, and the solution about {problem}")
        return FINDING
    print(f"valid: {problem}, objective {plain_number(value)}, load {verified.load}")
    if bound == value:
        print("certified: no solution is better")
        return FINE
    print(f"The certificate shows only that no solution beats {plain_number(bound)}.")
    claimed = value if solution.status == OPTIMAL else solution.bound
    if claimed is None or (claimed >= bound if problem.maximises else claimed <= bound):
        return FINE
    if solution.status != OPTIMAL and same_number(claimed, bound):
        return FINE
    print(f"{arguments.solution} claims more: the bound {plain_number(claimed)}.")
    return FINDING

"""`verify`: check a solution file against an instance file."""

from argparse import Namespace
from fractions import Fraction

from bench.cli import FINDING, FINE
from bench.judging.optimum import known_contradiction
from bench.verifier import InvalidSolutionError, verify
from generators import read_instance, read_solution
from solvers.model import Problem
from solvers.model.errors import located
from solvers.model.solution import OPTIMAL
from solvers.model.weights import plain_number


def main(arguments: Namespace) -> int:
    """Print the verdict. A false claim is a finding."""
    instance, solution = read_instance(arguments.instance), read_solution(arguments.solution)
    problem = Problem(solution.problem)
    with located(arguments.instance):
        instance.require(problem)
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
    print(f"valid: {problem}, objective {plain_number(verified.objective)}, load {verified.load}")
    if claims_optimum and known is None:
        print("Its claim to be optimal was not checked: that takes an exact solver.")
    return FINE

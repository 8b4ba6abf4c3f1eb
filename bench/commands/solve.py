"""`solve`: one solver on one instance."""

import logging
import sys
from argparse import Namespace
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import psutil

from bench.blobs import pack, unpack
from bench.cli import FINDING, FINE
from bench.entrants import BuiltIn, Entrant, find_entrant
from bench.measures import Measure, written
from bench.optimum import known_contradiction
from bench.tasks import REFUSED, Limits, Task
from bench.verifier import InvalidSolutionError, Verified, verify
from bench.workers.execution import failure_of
from bench.workers.pool import run_alone
from generators import read_instance
from generators.formats.documents import parse_json
from generators.formats.instance_file import instance_lines
from generators.formats.solution_file import solution_from, solution_lines
from solvers.contract import TooLargeError
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.errors import located
from solvers.model.solution import OPTIMAL
from solvers.model.weights import plain_number
from solvers.solving import DEFAULT_TIME_LIMIT

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    problem, instance = Problem.named(arguments.problem), read_instance(arguments.file)
    entrant = find_entrant(arguments.solver, Path())
    with located(arguments.file):
        if reason := entrant.misfit(instance, problem):
            raise InputError(f"--solver: {reason}")
        instance.require(problem)
    time_limit = arguments.time_limit or DEFAULT_TIME_LIMIT
    try:
        solution = _solve(entrant, instance, problem, time_limit, arguments.seed)
        verified = verify(instance, solution)
    except TooLargeError as reason:
        raise InputError(f"{arguments.file}: {entrant.label} refuses: {reason}") from None
    except InputError as error:
        raise InputError(f"{arguments.file}: {error}") from None
    except Exception as error:
        _log.error("%s: %s failed: %s", arguments.file, entrant.label, failure_of(error).message)
        return FINDING
    solution = replace(solution, objective=verified.objective, load=verified.load)
    if arguments.json:
        sys.stdout.writelines(solution_lines(solution))
    else:
        print(_described(instance, solution, verified, entrant))
    bound = None if solution.bound is None else Fraction(solution.bound)
    known = instance.known.get(problem)
    if contradiction := known_contradiction(problem, known, verified.objective, bound):
        _log.error("%s: %s: %s", arguments.file, entrant.label, contradiction)
        return FINDING
    return FINE


def _solve(
    entrant: Entrant, instance: Instance, problem: Problem, time_limit: float, seed: int
) -> Solution:
    """The user's own solver runs in a worker, where it can be stopped and cannot print to us."""
    if isinstance(entrant, BuiltIn):
        return entrant.solve(instance, problem, time_limit, seed)
    limits = Limits(time_limit, psutil.virtual_memory().total // 2**20)
    file = pack(instance_lines(instance))
    result = run_alone(Task("", file, problem.value, entrant.spec, seed, limits))
    if result.objective is None or result.solution is None:
        error = TooLargeError if result.status == REFUSED else InvalidSolutionError
        raise error(f"{result.status}: {result.message}")
    return solution_from(parse_json(unpack(result.solution)))


def _described(instance: Instance, solution: Solution, verified: Verified, entrant: Entrant) -> str:
    problem = Problem(solution.problem)
    guarantee, known = entrant.guarantee(instance, problem), instance.known.get(problem)
    values = {
        m.value: m.of(instance, problem, verified, known) for m in Measure if m.suits(problem)
    }
    facts = {
        "instance": instance.name,
        "problem": solution.problem,
        "solver": solution.solver,
        "status": "optimal" if solution.status == OPTIMAL else "feasible, not proven optimal",
        "objective": plain_number(solution.objective or 0),
        "bound": "none" if solution.bound is None else plain_number(solution.bound),
        **({"bound from": solution.bound_source} if solution.bound_source else {}),
        **({"method": solution.method} if solution.method else {}),
        "load": solution.load,
        "served": f"{len(solution.calls)} of {len(instance.calls)} calls, verified",
        "guarantee": guarantee.label if guarantee else "none",
        **({} if known is None else {"known optimum": plain_number(known)}),
        **{measure: written(value) for measure, value in values.items() if value is not None},
        "seconds": f"{solution.seconds:.3f}",
        **solution.notes,
    }
    width = max(map(len, facts))
    return "\n".join(f"{name:<{width}}  {value}" for name, value in facts.items())

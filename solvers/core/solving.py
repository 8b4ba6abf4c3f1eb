"""Run a named solver and turn its arrays into a Solution."""

import math
import time
from dataclasses import replace
from fractions import Fraction

import numpy as np

from solvers.core.contract import Answer, Request
from solvers.core.registry import find_solver
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.arrays import ints
from solvers.model.solution import FEASIBLE, OPTIMAL, PackedCalls

DEFAULT_TIME_LIMIT = 60.0


def solve(
    instance: Instance,
    problem: str,
    solver: str = "exact",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
) -> Solution:
    """Solve `problem` on `instance`. Searches return their best after `time_limit` seconds.

    Two calls between neighbours on a ring can go different ways, and share a colour:

    >>> from solvers import Call, Network
    >>> ring = Network([("a", "b"), ("b", "c"), ("c", "a")])
    >>> instance = Instance(ring, [Call("a", "b"), Call("a", "b")])
    >>> solution = solve(instance, "pc")
    >>> solution.status, solution.objective
    ('optimal', 1)
    >>> solve(instance, "pc", "cut-one-link").objective
    2
    """
    goal, chosen = Problem.named(problem), find_solver(solver)
    if math.isnan(time_limit) or time_limit <= 0:
        raise InputError(f"the time limit {time_limit} is not positive; give it in seconds")
    if reason := chosen.unsupported_reason(instance, goal):
        raise InputError(reason)
    instance.require(goal)

    started = time.monotonic()
    request = Request(instance.without_answers(), goal, chosen.options, seed, started + time_limit)
    answer = chosen.solver.run(request)
    seconds = time.monotonic() - started
    return replace(solution_of(request, answer), solver=chosen.label, seconds=seconds)


def solution_of(request: Request, answer: Answer) -> Solution:
    """With node names in place of arrays, and its claims worked out."""
    objective = request.objective(answer)
    colors = None if request.problem is Problem.PP else answer.colors
    served = ints(np.flatnonzero(answer.served))
    return Solution(
        problem=request.problem.value,
        calls=PackedCalls(request.instance.network.nodes, answer.routing.paths, served, colors),
        status=OPTIMAL if answer.bound_value == objective else FEASIBLE,
        objective=_whole_if_possible(objective),
        bound=None if answer.bound is None else _whole_if_possible(answer.bound.value),
        load=int(answer.routing.loads(answer.served).max()),
        notes=dict(answer.notes),
        method=answer.method,
        bound_source="" if answer.bound is None else answer.bound.source,
    )


def _whole_if_possible(value: Fraction) -> int | Fraction:
    return int(value) if value.denominator == 1 else value

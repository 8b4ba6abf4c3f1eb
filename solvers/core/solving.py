"""Run a named solver and turn its arrays into a Solution."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from importlib import import_module
from numbers import Real

import numpy as np

from solvers.core.budget import Budget
from solvers.core.contract import Answer, Request
from solvers.core.registry import find_solver
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.arrays import ints
from solvers.model.caveats import all_caveats_line
from solvers.model.errors import shown
from solvers.model.instance import require_instance
from solvers.model.plain import without_numpy
from solvers.model.solution import FEASIBLE, OPTIMAL, PackedCalls

DEFAULT_TIME_LIMIT = 60.0


@dataclass(frozen=True, repr=False)
class _ArguedSolution(Solution):
    """A solution with the argument of its bound. It is for the harness, and no user gets one."""

    argument: object = field(default=None, compare=False)


def argument_of(solution: Solution) -> object:
    """Return the argument of the bound of a solution from `solve_reporting`, or else None."""
    return solution.argument if isinstance(solution, _ArguedSolution) else None


def solve(
    instance: Instance,
    problem: str,
    solver: str | Callable[..., object] = "exact",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
) -> Solution:
    """Solve `problem` on `instance`. The status is "optimal" only if the solver proved that.

    Two calls between neighbours on a ring can go different ways, and share a colour:

    >>> from solvers import Call, Network
    >>> ring = Network([("a", "b"), ("b", "c"), ("c", "a")])
    >>> instance = Instance(ring, [Call("a", "b"), Call("a", "b")])
    >>> solution = solve(instance, "pc")
    >>> solution.status, solution.objective
    ('optimal', 1)
    >>> solve(instance, "pc", "cut-one-link").objective
    2

    The solution of a built-in solver is not verified here, since that can take longer than the
    solving. The commands and `bench.run` do verify it, and so does this call:

    >>> from bench.verifier import verify
    >>> verify(instance, solution)
    Verified(objective=Fraction(1, 1), load=1)

    A function of your own is a solver too. It runs in this process, and its solution is verified:

    >>> def first_call(instance, problem):
    ...     return [dict(index=0, path=["a", "b"])]
    >>> solve(instance, "medp", first_call)
    <Solution of medp by first_call: feasible, objective 1, 1 call served>

    Args:
        instance: The network with its calls.
        problem: The problem's short name, such as "pc" or "mwedp".
        solver: The name of a built-in solver, with any options in brackets, such as
            "cut-one-link[tree=greedy]". `python -m bench list` shows them all. Or a function that
            takes the instance and the problem, and returns the calls that it serves. It also gets
            `seed` and `time_limit` if it has such parameters.
        time_limit: The seconds after which a search returns the best solution that it has. The
            approximation algorithms, "ring-packing", "hybrid" and the baselines always run to their
            end, and so does a function that does not yield. "dp" refuses what would take longer.
        seed: The source of the solver's random choices, if it makes any.

    Raises:
        InputError: A name is unknown, the time limit is not positive, the solver does not serve the
            problem, or the instance lacks something that the problem needs.
        bench.verifier.InvalidSolutionError: What a function returns is no valid solution.
    """
    require_instance(instance)
    time_limit = without_numpy(time_limit)
    seed = without_numpy(seed)
    if callable(solver):
        solution = _solve_with_function(instance, problem, solver, time_limit, seed)
    elif isinstance(solver, str):
        argued = solve_reporting(instance, problem, solver, time_limit, seed, None)
        solution = Solution(**{each.name: getattr(argued, each.name) for each in fields(Solution)})
    else:
        raise InputError(f"{shown(solver)} is not a solver; give its name, or a function")
    return replace(solution, caveats=all_caveats_line(instance, Problem(solution.problem)))


def _solve_with_function(
    instance: Instance, problem: str, function: Callable[..., object], time_limit: float, seed: int
) -> Solution:
    goal = Problem.named(problem)
    _check_time_limit(time_limit)
    instance.require(goal)
    # Reading and verifying what a user's function returns is the harness's work, and this is the
    # one place where `solvers` calls on it. A plain import would make the harness a part of every
    # built-in solver's fingerprint, so that any edit to it would have their rows solved anew.
    harness = import_module("bench.adapters.sent_function")
    solution: Solution = harness.solve_here(function, instance, goal, time_limit, seed)
    return solution


def _check_time_limit(time_limit: float) -> None:
    if not isinstance(time_limit, Real) or math.isnan(time_limit) or time_limit <= 0:
        raise InputError(f"the time limit {time_limit!r} is not positive; give it in seconds")


def solve_reporting(
    instance: Instance,
    problem: str,
    solver: str,
    time_limit: float,
    seed: int,
    listener: Callable[[Answer, float], None] | None,
) -> Solution:
    """Do what `solve` does, and tell `listener` each better answer with the seconds so far.

    The solution keeps the argument of its bound, which `argument_of` gives.
    """
    goal = Problem.named(problem)
    chosen = find_solver(solver)
    _check_time_limit(time_limit)
    reason = chosen.unsupported_reason(instance, goal)
    if reason:
        raise InputError(reason)
    instance.require(goal)
    chosen.prepare(instance, goal)

    deadline = Budget.of(time_limit).deadline
    started = time.perf_counter()  # On Windows, the other clock ticks only every 16 ms.
    request = Request(instance.without_answers(), goal, chosen.options, seed, deadline)
    if listener:
        request = replace(request, report=_improvements(request, listener, started))
    answer = chosen.solver.run(request)
    seconds = time.perf_counter() - started
    solution = replace(solution_of(request, answer), solver=chosen.label, seconds=seconds)
    return _ArguedSolution(**vars(solution), argument=answer.bound and answer.bound.argument)


def _improvements(
    request: Request, listener: Callable[[Answer, float], None], started: float
) -> Callable[[Answer], None]:
    """Return a `report` function that passes on only what improves the solution or the bound."""
    best: Answer | None = None

    def report(answer: Answer) -> None:
        nonlocal best
        if best is not None:
            answer = request.combined(best, answer)
            # On a tie `combined` keeps the earlier solution, and with it the very same array.
            if answer.colors is best.colors and answer.bound == best.bound:
                return
        best = answer
        listener(best, time.perf_counter() - started)

    return report


def solution_of(request: Request, answer: Answer) -> Solution:
    """Turn an answer into a Solution, with node names, and work out its objective and status."""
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
        cut_links=_cut_links(request, answer),
    )


def _cut_links(request: Request, answer: Answer) -> tuple[tuple[str, str], ...]:
    if answer.cut_links is None:
        return ()
    network = request.instance.network
    ends = network.ends[answer.cut_links].tolist()
    return tuple((network.nodes[a], network.nodes[b]) for a, b in ends)


def _whole_if_possible(value: Fraction) -> int | Fraction:
    return int(value) if value.denominator == 1 else value

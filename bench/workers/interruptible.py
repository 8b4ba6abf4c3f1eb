"""Running one solver on one instance so that Ctrl-C still leaves its best solution so far."""

from dataclasses import replace
from typing import Any, NamedTuple

from bench.adapters.adapter import BuiltIn, SolverAdapter
from bench.core.compression import pack, unpack
from bench.core.tasks import REFUSED, Limits, Result, Task
from bench.verifier import InvalidSolutionError
from bench.workers.forked import forked
from bench.workers.pool import run_alone
from generators.formats.documents import parse_json
from generators.formats.instance_file import instance_lines
from generators.formats.solution_file import solution_from
from solvers.core.child import Send
from solvers.core.contract import Answer, Request, TooLargeError
from solvers.core.solving import solution_of, solve_reporting
from solvers.model import Instance, Problem, Solution


class Solved(NamedTuple):
    """A solver's solution, which the caller has yet to verify."""

    solution: Solution
    was_interrupted: bool


def solve_interruptibly(
    adapter: SolverAdapter, instance: Instance, problem: Problem, time_limit: float, seed: int
) -> Solved:
    """Run the solver in another process. Ctrl-C is raised again only if it has no solution yet."""
    if isinstance(adapter, BuiltIn):
        return _in_a_fork(adapter, instance, problem, time_limit, seed)
    return _in_a_worker(adapter, instance, problem, time_limit, seed)


def _in_a_fork(
    adapter: BuiltIn, instance: Instance, problem: Problem, time_limit: float, seed: int
) -> Solved:
    latest_step: Any = None
    label = adapter.label

    def solve_in_the_child(send: Send) -> Solution:
        def report(answer: Answer, seconds: float) -> None:
            # Only the arrays are sent. The routing would bring the instance's structure along.
            send((answer.routing.sides, answer.colors, answer.bound, seconds))

        return solve_reporting(instance, problem, label, time_limit, seed, report)

    def keep(step: Any) -> None:
        nonlocal latest_step
        latest_step = step

    try:
        return Solved(forked(solve_in_the_child, keep), was_interrupted=False)
    except KeyboardInterrupt:
        if latest_step is None:
            raise
    sides, colors, bound, seconds = latest_step
    answer = Answer(instance.routing(sides), colors, bound)
    best = solution_of(Request(instance, problem), answer)
    return Solved(replace(best, solver=label, seconds=seconds), was_interrupted=True)


def _in_a_worker(
    adapter: SolverAdapter, instance: Instance, problem: Problem, time_limit: float, seed: int
) -> Solved:
    """Run the user's own solver where it has limits, and cannot print into our output."""
    file = pack(instance_lines(instance))
    task = Task("", file, problem.value, adapter.spec, seed, Limits(time_limit))
    best_so_far: list[Result] = []
    try:
        result = run_alone(task, on_interrupt=best_so_far.append)
    except KeyboardInterrupt:
        if not best_so_far:
            raise
        return Solved(_solution_in(best_so_far[0]), was_interrupted=True)
    return Solved(_solution_in(result), was_interrupted=False)


def _solution_in(result: Result) -> Solution:
    """Return a result's solution, or raise an error that says why it has none."""
    if result.objective is None or result.solution is None:
        message = f"{result.status}: {result.message}"
        if result.status == REFUSED:
            raise TooLargeError(message)
        raise InvalidSolutionError(message)
    return solution_from(parse_json(unpack(result.solution)))

"""`solve`: one solver on one instance."""

import logging
import sys
from argparse import Namespace
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from bench.adapters.adapter import BuiltIn, SolverAdapter, find_adapter
from bench.cli import FINDING, FINE, INTERRUPTED
from bench.cli.commands.generate import refuse_overwriting
from bench.core.compression import pack, unpack
from bench.core.tasks import REFUSED, Limits, Result, Task
from bench.judging.measures import Measure, value_text
from bench.judging.optimum import known_contradiction
from bench.verifier import InvalidSolutionError, Verified, verify
from bench.workers.certifying import certify
from bench.workers.execution import failure_of
from bench.workers.forked import forked
from bench.workers.pool import run_alone
from generators import read_instance
from generators.formats.documents import parse_json
from generators.formats.instance_file import instance_lines
from generators.formats.plan_file import check_plan_file, write_plan
from generators.formats.solution_file import solution_from, solution_lines
from generators.formats.text import replacing, require_writable
from reports.escaping import cell_text
from solvers.core.contract import Answer, Request, TooLargeError
from solvers.core.solving import DEFAULT_TIME_LIMIT, solution_of, solve_reporting
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.errors import located
from solvers.model.solution import OPTIMAL
from solvers.model.weights import plain_number

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    """Print the verified solution, or a summary of it."""
    problem, instance = Problem.named(arguments.problem), read_instance(arguments.file)
    adapter = find_adapter(arguments.solver, Path())
    with located(arguments.file):
        if reason := adapter.unsupported_reason(instance, problem):
            raise InputError(f"--solver: {reason}")
        instance.require(problem)
    if arguments.plan:
        refuse_overwriting(arguments.plan, [arguments.file])
        check_plan_file(instance, arguments.plan)
    if arguments.certificate:
        refuse_overwriting(arguments.certificate, [arguments.file])
        if (
            arguments.plan
            and Path(arguments.plan).resolve() == Path(arguments.certificate).resolve()
        ):
            raise InputError(f"{arguments.plan}: cannot be both the plan and the certificate")
        require_writable(arguments.certificate)
    time_limit = arguments.time_limit or DEFAULT_TIME_LIMIT
    try:
        solution, was_interrupted = _solve(adapter, instance, problem, time_limit, arguments.seed)
        verified = verify(instance, solution)
    except TooLargeError as reason:
        raise InputError(f"{arguments.file}: {adapter.label} refuses: {reason}") from None
    except InputError as error:
        raise InputError(f"{arguments.file}: {error}") from None
    except Exception as error:
        _log.error("%s: %s failed: %s", arguments.file, adapter.label, failure_of(error).message)
        return FINDING
    solution = replace(solution, objective=verified.objective, load=verified.load)
    if arguments.json:
        sys.stdout.writelines(solution_lines(solution))
    else:
        print(_described(instance, solution, verified, adapter))
    sys.stdout.flush()  # so that the warnings come last, where they are seen
    for caveat in _caveats(instance, problem):
        _log.warning("%s: %s", arguments.file, caveat)
    if arguments.plan:
        write_plan(instance, solution, arguments.plan, cell_text)
    if was_interrupted:
        _log.warning("interrupted; this is the best solution so far")
        return INTERRUPTED
    bound = None if solution.bound is None else Fraction(solution.bound)
    known = instance.known.get(problem)
    if contradiction := known_contradiction(problem, known, verified.objective, bound):
        _log.error("%s: %s: %s", arguments.file, adapter.label, contradiction)
        return FINDING
    if arguments.certificate:
        return _write_certificate(instance, solution, time_limit, arguments.certificate)
    return FINE


def _write_certificate(instance: Instance, solution: Solution, seconds: float, file: str) -> int:
    problem, value = Problem(solution.problem), Fraction(solution.objective or 0)
    found = forked(lambda send: certify(instance, problem, value, seconds), lambda step: None)
    if found is None:
        raise InputError(f"{file}: is not written, since it would be too large to check")
    with replacing(file) as output:
        output.write(found.text)
    if found.bound == value:
        _log.info("%s: certifies that no solution is better", file)
    else:
        _log.warning("%s: shows only that no solution beats %s", file, plain_number(found.bound))
    better = found.better and verify(instance, found.better).objective
    if better and solution.bound is not None and better > solution.bound:
        _log.error(
            "%s's bound is wrong: a solution of %s exists", solution.solver, plain_number(better)
        )
        return FINDING
    return FINE


def _caveats(instance: Instance, problem: Problem) -> Iterator[str]:
    """Where the number answers another question than the user may have in mind."""
    are_invented = instance.meta.get("family") not in (None, "sndlib")  # and so no demands
    if _ignores_weights(instance, problem) and not are_invented:
        yield (
            f"{problem} ignores the calls' weights, and counts each call once; if they are "
            "demands, import with --per-call 1 for lightpaths, or --per-call 100 for Gbit/s on 100G"
        )
    if instance.meta.get("dropped_links"):
        if problem.maximises:
            meaning = "a lower bound on what the mesh can carry"
        else:
            needed = "colours" if problem.colors_all else "load"
            meaning = f"an upper bound on the {needed} that the mesh needs"
        yield f"this result is for the cut-down network that --extract left, and only {meaning}"


def _ignores_weights(instance: Instance, problem: Problem) -> bool:
    weights = instance.calls.weights
    return not problem.weighted and (weights.unit != 1 or weights.total() != len(instance.calls))


def _solve(
    adapter: SolverAdapter, instance: Instance, problem: Problem, time_limit: float, seed: int
) -> tuple[Solution, bool]:
    """Its solution or, after Ctrl-C, the best so far; and whether it was interrupted."""
    latest: deque[Any] = deque(maxlen=1)

    def built_in(send: Callable[[Any], None]) -> Solution:
        def report(answer: Answer, seconds: float) -> None:
            send((answer.routing.sides, answer.colors, answer.bound, seconds))

        return solve_reporting(instance, problem, adapter.label, time_limit, seed, report)

    try:
        if isinstance(adapter, BuiltIn):
            return forked(built_in, latest.append), False
        # The user's own solver runs in a worker, where it has limits and cannot print to us.
        file = pack(instance_lines(instance))
        task = Task("", file, problem.value, adapter.spec, seed, Limits(time_limit))
        return _solution_in(run_alone(task, latest.append)), False
    except KeyboardInterrupt:
        if not latest:
            raise
    if isinstance(latest[0], Result):
        return _solution_in(latest[0]), True
    sides, colors, bound, seconds = latest[0]
    best = solution_of(Request(instance, problem), Answer(instance.routing(sides), colors, bound))
    return replace(best, solver=adapter.label, seconds=seconds), True


def _solution_in(result: Result) -> Solution:
    if result.objective is None or result.solution is None:
        error = TooLargeError if result.status == REFUSED else InvalidSolutionError
        raise error(f"{result.status}: {result.message}")
    return solution_from(parse_json(unpack(result.solution)))


def _described(
    instance: Instance, solution: Solution, verified: Verified, adapter: SolverAdapter
) -> str:
    problem = Problem(solution.problem)
    guarantee, known = adapter.guarantee(instance, problem), instance.known.get(problem)
    values = {
        m.value: m.of(instance, problem, verified, known) for m in Measure if m.suits(problem)
    }
    facts = {
        "instance": instance.name,
        **({"network": "cut down from a mesh"} if instance.meta.get("dropped_links") else {}),
        "problem": solution.problem,
        "solver": solution.solver,
        "status": "optimal" if solution.status == OPTIMAL else "feasible, not proven optimal",
        "objective": plain_number(solution.objective or 0),
        "bound": "none" if solution.bound is None else plain_number(solution.bound),
        **({"bound from": solution.bound_source} if solution.bound_source else {}),
        **({"method": solution.method} if solution.method else {}),
        "load": solution.load,
        "served": f"{len(solution.calls)} of {len(instance.calls)} calls, verified",
        **(
            {"weights": "ignored; see import --per-call"}
            if _ignores_weights(instance, problem)
            else {}
        ),
        "guarantee": guarantee.label if guarantee else "none",
        **({} if known is None else {"known optimum": plain_number(known)}),
        **{measure: value_text(value) for measure, value in values.items() if value is not None},
        "seconds": f"{solution.seconds:.3f}",
        **solution.notes,
    }
    width = max(map(len, facts))
    return "\n".join(f"{name:<{width}}  {value}" for name, value in facts.items())

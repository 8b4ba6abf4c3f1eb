"""`hunt`: search for the instance on which a solver does worst."""

import logging
import math
from argparse import Namespace
from fractions import Fraction
from pathlib import Path

from bench.adapters.adapter import SolverAdapter, find_adapter
from bench.cli import FINDING, FINE
from bench.cli.commands.generate import emit
from bench.core.tasks import Result
from bench.hunt.candidate import Candidate
from bench.hunt.goal import SECONDS_PER_SOLVE, HuntGoal, Proven
from bench.hunt.hunting import hunt, shrunk
from bench.hunt.kernels import MOST_BITS
from bench.judging.measures import Measure, value_text
from bench.judging.optimum import Interval
from bench.judging.verdicts import verdict
from bench.workers.certifying import certify
from bench.workers.pool import core_count
from generators import read_instance
from generators.formats.text import replacing, require_writable
from reports.rows import CERTIFIED, PROVEN, VIOLATED
from solvers import solve
from solvers.core.guarantee import Basis
from solvers.model import InputError, Instance, Problem
from solvers.model.errors import located, unknown
from solvers.model.weights import plain_number

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    """Search, shrink, prove, and write the find. A broken guarantee is a finding."""
    adapter = find_adapter(arguments.solver, Path())
    goal = _goal(arguments, adapter)
    start = _start(arguments.start, goal) if arguments.start else None
    if arguments.output:
        require_writable(arguments.output)
    result = hunt(goal, arguments.time_limit, arguments.seed, arguments.jobs or core_count(), start)
    rate = result.evaluations / max(result.seconds, 1e-9)
    _log.info("%d evaluations, %.0f a second", result.evaluations, rate)
    meta = {"problem": goal.problem.value, "solver": adapter.label}
    if result.failure or result.best is None:
        _log.error("%s failed: %s", adapter.label, result.failure or "it refused every instance")
        if candidate := result.failed_on or (result.best and result.best.candidate):
            instance = goal.instance(candidate)
            instance.meta = meta | {"failure": result.failure} if result.failed_on else meta
            emit(instance, arguments.output)
        return FINDING

    # The search only estimates optima, so it may have undervalued the start.
    outcome = shrunk(goal, [result.best.candidate, *filter(None, [start])])
    if isinstance(outcome, Result):
        _log.error(
            "shrinking failed, so the find is unproven: %s: %s", outcome.status, outcome.message
        )
        emit(goal.instance(result.best.candidate), arguments.output)
        return FINDING
    instance, proven = goal.instance(outcome[0]), outcome[1]
    instance.name = Path(arguments.output or "hunted").stem
    instance.known = {goal.problem.value: proven.optimum}
    instance.meta = meta | {
        "measure": goal.measure.value,
        "value": "inf" if math.isinf(proven.value) else plain_number(Fraction(proven.value)),
        "fraction": str(proven.value),
        "origin": "search" if start is None else f"search from {Path(arguments.start).name}",
    }
    emit(instance, arguments.output)
    proof = _certify(instance, goal.problem, proven.optimum, arguments.output)
    summary = (
        f"{goal.measure} {value_text(proven.value)}: {adapter.label} gets {proven.found.objective} "
        f"at load {proven.found.load}, and the {proof} optimum is {proven.optimum} "
        f"({len(instance.calls)} calls, {instance.network.ring_count} rings)"
    )
    (print if arguments.output else _log.info)(summary)
    if broken := _broken_guarantee(adapter, instance, goal.problem, proven):
        _log.error("this breaks the guarantee %s", broken)
    return FINDING if broken else FINE


def _certify(instance: Instance, problem: Problem, optimum: Fraction, output: str | None) -> str:
    """Write the certificate beside the find. Returns how sure the optimum is."""
    found = certify(instance, problem, optimum, 2 * SECONDS_PER_SOLVE)
    if found is None or found.bound != optimum:
        _log.warning("no certificate was found in time, so the optimum is a solver's word")
        return PROVEN
    if output and Path(output).is_file():
        with replacing(f"{output.removesuffix('.json')}.certificate") as file:
            file.write(found.text)
    return CERTIFIED


def _goal(arguments: Namespace, adapter: SolverAdapter) -> HuntGoal:
    problem = Problem.named(arguments.problem)
    bidirected = arguments.direction == "bidirected"
    blank = Candidate(bidirected, ((0, 1),)).instance()
    if reason := adapter.unsupported_reason(blank, problem):
        raise InputError(f"--solver: {reason}")
    guarantee = adapter.guarantee(blank, problem)
    is_exact = adapter.proves and guarantee is None
    fitting = [measure.value for measure in Measure if measure.suits(problem)]
    # An exact solver's ratio is always 1, so there the other measure is meant.
    name = arguments.measure or fitting[-1 if is_exact else 0]
    if name not in fitting:
        raise InputError(f"--measure: {unknown(f'measure of {problem}', name, fitting)}")
    return HuntGoal(problem, adapter.spec, bidirected, Measure(name), is_exact)


def _start(file: str, goal: HuntGoal) -> Candidate:
    instance = read_instance(file)
    with located(file):
        if goal.measure is Measure.RECOVERABLE:
            raise InputError("cannot start a hunt for the share recoverable; leave --start out")
        weights = instance.calls.weights
        if not 0 < len(instance.calls) <= MOST_BITS or weights.total() > 2**40 * weights.unit:
            raise InputError(
                f"is no start for a hunt; use 1 to {MOST_BITS} calls with short weights"
            )
        if instance.bidirected != goal.bidirected:
            raise InputError(f"is {instance.direction}; give --direction {instance.direction}")
        candidate = Candidate.of(instance)
        candidate.instance().require(goal.problem)
    if not goal.problem.recovers:
        # A candidate's paths are its guess at optimal routes.
        for call in solve(instance, goal.problem, time_limit=SECONDS_PER_SOLVE).calls:
            path = tuple(instance.network.node_ids[node] for node in call.path)
            candidate = candidate.with_route(
                call.index, candidate.routes[call.index]._replace(path=path)
            )
    return candidate


def _broken_guarantee(
    adapter: SolverAdapter, instance: Instance, problem: Problem, proven: Proven
) -> str:
    if (guarantee := adapter.guarantee(instance, problem)) is None:
        return ""
    values: dict[Basis, int | Fraction] = {
        Basis.OPTIMUM: proven.optimum,
        Basis.LOAD: proven.found.load,
        Basis.OPTIMAL_LOAD: solve(instance, "pp").objective or 0,
        Basis.TOTAL: instance.weights_for(problem).total(),
    }
    bases = {basis: Interval(Fraction(value), Fraction(value)) for basis, value in values.items()}
    is_broken = verdict(guarantee, proven.found.objective, bases, problem.maximises) == VIOLATED
    return guarantee.label if is_broken else ""

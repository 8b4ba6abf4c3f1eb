"""`hunt`: search for the instance on which a solver does worst."""

import logging
import math
from argparse import Namespace
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from bench.adapters.adapter import SolverAdapter, find_adapter, is_built_in
from bench.cli import FINDING, FINE
from bench.cli.commands.generate import emit
from bench.core.system import core_count
from bench.core.tasks import Result
from bench.hunt.candidate import Candidate
from bench.hunt.filled import depends_on_seed
from bench.hunt.goal import SECONDS_PER_SOLVE, Achieved, HuntGoal, Proven
from bench.hunt.hunting import HuntResult, hunt, in_a_worker
from bench.hunt.kernels import MOST_BITS
from bench.hunt.large_starts import CutDown, cut_down
from bench.hunt.shrinking import shrink
from bench.judging.measures import Measure, Value, value_text
from bench.judging.optimum import Interval
from bench.judging.verdicts import broken_bound
from bench.workers.certifying import certify
from generators import read_instance
from generators.formats.text import replacing, require_writable
from reports.rows import CERTIFIED, PROVEN
from solvers import solve
from solvers.core.guarantee import Basis
from solvers.model import InputError, Instance, Problem
from solvers.model.errors import counted, located, unknown
from solvers.model.weights import plain_number

# The kernels add weights in 64 bits, as multiples of their common unit. This leaves ample room.
_MOST_WEIGHT_UNITS = 2**40

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    """Search, then shrink the best find, prove its value and write it.

    It is a finding if the solver fails, or if the find breaks the solver's guarantee.
    """
    adapter = find_adapter(arguments.solver, Path())
    goal = _goal(arguments, adapter)
    start = _read_start(arguments.start, goal) if arguments.start else None
    if arguments.output:
        require_writable(arguments.output)
    goal = _with_randomness(goal, adapter)

    # The search only estimates optima, so it may undervalue the start, which is kept for the end.
    candidates = [] if start is None else [start]
    if start is not None and len(start.routes) > MOST_BITS:
        _log.info("shrinking the start, since the search takes at most %d calls", MOST_BITS)
        cut = in_a_worker(cut_down, (goal, start))
        if not isinstance(cut, CutDown):
            failed = HuntResult(failure=f"{_reason(cut)}, on the start or on a part of it")
            _report_failure(failed, goal, adapter, arguments.output)
            return FINDING
        candidates = [cut.as_bad]
        start = cut.to_search
        _log.info("the search starts from %s", counted(len(start.routes), "call"))

    jobs = arguments.jobs or core_count()
    result = hunt(goal, arguments.time_limit, arguments.seed, jobs, start)
    rate = result.evaluations / max(result.seconds, 1e-9)
    _log.info("%d evaluations, %.0f a second", result.evaluations, rate)
    if result.failure or result.best is None:
        _report_failure(result, goal, adapter, arguments.output)
        return FINDING

    outcome = in_a_worker(shrink, (goal, [result.best.candidate, *candidates]))
    if isinstance(outcome, Result | str):
        _log.error("shrinking failed, so the find is unproven: %s", _reason(outcome))
        emit(goal.instance(result.best.candidate), arguments.output)
        return FINDING

    candidate, proven = outcome
    instance = goal.instance(candidate)
    _report_find(instance, proven, goal, adapter, arguments)
    broken = _broken_guarantee(adapter, instance, goal, proven)
    if broken is not None:
        _log.error("this breaks the guarantee %s", broken)
        return FINDING
    return FINE


def _reason(failure: Result | str) -> str:
    """Say why a worker's job failed. It gives a Result if it died, or was stopped at a limit."""
    if isinstance(failure, Result):
        return f"{failure.status}: {failure.message}"
    return failure


def _with_randomness(goal: HuntGoal, adapter: SolverAdapter) -> HuntGoal:
    """Return the goal, which now says whether the search needs several seeds."""
    if goal.is_exact or not adapter.is_randomised:
        return goal
    # If the solver crashes or hangs here, the search will say so.
    if not is_built_in(adapter.spec) and in_a_worker(depends_on_seed, goal) is not True:
        return goal
    _log.info("%s is randomised, so it is judged by its mean over several seeds", adapter.label)
    return replace(goal, is_randomised=True)


def _goal(arguments: Namespace, adapter: SolverAdapter) -> HuntGoal:
    """Return the goal that the arguments ask for. The solver and the measure must suit it."""
    problem = Problem.named(arguments.problem)
    bidirected = arguments.direction == "bidirected"
    one_link = Candidate(bidirected, links=((0, 1),)).instance()
    reason = adapter.unsupported_reason(one_link, problem)
    if reason:
        raise InputError(f"--solver: {reason}")
    is_exact = adapter.proves and adapter.guarantee(one_link, problem) is None

    # The ratio comes first, and a problem has at most one other measure.
    measures = [measure.value for measure in Measure if measure.suits(problem)]
    if arguments.measure:
        name = arguments.measure
    elif is_exact:
        name = measures[-1]  # An exact solver's ratio is always 1, so the other measure is meant.
    else:
        name = measures[0]
    if name not in measures:
        raise InputError(f"--measure: {unknown(f'measure of {problem}', name, measures)}")
    return HuntGoal(problem, adapter.spec, bidirected, Measure(name), is_exact)


def _read_start(file: str, goal: HuntGoal) -> Candidate:
    instance = read_instance(file)
    with located(file):
        _refuse_unfit_start(instance, goal)
        candidate = Candidate.of(instance)
        candidate.instance().require(goal.problem)
    if instance.wavelengths > 1 and goal.problem.maximises:
        _log.warning(
            "%s has %d wavelengths, but a hunt uses one; its results are for one wavelength",
            file,
            instance.wavelengths,
        )
    if not goal.problem.recovers:
        # A candidate's paths are its guess at optimal routes, so it begins with the best known.
        best = solve(candidate.instance(), goal.problem, time_limit=SECONDS_PER_SOLVE)
        candidate = candidate.with_paths_of(best)
    return candidate


def _refuse_unfit_start(instance: Instance, goal: HuntGoal) -> None:
    if goal.measure is Measure.RECOVERABLE:
        raise InputError(
            "a hunt for the share recoverable cannot start from a file; leave --start out"
        )
    if not instance.calls:
        raise InputError("a hunt cannot start from 0 calls; add a call, or leave --start out")
    weights = instance.calls.weights
    if weights.total() > _MOST_WEIGHT_UNITS * weights.unit:
        raise InputError("the weights have too many digits for a hunt; round them")
    if instance.bidirected != goal.bidirected:
        direction = instance.direction
        raise InputError(f"the instance is {direction}; give --direction {direction}")


def _basic_meta(goal: HuntGoal, adapter: SolverAdapter) -> dict[str, Any]:
    return {"problem": goal.problem.value, "solver": adapter.label}


def _report_failure(
    result: HuntResult, goal: HuntGoal, adapter: SolverAdapter, output: str | None
) -> None:
    """Write the instance that the solver failed on or, if that is unknown, the best find."""
    _log.error("%s failed: %s", adapter.label, result.failure or "it refused every instance")
    meta = _basic_meta(goal, adapter)
    if result.failed_on is not None:
        candidate = result.failed_on
        meta["failure"] = result.failure
    elif result.best is not None:
        candidate = result.best.candidate
    else:
        return
    instance = goal.instance(candidate)
    instance.meta = meta
    emit(instance, output)


def _report_find(
    instance: Instance, proven: Proven, goal: HuntGoal, adapter: SolverAdapter, arguments: Namespace
) -> None:
    """Write the instance with its value, then its certificate, and then a summary."""
    origin = f"search from {Path(arguments.start).name}" if arguments.start else "search"
    instance.name = Path(arguments.output or "hunted").stem
    instance.known = {goal.problem.value: proven.optimum}
    instance.meta = _basic_meta(goal, adapter) | {
        "measure": goal.measure.value,
        "value": _stored_value(proven.value),
        "fraction": str(proven.value),
        "origin": origin,
    }
    first = proven.runs[0]
    gets = f"gets {first.objective} at load {first.load}"
    on_worst_seed = ""
    if _is_mean(goal, proven):
        values = [goal.value_of(instance, [run], proven.optimum) for run in proven.runs]
        worst = max(values, key=goal.measure.badness)
        worst_seed = values.index(worst)  # The final seeds count from 0.
        instance.meta["seeds"] = len(values)
        instance.meta["worst_seed"] = worst_seed
        instance.meta["worst_value"] = _stored_value(worst)
        if len(set(proven.runs)) == 1:
            gets += f" with each of the seeds 0 to {len(values) - 1}"
        else:
            gets = _gets_on_average(proven)
            on_worst_seed = f"; its worst seed, {worst_seed}, gives {value_text(worst)}"
    emit(instance, arguments.output)

    proof = _certify(instance, goal.problem, proven.optimum, arguments.output)
    summary = (
        f"{goal.measure} {value_text(proven.value)}: {adapter.label} {gets}, "
        f"and the {proof} optimum is {proven.optimum} "
        f"({counted(len(instance.calls), 'call')}, {counted(instance.network.ring_count, 'ring')})"
        f"{on_worst_seed}"
    )
    if arguments.output:
        print(summary)
    else:
        _log.info(summary)  # Standard output holds the instance.


def _is_mean(goal: HuntGoal, proven: Proven) -> bool:
    """Tell whether the value is a mean over seeds, or just what the solver gets with any seed."""
    return goal.is_randomised or len(set(proven.runs)) > 1


def _gets_on_average(proven: Proven) -> str:
    mean = Achieved.mean_of(proven.runs)
    objectives = [run.objective for run in proven.runs]
    return (
        f"gets {plain_number(mean.objective)} at load {plain_number(mean.load)} on average over "
        f"the seeds 0 to {len(objectives) - 1} (from {min(objectives)} to {max(objectives)})"
    )


def _stored_value(value: Value) -> str | float:
    return "inf" if math.isinf(value) else plain_number(Fraction(value))


def _certify(instance: Instance, problem: Problem, optimum: Fraction, output: str | None) -> str:
    """Write a certificate beside the output file. Return CERTIFIED, or PROVEN if none is found."""
    certificate = certify(instance, problem, optimum, 2 * SECONDS_PER_SOLVE)
    if certificate is None or certificate.bound != optimum:
        _log.warning("no certificate was found in time, so the optimum is a solver's word")
        return PROVEN
    if output and Path(output).is_file():
        with replacing(f"{output.removesuffix('.json')}.certificate") as file:
            file.write(certificate.text)
    return CERTIFIED


def _broken_guarantee(
    adapter: SolverAdapter, instance: Instance, goal: HuntGoal, proven: Proven
) -> str | None:
    """Name the solver's guarantee if the find breaks it with any seed, and otherwise return None.

    A guarantee is about every solution and not about their mean, as it is in a run.
    """
    problem = goal.problem
    guarantee = adapter.guarantee(instance, problem)
    if guarantee is None:
        return None
    values: dict[Basis, int | Fraction] = {
        Basis.OPTIMUM: proven.optimum,
        Basis.OPTIMAL_LOAD: solve(instance, "pp").objective or 0,
        Basis.TOTAL: instance.weights_for(problem).total(),
    }
    for seed, run in enumerate(proven.runs):
        values[Basis.LOAD] = run.load
        bases = {
            basis: Interval(Fraction(value), Fraction(value)) for basis, value in values.items()
        }
        if broken := broken_bound(guarantee, run.objective, bases, problem.maximises):
            with_seed = f" with the seed {seed}" if _is_mean(goal, proven) else ""
            return broken + with_seed
    return None

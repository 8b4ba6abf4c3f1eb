"""`hunt`: search for the instance on which a solver does worst."""

import logging
import math
from argparse import Namespace
from fractions import Fraction
from pathlib import Path

from bench.cli import FINDING, FINE
from bench.commands.generate import emit
from bench.entrants import Entrant, find_entrant
from bench.hunt.draft import Draft
from bench.hunt.hunting import hunt, shrunk
from bench.hunt.kernels import MOST_BITS
from bench.hunt.quarry import SECONDS_PER_SOLVE, Proven, Quarry
from bench.measures import Measure, written
from bench.optimum import Interval
from bench.tasks import Result
from bench.verdicts import verdict
from bench.workers.pool import core_count
from generators import read_instance
from generators.formats.text import require_writable
from reports.rows import VIOLATED
from solvers import solve
from solvers.guarantee import Basis
from solvers.model import InputError, Instance, Problem
from solvers.model.errors import located, unknown
from solvers.model.weights import plain_number

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    entrant = find_entrant(arguments.solver, Path())
    quarry = _quarry(arguments, entrant)
    start = _start(arguments.start, quarry) if arguments.start else None
    if arguments.output:
        require_writable(arguments.output)
    bag = hunt(quarry, arguments.time_limit, arguments.seed, arguments.jobs or core_count(), start)
    _log.info(
        "%d evaluations, %.0f a second", bag.evaluations, bag.evaluations / max(bag.seconds, 1e-9)
    )
    meta = {"problem": quarry.problem.value, "solver": entrant.label}
    if bag.failure or bag.best is None:
        _log.error("%s failed: %s", entrant.label, bag.failure or "it refused every instance")
        if draft := bag.culprit or (bag.best and bag.best.draft):
            instance = quarry.instance(draft)
            instance.meta = meta | {"failure": bag.failure} if bag.culprit else meta
            emit(instance, arguments.output)
        return FINDING

    # The search only estimates optima, so it may have undervalued the start.
    outcome = shrunk(quarry, [bag.best.draft, *filter(None, [start])])
    if isinstance(outcome, Result):
        _log.error(
            "shrinking failed, so the find is unproven: %s: %s", outcome.status, outcome.message
        )
        emit(quarry.instance(bag.best.draft), arguments.output)
        return FINDING
    instance, proven = quarry.instance(outcome[0]), outcome[1]
    instance.name = Path(arguments.output or "hunted").stem
    instance.known = {quarry.problem.value: proven.optimum}
    instance.meta = meta | {
        "measure": quarry.measure.value,
        "value": "inf" if math.isinf(proven.value) else plain_number(Fraction(proven.value)),
        "fraction": str(proven.value),
        "origin": "search" if start is None else f"search from {Path(arguments.start).name}",
    }
    emit(instance, arguments.output)
    summary = (
        f"{quarry.measure} {written(proven.value)}: {entrant.label} gets {proven.found.objective} "
        f"at load {proven.found.load}, and the proven optimum is {proven.optimum} "
        f"({len(instance.calls)} calls, {instance.network.ring_count} rings)"
    )
    (print if arguments.output else _log.info)(summary)
    if broken := _broken_guarantee(entrant, instance, quarry.problem, proven):
        _log.error("this breaks the guarantee %s", broken)
    return FINDING if broken else FINE


def _quarry(arguments: Namespace, entrant: Entrant) -> Quarry:
    problem = Problem.named(arguments.problem)
    bidirected = arguments.direction == "bidirected"
    blank = Draft(bidirected, ((0, 1),)).instance()
    if reason := entrant.misfit(blank, problem):
        raise InputError(f"--solver: {reason}")
    guarantee = entrant.guarantee(blank, problem)
    is_exact = entrant.proves and guarantee is None
    fitting = [measure.value for measure in Measure if measure.suits(problem)]
    # An exact solver's ratio is always 1, so there the other measure is meant.
    name = arguments.measure or fitting[-1 if is_exact else 0]
    if name not in fitting:
        raise InputError(f"--measure: {unknown(f'measure of {problem}', name, fitting)}")
    return Quarry(problem, entrant.spec, bidirected, Measure(name), is_exact)


def _start(file: str, quarry: Quarry) -> Draft:
    instance = read_instance(file)
    with located(file):
        if quarry.measure is Measure.RECOVERABLE:
            raise InputError("cannot start a hunt for the share recoverable; leave --start out")
        if (
            not 0 < len(instance.calls) <= MOST_BITS
            or instance.calls.weights.total() > 2**40 * instance.calls.weights.unit
        ):
            raise InputError(
                f"is no start for a hunt; use 1 to {MOST_BITS} calls with short weights"
            )
        if instance.bidirected != quarry.bidirected:
            raise InputError(f"is {instance.direction}; give --direction {instance.direction}")
        draft = Draft.of(instance)
        draft.instance().require(quarry.problem)
    if not quarry.problem.recovers:
        # A draft's paths are its guess at optimal routes.
        for call in solve(instance, quarry.problem, time_limit=SECONDS_PER_SOLVE).calls:
            path = tuple(instance.network.node_ids[node] for node in call.path)
            draft = draft.with_route(call.index, draft.routes[call.index]._replace(path=path))
    return draft


def _broken_guarantee(
    entrant: Entrant, instance: Instance, problem: Problem, proven: Proven
) -> str:
    if (guarantee := entrant.guarantee(instance, problem)) is None:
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

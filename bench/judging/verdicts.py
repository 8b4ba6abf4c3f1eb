"""Judging each result against the optimum and its solver's guarantee."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction

from bench.adapters.adapter import is_built_in
from bench.core.tasks import CERTIFIER, FAILURES, MEMORY, REFUSED, TIMEOUT, Result
from bench.judging.optimum import Evidence, Interval
from bench.store.entries import StoredInstance, StoredTask, TaskResult
from reports.rows import HOLDS, UNDECIDED, VIOLATED, Row
from solvers.core.guarantee import Basis, Guarantee
from solvers.core.registry import own_code
from solvers.model import Problem
from solvers.model.solution import FEASIBLE, OPTIMAL
from solvers.model.weights import plain_number


def verdict(
    guarantee: Guarantee, objective: Fraction, bases: Mapping[Basis, Interval], maximising: bool
) -> str:
    """Return whether `objective` keeps the guarantee: `holds`, `violated` or `undecided`.

    Each inequality of a guarantee compares the objective with a *basis*, such as the optimum, which
    may be known only as an interval. An inequality's outcome changes at most once as its basis
    grows. So if it has the same outcome at both ends of the interval, it has that one throughout.
    """
    outcome = HOLDS
    for inequality in guarantee.inequalities:
        basis = bases[inequality.basis]
        holds_at_low = inequality.allows(objective, basis.low, maximising)
        # Only a minimum lacks an upper end, and a large enough minimum allows any objective.
        holds_at_high = basis.high is None or inequality.allows(objective, basis.high, maximising)
        if not holds_at_low and not holds_at_high:
            return VIOLATED
        if holds_at_low != holds_at_high:
            outcome = UNDECIDED
    return outcome


def broken_bound(
    guarantee: Guarantee, objective: Fraction, bases: Mapping[Basis, Interval], maximising: bool
) -> str:
    """Name the bound that `objective` is sure to break, or return "" if there is none.

    If it breaks both the published bound and our sharper one, the published one is named.
    """
    if verdict(guarantee.as_labelled, objective, bases, maximising) == VIOLATED:
        return guarantee.label
    if verdict(guarantee, objective, bases, maximising) == VIOLATED:
        return f"{guarantee.sharper}, which ringbench proves in place of {guarantee.label}"
    return ""


def judge(instance: StoredInstance, done: Sequence[TaskResult]) -> Iterator[Row]:
    """Yield a row for each listed task of one instance, and for any other that is a finding."""
    for task, row in judge_all(instance, done):
        if task.listed or row.finding:
            yield row


def judge_all(
    instance: StoredInstance, done: Sequence[TaskResult]
) -> Iterator[tuple[StoredTask, Row]]:
    """Yield every task of one instance, with its row."""
    problems = {task.problem for task, _ in done}
    problems.add(Problem.PP)  # its optimum is the least load L*, which any row may need
    evidence = {problem: Evidence(instance, problem, done) for problem in problems}
    for task, result in done:
        yield task, _row(instance, task, result, evidence[task.problem], evidence[Problem.PP])


def _barred_sources(task: StoredTask) -> Collection[str]:
    """Return the sources of bounds that must not judge this task.

    No algorithm is judged by a bound that its own code gave: a fault there would vouch for itself.
    """
    if task.is_exact or not is_built_in(task.spec):
        return ()
    return own_code(task.solver)


def _verdict_of(
    task: StoredTask, result: Result, evidence: Evidence, packings: Evidence
) -> tuple[str, str]:
    """Return the row's verdict, which is empty if nothing was promised, and any broken bound."""
    if task.guarantee is None:
        return "", ""
    if result.objective is None:
        return ("" if result.status == REFUSED else UNDECIDED), ""
    barred = _barred_sources(task)
    load = Fraction(result.load or 0)
    bases = {
        Basis.OPTIMUM: evidence.optimum(barred, strictly=True),
        Basis.LOAD: Interval(load, load),
        Basis.OPTIMAL_LOAD: packings.optimum(barred, strictly=True),
        Basis.TOTAL: Interval(evidence.total, evidence.total),
    }
    case = (task.guarantee, result.objective, bases, task.problem.maximises)
    outcome = verdict(*case)
    return outcome, broken_bound(*case) if outcome == VIOLATED else ""


def _own_finding(task: StoredTask, result: Result, broken: str) -> str:
    """Return what is wrong with the result itself: a broken guarantee, a failure, or nothing."""
    if broken:
        return f"violated: {_plain(result.objective)} breaks the guarantee {broken}"
    if task.solver == CERTIFIER and result.status in (TIMEOUT, MEMORY):
        return ""  # the optimum merely stays uncertified
    if result.status in FAILURES:
        return f"{result.status}: {result.message}"
    return ""


def _row(
    instance: StoredInstance,
    task: StoredTask,
    result: Result,
    evidence: Evidence,
    packings: Evidence,
) -> Row:
    """Judge one result by `evidence` on its own problem, and by `packings`, the evidence on pp."""
    barred = _barred_sources(task)
    optimum = evidence.optimum(barred)
    optimal_load = packings.optimum(barred)

    ratio_low = ratio_high = None
    if result.objective is not None:
        ratio_low, ratio_high = evidence.ratios(result.objective, optimum)

    outcome, broken = _verdict_of(task, result, evidence, packings)
    contradiction = evidence.contradiction(task)
    findings = [_own_finding(task, result, broken), contradiction]

    status = result.status
    if contradiction and status == OPTIMAL:
        status = FEASIBLE  # the solution is verified, but its proof cannot be trusted

    guarantee = task.guarantee
    return Row(
        instance=instance.name,
        family=instance.family,
        direction=instance.direction,
        problem=task.problem.value,
        solver=task.solver,
        status=status,
        objective=_plain(result.objective),
        load=result.load,
        optimum_low=plain_number(optimum.low),
        optimum_high=_plain(optimum.high),
        ratio_low=ratio_low,
        ratio_high=ratio_high,
        guarantee=guarantee.label if guarantee else "",
        verdict=outcome,
        seconds=_rounded(result.seconds),
        proven=optimum.is_point,
        exact=task.is_exact,
        bound=_plain(result.bound),
        guarantee_ratio=float(guarantee.ratio) if guarantee else None,
        optimal_load=int(optimal_load.low) if optimal_load.is_point else None,
        known=_plain(instance.known.get(task.problem)),
        total=plain_number(evidence.total),
        calls=instance.calls,
        nodes=instance.nodes,
        rings=instance.rings,
        bridges=instance.bridges,
        wavelengths=instance.wavelengths,
        parameters=instance.parameters,
        seed=task.seed,
        time_limit=task.limits.time,
        notes=json.dumps(result.notes) if result.notes else "",
        message=result.message,
        finding="; ".join(finding for finding in findings if finding),
        population=instance.population,
        method=result.method,
        bound_source=result.bound_source,
        optimum_source=evidence.source(barred),
        proof=evidence.proof(optimum),
        repeat=task.repeat,
        **instance.features._asdict(),
        peak_mb=result.peak_mb,
        progress=json.dumps(result.progress) if result.progress else "",
        output=result.output,
        caveats=task.caveats,
        cpu_seconds=_rounded(result.solver_cpu_seconds),
        late_seconds=_late_seconds(task, result),
    )


def _late_seconds(task: StoredTask, result: Result) -> float | None:
    """Return how long after the time limit the row's solution came, if it was late."""
    if result.objective is None or result.seconds is None:
        return None
    overrun = round(result.seconds - task.limits.time, 6)
    return overrun if overrun > 0 else None


def _rounded(seconds: float | None) -> float | None:
    return None if seconds is None else round(seconds, 6)


def _plain(number: Fraction | None) -> float | None:
    return None if number is None else plain_number(number)

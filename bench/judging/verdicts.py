"""Judging each result against the optimum and its solver's guarantee."""

import json
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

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
    """An inequality holds if it does at both ends of its basis, and fails if at neither."""
    outcomes = []
    for inequality in guarantee.inequalities:
        basis = bases[inequality.basis]
        at_high = basis.high is None or inequality.allows(objective, basis.high, maximising)
        outcomes.append({inequality.allows(objective, basis.low, maximising), at_high})
    if {False} in outcomes:
        return VIOLATED
    return UNDECIDED if {True, False} in outcomes else HOLDS


def judge(instance: StoredInstance, done: Sequence[TaskResult]) -> Iterator[Row]:
    """A row for each listed task of one instance, and for any other that is a finding."""
    return (row for task, row in judge_all(instance, done) if task.listed or row.finding)


def judge_all(
    instance: StoredInstance, done: Sequence[TaskResult]
) -> Iterator[tuple[StoredTask, Row]]:
    """Every task of one instance, with its row."""
    problems = {Problem.PP, *(task.problem for task, _ in done)}
    evidence = {problem: Evidence(instance, problem, done) for problem in problems}
    for task, result in done:
        yield task, _row(instance, task, result, evidence[task.problem], evidence[Problem.PP])


def _row(
    instance: StoredInstance,
    task: StoredTask,
    result: Result,
    evidence: Evidence,
    packings: Evidence,
) -> Row:
    # No algorithm is judged by a bound that its own code gave.
    own, guarantee = () if task.is_exact else own_code(task.solver), task.guarantee
    optimum, optimal_load = evidence.optimum(own), packings.optimum(own)
    ratios: tuple[float | None, float | None] = (None, None)
    outcome = UNDECIDED if guarantee and result.status != REFUSED else ""
    finding = f"{result.status}: {result.message}" if result.status in FAILURES else ""
    if task.solver == CERTIFIER and result.status in (TIMEOUT, MEMORY):
        finding = ""  # the optimum merely stays uncertified
    contradiction = evidence.contradiction(task)
    if result.objective is not None:
        ratios = evidence.ratios(result.objective, optimum)
        if guarantee:
            load = Fraction(result.load or 0)
            bases = {
                Basis.OPTIMUM: evidence.optimum(own, strictly=True),
                Basis.LOAD: Interval(load, load),
                Basis.OPTIMAL_LOAD: packings.optimum(own, strictly=True),
                Basis.TOTAL: Interval(evidence.total, evidence.total),
            }
            outcome = verdict(guarantee, result.objective, bases, task.problem.maximises)
            if outcome == VIOLATED:
                value = plain_number(result.objective)
                finding = f"violated: {value} breaks the guarantee {guarantee.label}"
    return Row(
        instance=instance.name,
        family=instance.family,
        direction=instance.direction,
        problem=task.problem.value,
        solver=task.solver,
        status=FEASIBLE if contradiction and result.status == OPTIMAL else result.status,
        objective=_plain(result.objective),
        load=result.load,
        optimum_low=plain_number(optimum.low),
        optimum_high=_plain(optimum.high),
        ratio_low=ratios[0],
        ratio_high=ratios[1],
        guarantee=guarantee.label if guarantee else "",
        verdict=outcome,
        seconds=None if result.seconds is None else round(result.seconds, 6),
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
        finding="; ".join(filter(None, (finding, contradiction))),
        population=instance.population,
        method=result.method,
        bound_source=result.bound_source,
        optimum_source=evidence.source(own),
        proof=evidence.proof(optimum),
        repeat=task.repeat,
        **instance.features._asdict(),
        peak_mb=result.peak_mb,
        progress=json.dumps(result.progress) if result.progress else "",
        output=result.output,
    )


def _plain(number: Fraction | None) -> float | None:
    return None if number is None else plain_number(number)

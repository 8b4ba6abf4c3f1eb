"""Narrow the gap between a solution and a bound with an integer-programming engine."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from solvers.core.child import can_fork
from solvers.core.contract import Answer, Bound, Request
from solvers.exact.engines.overrun import KilledError, run_limited
from solvers.exact.models.compact import CompactFormulation
from solvers.exact.models.linear import (
    LEAST_BYTES_PER_TERM,
    Constraint,
    Engine,
    LinearModel,
    Outcome,
    OutOfBudgetError,
)
from solvers.exact.models.plain import PlainFormulation
from solvers.heuristics.warm_start import greedy_start, is_proven
from solvers.model import Instance, Problem
from solvers.model.arrays import Bools, Ints, ints
from solvers.proofs.integers import divide_up

# A spawned child takes a second to start, in which a model of this size is mostly solved.
_LEAST_TERMS_TO_SPAWN = 30_000

# These notes mark an answer that the engine had no full part in.
NOT_STARTED = "engine_not_started"
KILLED = "engine_killed"
DIED = "engine_died"  # Its process crashed, or was killed from outside, as for lack of memory.


class Formulation(Protocol):
    """A request as a model. A maximisation has negative costs."""

    @property
    def model(self) -> LinearModel:
        """Return the model that the engine minimises."""

    def answer(self, values: Ints) -> Answer:
        """Return the routes and colours that these values stand for."""

    def variables_of(self, calls: Bools) -> Ints:
        """Return the variables that say whether these calls are served."""


Formulate = Callable[[Request, Answer, Ints], Formulation]


def solve_with(request: Request, engine: Engine) -> Answer:
    """Solve the request by this engine alone. Every engine gets the same model and start."""
    formulate: Formulate = PlainFormulation
    if request.problem in CompactFormulation.PROBLEMS and request.instance.wavelengths == 1:
        formulate = CompactFormulation
    answer = prove(request, engine, greedy_start(request), formulate)
    if DIED in answer.notes:
        # Here the engine is the whole solver, so its death is the solver's failure.
        raise ChildProcessError(f"the process of the engine {engine.name} died")
    return answer


def prove(
    request: Request, engine: Engine, start: Answer, formulate: Formulate = PlainFormulation
) -> Answer:
    """Return a solution and a bound at least as good as those of `start`, whatever the deadline.

    A large model is built and solved in a child process, which is killed if it is late or the
    memory runs out. So `engine` and `formulate` must be things that can be pickled.
    """
    if is_proven(request, start):
        return start
    if request.budget.seconds_left <= 0:
        return _noted(start, NOT_STARTED)

    most_terms_here = engine.most_punctual_terms
    if not can_fork():
        most_terms_here = max(most_terms_here, _LEAST_TERMS_TO_SPAWN)
    if rough_terms(request, start) <= most_terms_here:
        return _narrowed(request, engine, start, formulate)
    return _narrowed_in_a_child(request, engine, start, formulate)


def rough_terms(request: Request, start: Answer) -> int:
    """Estimate the size of the plain model, without building it."""
    instance = request.instance
    if request.problem.colors_all:
        layers_per_call = int(request.objective(start))
    elif request.problem.maximises and not request.problem.recovers:
        layers_per_call = min(instance.wavelengths, request.call_count)
    else:
        layers_per_call = 1
    # In each layer, a leg has up to two terms for each link of its ring, and some of its own.
    terms_per_layer = 2 * int(instance.legs.size.sum()) + 4 * len(instance.legs)
    return layers_per_call * terms_per_layer


class _Packed(NamedTuple):
    """An answer as it goes between processes. A routing would bring the whole network along."""

    sides: Ints
    colors: Ints
    bound: Bound | None
    notes: dict[str, int]

    @classmethod
    def of(cls, answer: Answer) -> "_Packed":
        # The child needs no argument, and the parent keeps its own bound unless that is beaten.
        bound = answer.bound and Bound(answer.bound.value, answer.bound.source)
        return cls(answer.routing.sides, answer.colors, bound, answer.notes)

    def answer(self, instance: Instance) -> Answer:
        return Answer(instance.routing(self.sides), self.colors, self.bound, self.notes)


def _narrowed_in_a_child(
    request: Request, engine: Engine, start: Answer, formulate: Formulate
) -> Answer:
    best = start

    def keep(packed: _Packed) -> None:
        nonlocal best
        best = request.combined(best, packed.answer(request.instance))
        request.report(best)

    task = (request.instance, request.problem, request.seed, request.deadline)
    work = partial(_work_of_the_child, task, engine, _Packed.of(start), formulate)
    try:
        last: _Packed = run_limited(work, request.deadline, keep, engine.most_bytes)
    except (KilledError, MemoryError):
        return _noted(best, KILLED)
    except ChildProcessError:
        return _noted(best, DIED)
    keep(last)
    return replace(best, notes=best.notes | last.notes)


def _work_of_the_child(
    task: tuple[Instance, Problem, int, float],
    engine: Engine,
    start: _Packed,
    formulate: Formulate,
    send: Callable[[_Packed], None],
) -> _Packed:
    instance, problem, seed, deadline = task
    # The clock of time.monotonic() is the same in all processes, so the deadline holds here too.
    request = Request(instance, problem, {}, seed, deadline, lambda found: send(_Packed.of(found)))
    return _Packed.of(_narrowed(request, engine, start.answer(instance), formulate))


def _narrowed(request: Request, engine: Engine, start: Answer, formulate: Formulate) -> Answer:
    """Build the model and run the engine, in this process.

    Weights that are too fine for the engine are rounded up. No solution then looks lighter than it
    is, so the engine's bound stays sound, but its optimum may not be the true one. In that case
    its solutions are weighed exactly and excluded one by one, until no other can beat the best.
    """
    best = start
    heaviest_excluded = Fraction(0)
    units, unit = coarse_weights(request, engine.most_units)
    try:
        formulation = formulate(request, start, units)
    except OutOfBudgetError:
        return _noted(start, NOT_STARTED)
    if formulation.model.terms * LEAST_BYTES_PER_TERM > engine.most_bytes:
        return _noted(start, NOT_STARTED)

    def answer_of(outcome: Outcome) -> Answer:
        found = best if outcome.values is None else formulation.answer(outcome.values)
        if outcome.bound is None:
            return replace(found, bound=None)
        if request.problem.maximises:
            # The engine's bound covers only the solutions that are still in the model.
            value = max(-outcome.bound * unit, heaviest_excluded)
        else:
            value = Fraction(outcome.bound)
        return replace(found, bound=Bound(value, engine.name))

    formulation.model.report = lambda outcome: request.report(answer_of(outcome))
    has_run = False
    try:
        while True:
            outcome = engine.minimise(formulation.model, request.seed)
            has_run = True
            found = answer_of(outcome)
            best = request.combined(best, found)
            request.report(best)
            if is_proven(request, best) or not request.problem.maximises:
                return best
            if not outcome.is_optimal(formulation.model) or not found.served.any():
                return best  # the engine ran out of time, or nothing is left to exclude
            # Weights are positive, so no subset of these calls is heavier than they are.
            heaviest_excluded = max(heaviest_excluded, request.objective(found))
            _exclude_subsets(formulation, found.served)
    except OutOfBudgetError:
        return best if has_run else _noted(start, NOT_STARTED)
    except KilledError:
        return _noted(best, KILLED)


def _noted(answer: Answer, note: str) -> Answer:
    return replace(answer, notes=answer.notes | {note: 1})


def coarse_weights(request: Request, most_units: int) -> tuple[Ints, Fraction]:
    """Return a whole number for each call, and a unit, whose product is at least the call's weight.

    The numbers total about `most_units` or less. Where that allows it, they are exact.
    """
    fine_units = request.weights.units.tolist()
    exact_step = math.gcd(*fine_units)
    coarsening = divide_up(sum(fine_units), exact_step * most_units)
    step = exact_step * coarsening
    coarse_units = [divide_up(count, step) for count in fine_units]
    return ints(coarse_units), step * request.weights.unit


def _exclude_subsets(formulation: Formulation, calls: Bools) -> None:
    """Forbid serving only calls from `calls`. Serving none stays allowed, to stay feasible.

    The row is Σ inside ≤ len(inside) · Σ outside. Once a call outside is served, it says nothing.
    """
    inside = formulation.variables_of(calls)
    outside = formulation.variables_of(~calls)
    variables = np.concatenate((inside, outside))
    coefficients = np.repeat([1, -len(inside)], [len(inside), len(outside)])
    formulation.model.add(Constraint(variables, coefficients, 0, equal=False))
    formulation.model.hint.clear()

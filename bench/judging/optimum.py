"""What all solvers together know about an optimum, and where they contradict each other."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from bench.judging.measures import quotient
from bench.verifier import same_number
from reports.rows import CERTIFIED, OPEN, PROVEN
from solvers.core.registry import own_code
from solvers.model import Problem
from solvers.model.weights import number_text

if TYPE_CHECKING:  # `solve` and `verify` use this file too, and need not load the store.
    from bench.store.entries import StoredInstance, StoredTask, TaskResult

# One result among those for a problem: the solver's name, and which of its repeats it is.
Attempt = tuple[str, int]


@dataclass(frozen=True)
class Interval:
    """The range in which a value is known to lie, with both ends included.

    `high` is None while no solution of a minimisation problem is known.
    """

    low: Fraction
    high: Fraction | None

    @property
    def is_point(self) -> bool:
        """Say whether the two ends meet, so that the value is proven."""
        return self.low == self.high


class Evidence:
    """The verified solutions and the claimed bounds for one problem on one instance.

    The optimum lies between the best solution and the best bound. Every solution counts, since each
    was verified. A bound counts only if its solver is one that proves its bounds, and if neither a
    solution nor the instance's known optimum refutes it.
    """

    def __init__(
        self, instance: StoredInstance, problem: Problem, done: Sequence[TaskResult]
    ) -> None:
        self.problem = problem
        self.total = instance.total_weight if problem.weighted else Fraction(instance.calls)
        self._known = instance.known.get(problem)

        relevant = [(task, result) for task, result in done if task.problem is problem]
        relevant.sort(key=_naming_order)
        results = {_attempt(task): result for task, result in relevant}
        proving = {_attempt(task) for task, _ in relevant if task.proves}
        self._certificates = {_attempt(task) for task, _ in relevant if task.is_certificate}

        self._objectives: dict[Attempt, Fraction] = {}
        for attempt, result in results.items():
            if result.objective is not None:
                self._objectives[attempt] = result.objective

        self._bounds: dict[Attempt, Fraction] = {}  # those that count
        self._bound_sources: dict[Attempt, str] = {}
        self._refutations: dict[Attempt, str] = {}
        for attempt, result in results.items():
            if result.bound is None:
                continue
            refutation = self._refutation_of(result.bound)
            if refutation:
                self._refutations[attempt] = refutation
            elif attempt in proving:
                self._bounds[attempt] = result.bound
                self._bound_sources[attempt] = result.bound_source

    def optimum(self, without: Collection[str] = (), strictly: bool = False) -> Interval:
        """Return the interval between the best solution and the best bound that counts.

        The instance's known optimum only checks those, and is never taken for a proof.

        Args:
            without: The sources whose bounds are to be left out.
            strictly: Whether to leave out also each bound that names no source, but may have come
                from one of those. Only the bounds in a store of version 1 name none.
        """
        bound, _ = self._best_bound(without, strictly)
        objectives = self._objectives.values()
        if self.problem.maximises:
            return Interval(max(objectives, default=Fraction(0)), bound)
        return Interval(bound, min(objectives, default=None))

    def best_value(self) -> Fraction | None:
        """Return the value of the best solution, or None if a minimisation problem has none."""
        optimum = self.optimum()
        return optimum.low if self.problem.maximises else optimum.high

    def proof(self, optimum: Interval) -> str:
        """Return how sure the optimum is: `certified`, `proven` by a solver only, or `open`."""
        if not optimum.is_point:
            return OPEN
        certified_bounds = [self._bounds.get(attempt) for attempt in self._certificates]
        if optimum.low in certified_bounds:
            return CERTIFIED
        return PROVEN

    def trusted_bounds(self) -> dict[Attempt, Fraction]:
        """Return the bounds that count on a solver's word, without a certificate."""
        bounds = self._bounds.items()
        return {attempt: bound for attempt, bound in bounds if attempt not in self._certificates}

    def source(self, without: Collection[str]) -> str:
        """Return the source of the bound that `optimum(without)` uses."""
        _, source = self._best_bound(without, strictly=False)
        return source

    def contradiction(self, task: StoredTask) -> str | None:
        """Return how the task's result contradicts a solution or the known optimum, if it does."""
        attempt = _attempt(task)
        if attempt in self._refutations:
            return self._refutations[attempt]
        objective = self._objectives.get(attempt)
        return known_contradiction(self.problem, self._known, value=objective, bound=None)

    def ratios(self, value: Fraction, optimum: Interval) -> tuple[float, float]:
        """Return the least and the greatest ratio that a solution's `value` has to the optimum."""
        # A minimum is never above the value of a solution.
        high = value if optimum.high is None else optimum.high
        if self.problem.maximises:
            least = quotient(optimum.low, value)
            greatest = quotient(high, value)
        else:
            least = quotient(value, high)
            greatest = quotient(value, optimum.low)
        return float(least), float(greatest)

    def _best_bound(self, without: Collection[str], strictly: bool) -> tuple[Fraction, str]:
        """Return the tightest bound that counts, and its source. Of equal ones, the first wins."""
        candidates = []
        for attempt, bound in self._bounds.items():
            source = self._bound_sources[attempt]
            possible_sources = {source}
            if strictly and not source:
                solver, _ = attempt
                possible_sources = own_code(solver)
            if possible_sources.isdisjoint(without):
                candidates.append((bound, source))

        if self.problem.maximises:
            # No solution serves more than all the calls.
            candidates.append((self.total, "calls"))
            return min(candidates, key=lambda candidate: candidate[0])
        # If there is any call, it takes one colour and makes a load of one.
        candidates.append((min(self.total, Fraction(1)), "calls"))
        return max(candidates, key=lambda candidate: candidate[0])

    def _refutation_of(self, bound: Fraction) -> str | None:
        """Return why a claimed bound is false, if a solution or the known optimum beats it."""
        for (solver, _), objective in self._objectives.items():
            if self.problem.prefers(objective, bound):
                return (
                    f"disagreement: it claims the bound {number_text(bound)}, "
                    f"but {solver} has a verified solution of {number_text(objective)}"
                )
        return known_contradiction(self.problem, self._known, value=None, bound=bound)


def _attempt(task: StoredTask) -> Attempt:
    return task.solver, task.repeat


def _naming_order(done: TaskResult) -> tuple[bool, bool]:
    """Sort exact solvers first and certificates last. Of equal bounds, a row names the first."""
    task, _ = done
    return task.is_certificate, not task.is_exact


def known_contradiction(
    problem: Problem, known: Fraction | None, value: Fraction | None, bound: Fraction | None
) -> str | None:
    """Return how a verified value or a claimed bound contradicts the known optimum, if one does.

    `known` is the optimum that an instance has by construction. It was read from a file, where a
    float may have rounded it.
    """
    if known is None:
        return None
    ending = f"contradicts the known optimum {number_text(known)}"
    if value is not None and problem.prefers(value, known) and not same_number(value, known):
        return f"disagreement: its solution of {number_text(value)} {ending}"
    if bound is not None and problem.prefers(known, bound) and not same_number(bound, known):
        return f"disagreement: its bound of {number_text(bound)} {ending}"
    return None


def certificate_contradiction(
    problem: Problem, known: Fraction | None, value: Fraction, proven: Fraction
) -> str | None:
    """Return how a verified value or the known optimum beats a certificate's bound, if one does."""
    if problem.prefers(value, proven):
        return (
            f"contradiction: it passes the checker with the bound {number_text(proven)}, but a "
            f"verified solution has {number_text(value)}; this is a fault of ringbench"
        )
    return known_contradiction(problem, known, value=None, bound=proven)

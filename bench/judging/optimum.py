"""What all solvers together know about an optimum, and where they contradict each other."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction

from bench.core.tasks import CERTIFIER
from bench.judging.measures import quotient
from bench.store.entries import StoredInstance, StoredTask, TaskResult
from bench.verifier import same_number
from reports.rows import CERTIFIED, OPEN, PROVEN
from solvers.core.registry import own_code
from solvers.model import Problem
from solvers.model.weights import plain_number


@dataclass(frozen=True)
class Interval:
    """`high` is None while no solution of a minimisation problem is known."""

    low: Fraction
    high: Fraction | None

    @property
    def is_point(self) -> bool:
        """Is the value proven?"""
        return self.low == self.high


class Evidence:
    """The verified solutions and the claimed bounds for one problem on one instance."""

    def __init__(
        self, instance: StoredInstance, problem: Problem, done: Sequence[TaskResult]
    ) -> None:
        self.problem = problem
        self.total = instance.total_weight if problem.weighted else Fraction(instance.calls)
        self._known = instance.known.get(problem)
        mine = [(task, result) for task, result in done if task.problem is problem]
        # Of equal bounds, an exact solver's is named.
        mine.sort(key=lambda pair: (pair[0].solver == CERTIFIER, not pair[0].is_exact))
        # By solver and repeat.
        runs = {(task.solver, task.repeat): result for task, result in mine}
        self._values = {run: r.objective for run, r in runs.items() if r.objective is not None}
        bounds = {run: r.bound for run, r in runs.items() if r.bound is not None}
        trusted = {(task.solver, task.repeat) for task, _ in mine if task.proves}
        self._refutations = {
            run: reason for run, bound in bounds.items() if (reason := self._refute(bound))
        }
        standing = trusted - set(self._refutations)
        self._bounds = {run: bound for run, bound in bounds.items() if run in standing}
        self._sources = {run: result.bound_source for run, result in runs.items()}

    def optimum(self, without: Collection[str] = (), strictly: bool = False) -> Interval:
        """From the best solution to the best bound that stands. `known` only checks them.

        Bounds from the sources in `without` do not count. A store of version 1 names no sources;
        `strictly` also leaves out each of its bounds that may have come from one of those.
        """
        bound = self._best_bound(without, strictly)[0]
        if self.problem.maximises:
            return Interval(max(self._values.values(), default=Fraction(0)), bound)
        return Interval(bound, min(self._values.values(), default=None))

    def proof(self, optimum: Interval) -> str:
        """How sure it is: `certified`, `proven` by a solver only, or `open`."""
        if not optimum.is_point:
            return OPEN
        return CERTIFIED if self._bounds.get((CERTIFIER, 0)) == optimum.low else PROVEN

    def source(self, without: Collection[str]) -> str:
        """Where the bound of `optimum` came from."""
        return self._best_bound(without, strictly=False)[1]

    def _best_bound(self, without: Collection[str], strictly: bool) -> tuple[Fraction, str]:
        bounds = []
        for run, bound in self._bounds.items():
            source = self._sources[run]
            possible = own_code(run[0]) if strictly and not source else {source}
            if possible.isdisjoint(without):
                bounds.append((bound, source))
        maximises = self.problem.maximises
        bounds.append((self.total if maximises else min(self.total, Fraction(1)), "calls"))
        return (min if maximises else max)(bounds, key=lambda bound: bound[0])

    def contradiction(self, task: StoredTask) -> str | None:
        """How this task's claims clash with a verified solution or with `known`."""
        run = task.solver, task.repeat
        if run in self._values and run not in self._refutations:
            return known_contradiction(self.problem, self._known, self._values[run], None)
        return self._refutations.get(run)

    def ratios(self, value: Fraction, optimum: Interval) -> tuple[float, float]:
        """The least and the greatest ratio that `value` can have to the optimum."""
        high = value if optimum.high is None else optimum.high
        if self.problem.maximises:
            return float(quotient(optimum.low, value)), float(quotient(high, value))
        return float(quotient(value, high)), float(quotient(value, optimum.low))

    def _refute(self, bound: Fraction) -> str | None:
        for (solver, _), value in self._values.items():
            if _beats(self.problem, value, bound):
                return (
                    f"disagreement: it claims the bound {plain_number(bound)}, "
                    f"but {solver} has a verified solution of {plain_number(value)}"
                )
        return known_contradiction(self.problem, self._known, None, bound)


def known_contradiction(
    problem: Problem, known: Fraction | None, value: Fraction | None, bound: Fraction | None
) -> str | None:
    """How a verified value or a claimed bound contradicts the optimum known by construction."""
    if known is None:
        return None
    ending = f"contradicts the known optimum {plain_number(known)}"
    if value is not None and _beats(problem, value, known) and not same_number(value, known):
        return f"disagreement: its solution of {plain_number(value)} {ending}"
    if bound is not None and _beats(problem, known, bound) and not same_number(bound, known):
        return f"disagreement: its bound of {plain_number(bound)} {ending}"
    return None


def _beats(problem: Problem, a: Fraction, b: Fraction) -> bool:
    return a > b if problem.maximises else a < b

"""What every algorithm receives and returns, and how it describes itself."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solvers.core.guarantee import Guarantee
from solvers.model import Instance, Problem
from solvers.model.arrays import Bools, Ints
from solvers.model.parameters import Parameter
from solvers.model.routing import Routing
from solvers.model.weights import Weights

REJECTED = -1


@dataclass(frozen=True)
class Request:
    """One problem on one instance. Searches stop at `deadline`, a time.monotonic() reading.

    On the way they `report` their solutions and bounds. One that is no better does no harm.
    """

    instance: Instance
    problem: Problem
    options: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0
    deadline: float = math.inf
    report: Callable[["Answer"], None] = lambda answer: None

    @property
    def call_count(self) -> int:
        """Of the instance."""
        return len(self.instance.calls)

    @property
    def seconds_left(self) -> float:
        """Negative once the deadline has passed."""
        return self.deadline - time.monotonic()

    @cached_property
    def weights(self) -> Weights:
        """Those that this problem counts."""
        return self.instance.weights_for(self.problem)

    @cached_property
    def plain_routing(self) -> Routing:
        """The given routes if the problem prescribes them, otherwise the shortest."""
        instance = self.instance
        if self.problem.keeps_paths:
            return instance.given_routing()
        return instance.routing(instance.legs.shortest_sides())

    def require_one_of(self, problems: Sequence[Problem]) -> None:
        """A model's guard against a problem that it would take for another."""
        if self.problem not in problems:
            raise ValueError(f"this model is of {', '.join(problems)}, not of {self.problem}")

    def objective(self, answer: "Answer") -> Fraction:
        """The weight served, the colours used, or the load."""
        if self.problem.maximises:
            return self.weights.total(answer.served)
        if self.problem.colors_all:
            return Fraction(int(np.count_nonzero(np.bincount(answer.colors))))
        return Fraction(answer.routing.load)

    def combined(self, *answers: "Answer") -> "Answer":
        """The best solution of all `answers`, with the tightest of their bounds."""
        bounds = [answer.bound for answer in answers if answer.bound is not None]
        pick = min if self.problem.maximises else max
        # The first of equals: a later one may only repeat the bound that it started from.
        tightest = pick(bounds, key=lambda bound: bound.value) if bounds else None
        return replace(self.best(*answers), bound=tightest)

    def best(self, *answers: "Answer") -> "Answer":
        """The first answer with the best objective."""
        return (max if self.problem.maximises else min)(answers, key=self.objective)


class Bound(NamedTuple):
    """A proven bound on the optimum. `source` names the solver or the argument that gave it, so
    that no algorithm is judged by its own code.
    """

    value: Fraction
    source: str


@dataclass(frozen=True, eq=False)
class Answer:
    """A route and a colour (or REJECTED) for every call, and any proven bound on the optimum.

    A solver that chooses between methods names the one that gave this answer.
    """

    routing: Routing
    colors: Ints
    bound: Bound | None = None
    notes: dict[str, int] = field(default_factory=dict)
    method: str = ""

    @classmethod
    def uncolored(cls, routing: Routing, bound: Bound | None = None) -> "Answer":
        """An answer to `pp`, which serves every call and needs no colours."""
        return cls(routing, np.zeros(routing.legs.call_count, np.int64), bound)

    @property
    def bound_value(self) -> Fraction | None:
        """The bound without its source."""
        return None if self.bound is None else self.bound.value

    @property
    def served(self) -> Bools:
        """For each call."""
        return np.not_equal(self.colors, REJECTED)


class TooLargeError(Exception):
    """The solver knows up front that it cannot handle this instance, and says why."""


@dataclass(frozen=True)
class Solver:
    """An algorithm as the registry offers it.

    `promise` words the guarantee for people; `guarantee` gives its exact form for one request.
    `unsupported_reason` says why the options do not suit a request, if they don't. A solver that
    `proves` reports bounds on the optimum.
    """

    summary: str
    problems: Sequence[Problem]
    run: Callable[[Request], Answer]
    promise: str = "none"
    guarantee: Callable[[Request], Guarantee | None] = lambda request: None
    parameters: Sequence[Parameter] = ()
    unsupported_reason: Callable[[Request], str | None] = lambda request: None
    proves: bool = False
    is_randomised: Callable[[Mapping[str, Any]], bool] = lambda options: False

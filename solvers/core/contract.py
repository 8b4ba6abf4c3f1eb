"""What every algorithm receives and returns, and how it describes itself."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solvers.core.budget import Budget, Work
from solvers.core.guarantee import Guarantee
from solvers.model import Instance, Problem
from solvers.model.arrays import Bools, Ints
from solvers.model.parameters import Parameter
from solvers.model.routing import Routing
from solvers.model.weights import Weights

REJECTED = -1

# The option of a search that can count its work, and its note for a result that the clock changed.
WORK = Parameter(
    "work",
    0.0,
    "stop after so much counted work, of which 1 is about a second, so that the result can be "
    "repeated; 0 for no limit but the time",
)
STOPPED_BY_THE_CLOCK = "stopped by the clock"


@dataclass(frozen=True)
class Request:
    """One problem on one instance, with the solver's options and a seed for its random choices.

    A search stops when its `budget` is spent, which consists of `deadline` and `work`. On the way
    it passes its solutions and bounds to `report`. Reporting one that is no improvement does no
    harm.
    """

    instance: Instance
    problem: Problem
    options: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0
    deadline: float = math.inf
    report: Callable[["Answer"], None] = lambda answer: None
    work: Work = field(default_factory=Work)

    @property
    def call_count(self) -> int:
        return len(self.instance.calls)

    @property
    def usable_wavelengths(self) -> int:
        """The number of colours that a call of a selection or a recovery can choose from."""
        if self.problem.recovers:
            return 1
        return min(self.instance.wavelengths, self.call_count)

    @cached_property
    def budget(self) -> Budget:
        return Budget(self.deadline, self.work)

    def with_budget(self, budget: Budget) -> "Request":
        """Return the same request with another budget."""
        return replace(self, deadline=budget.deadline, work=budget.work)

    def within(self, share: float, least: float = -math.inf) -> "Request":
        """Return the same request with a share of the budget; see `Budget.share`."""
        return self.with_budget(self.budget.share(share, least))

    @cached_property
    def weights(self) -> Weights:
        """The calls' weights, or 1 for every call if the problem is unweighted."""
        return self.instance.weights_for(self.problem)

    @cached_property
    def plain_routing(self) -> Routing:
        """The given routes if the problem prescribes them, otherwise the shortest."""
        instance = self.instance
        if self.problem.keeps_paths:
            return instance.given_routing()
        return instance.routing(instance.legs.shortest_sides())

    def require_one_of(self, problems: Sequence[Problem]) -> None:
        """Raise ValueError for any other problem, which a model would mistake for one of these."""
        if self.problem not in problems:
            raise ValueError(f"this model is of {', '.join(problems)}, not of {self.problem}")

    def objective(self, answer: "Answer") -> Fraction:
        """Return the weight that the answer serves, the number of its colours, or its load."""
        if self.problem.maximises:
            return self.weights.total(answer.served)
        if self.problem.colors_all:
            calls_per_color = np.bincount(answer.colors)
            return Fraction(int(np.count_nonzero(calls_per_color)))
        if self.problem is Problem.PP:
            return Fraction(answer.routing.load)
        raise ValueError(f"no objective is defined for {self.problem}")

    def is_tighter(self, bound: Fraction, other: Fraction) -> bool:
        """Say whether `bound` leaves the optimum less room than the other bound does."""
        return bound < other if self.problem.maximises else bound > other

    def combined(self, *answers: "Answer") -> "Answer":
        """Return the best solution of all `answers`, with the tightest of their bounds."""
        bounds = [answer.bound for answer in answers if answer.bound is not None]
        # Of equal bounds the first is kept, since a later one may only repeat what it started from.
        if self.problem.maximises:
            tightest = min(bounds, key=lambda bound: bound.value, default=None)
        else:
            tightest = max(bounds, key=lambda bound: bound.value, default=None)
        return replace(self.best(*answers), bound=tightest)

    def best(self, *answers: "Answer") -> "Answer":
        """Return the first answer that has the best objective."""
        if self.problem.maximises:
            return max(answers, key=self.objective)
        return min(answers, key=self.objective)


class Bound(NamedTuple):
    """A proven bound on the optimum.

    `source` names the solver or the argument that gave it, so that no algorithm is judged by its
    own code. `argument` is one of those in `solvers.proofs`, or None if the bound rests on an
    engine's own search.
    """

    value: Fraction
    source: str
    argument: object = None


@dataclass(frozen=True, eq=False)
class Answer:
    """A route and a colour (or REJECTED) for every call, and any proven bound on the optimum.

    `notes` holds counts of what the solver did, such as its restarts. If the solver chooses between
    methods, `method` names the one that gave this answer. `cut_links` are the numbers of any links
    that it removed before it routed the calls.
    """

    routing: Routing
    colors: Ints
    bound: Bound | None = None
    notes: dict[str, int] = field(default_factory=dict)
    method: str = ""
    cut_links: Ints | None = None

    @classmethod
    def uncolored(cls, routing: Routing, bound: Bound | None = None) -> "Answer":
        """Return an answer to `pp`, which serves every call and needs no colours."""
        return cls(routing, np.zeros(routing.legs.call_count, np.int64), bound)

    @property
    def bound_value(self) -> Fraction | None:
        """The value of the bound, or None if there is no bound."""
        return None if self.bound is None else self.bound.value

    @property
    def served(self) -> Bools:
        """An array that is true for each call that is not rejected."""
        return np.not_equal(self.colors, REJECTED)


def within_its_work(search: Callable[[Request], Answer]) -> Callable[[Request], Answer]:
    """Make a search obey the option `WORK`, and note it if the time limit came first."""

    def run(request: Request) -> Answer:
        work = request.options[WORK.name]
        if work == 0:
            return search(request)
        budget = request.budget.with_work(work)
        answer = search(request.with_budget(budget))
        budget.look_at_the_clock()
        if budget.was_stopped_by_the_clock:
            return replace(answer, notes=answer.notes | {STOPPED_BY_THE_CLOCK: 1})
        return answer

    return run


class TooLargeError(Exception):
    """The solver knows up front that it cannot handle this instance, and says why."""


@dataclass(frozen=True)
class Solver:
    """An algorithm as the registry offers it.

    Attributes:
        summary: One line that describes the method.
        problems: The problems that it serves.
        run: The algorithm itself.
        promise: Its guarantee, in words.
        guarantee: Returns the exact guarantee for one request, or None if there is none.
        parameters: Its options.
        unsupported_reason: Returns why the options do not suit a request, or None if they do.
        proves: Whether it reports bounds on the optimum.
        runs_to_its_end: Whether it ignores the deadline.
        is_randomised: Returns whether, with the given options, the seed can change its result.
        prepare: Loads the compiled code that only some requests need, before the clock starts.
    """

    summary: str
    problems: Sequence[Problem]
    run: Callable[[Request], Answer]
    promise: str = "none"
    guarantee: Callable[[Request], Guarantee | None] = lambda request: None
    parameters: Sequence[Parameter] = ()
    unsupported_reason: Callable[[Request], str | None] = lambda request: None
    proves: bool = False
    runs_to_its_end: bool = False
    is_randomised: Callable[[Mapping[str, Any]], bool] = lambda options: False
    prepare: Callable[[Request], None] = lambda request: None

"""The explanation of a solution: why the optimum is what it is, and where the solution loses."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Real
from typing import Any

from bench.explaining.assignment import Assignment
from bench.explaining.blocking import blocking
from bench.explaining.losses import losses
from bench.explaining.reasons import short_reason
from bench.explaining.wording import Reason, Statement, Wording
from bench.verifier import verify
from solvers.core.contract import Request, TooLargeError
from solvers.core.solving import solve_reporting
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.caveats import all_caveats_line
from solvers.model.errors import shown
from solvers.model.instance import require_instance
from solvers.model.solution import FEASIBLE, OPTIMAL, require_comparable, require_solution
from solvers.model.weights import plain_number

# These are shares of the time limit. What they leave is for comparing and wording.
_SHARE_FOR_SOLVING = 0.5
_SHARE_WITH_REASON = 0.8


@dataclass(frozen=True, repr=False)
class Explanation:
    """What `explain` has found. It prints as its text, and `as_dict` gives the same as data.

    Args:
        value: The value of the solution that is explained.
        best: The value of the best solution at hand, which may be the same one.
        bound: What the short reason proves that no solution beats. If it equals `best`, then that
            is the optimum, and the reason is its whole proof.
        statements: The sentences, each with its `kind`, its `text` and its `facts`.
        caveats: How the instance differs from the network that it was imported from, if it does.
    """

    value: Fraction
    best: Fraction
    bound: Fraction
    statements: tuple[Statement, ...]
    caveats: str

    @property
    def lines(self) -> list[str]:
        """The statements' sentences."""
        return [statement.text for statement in self.statements]

    def __repr__(self) -> str:
        text = "\n".join(self.lines)
        if self.caveats:
            text += f"\nCaveats: {self.caveats}."
        return text

    def as_dict(self) -> dict[str, Any]:
        """Return the explanation as `solve --explain --json` prints it."""
        statements = []
        for statement in self.statements:
            statements.append({"kind": statement.kind, "text": statement.text, **statement.facts})
        return {
            "value": plain_number(self.value),
            "best": plain_number(self.best),
            "bound": plain_number(self.bound),
            "reaches_best": self.bound == self.best,
            "statements": statements,
        }


def explain(
    instance: Instance,
    solution: Solution,
    against: Solution | None = None,
    *,
    time_limit: float = 10.0,
) -> Explanation:
    """Say why no solution is better than the best one, and where `solution` loses against that.

    A solution's own claim to be optimal is no proof. Unless a short reason confirms the claim, the
    solver `exact` checks it.

    Args:
        instance: The instance that was solved.
        solution: The solution to explain.
        against: Another solution of the same problem to compare it with. Without one, a solution
            that is not optimal is compared with what the solver `exact` finds.
        time_limit: The seconds after which to settle for the best reason so far.

    Raises:
        InvalidSolutionError: A solution does not pass `verify`.
        InputError: The two solutions are of different problems, the instance lacks something that
            the problem needs, or the time limit is not positive.

    >>> from solvers import Call, Network, solve
    >>> ring = Network([("Nord", "Ost"), ("Ost", "Süd"), ("Süd", "West"), ("West", "Nord")])
    >>> instance = Instance(ring, [Call("Ost", "West")] * 13)
    >>> print(explain(instance, solve(instance, "pc")))  # doctest: +ELLIPSIS
    7 colours are needed: 13 calls must cross ... or ..., so one of the two carries at least 7.
    """
    if not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"the time limit {shown(time_limit)} is not positive; give it in seconds")
    deadline = time.monotonic() + float(time_limit)
    require_instance(instance)
    require_solution(solution)
    if against is not None:
        require_comparable(solution, against)
    instance.require(Problem.named(solution.problem))
    value = verify(instance, solution).objective
    return explain_verified(instance, solution, value, against, deadline, trusts_status=False)


def explain_verified(
    instance: Instance,
    solution: Solution,
    value: Fraction,
    against: Solution | None,
    deadline: float,
    trusts_status: bool = True,
) -> Explanation:
    """Do what `explain` does, for a solution that has passed `verify` with this value.

    Verifying 10,000 long paths once more would take most of the time that `solve` leaves for this.
    `trusts_status` is for a caller that knows each status "optimal" to come from a solver's proof.
    """
    started = time.monotonic()
    time_limit = deadline - started
    problem = Problem(solution.problem)
    plan = Assignment(instance, solution, value)
    if against is None and solution.status != OPTIMAL:
        against = _exact_solution(instance, problem, started + _SHARE_FOR_SOLVING * time_limit)
        trusts_status = True  # Only the solution of `exact` can have that status now.
    given = [plan]
    best = plan
    if against is not None and against is not solution:
        given.append(_verified(instance, against))
        best = _better_of(*given)

    request = Request(instance, problem, deadline=started + _SHARE_WITH_REASON * time_limit)
    words = Wording(instance, problem)
    reason = _short_reason(request, best, words)
    if not trusts_status and best.solution.status == OPTIMAL and reason.bound != best.value:
        claimed_value = best.value
        best = _with_claim_checked(best, deadline)
        if best.value != claimed_value:
            request = replace(request, deadline=deadline)
            reason = _short_reason(request, best, words)

    statements = [
        *_on_unproven_claims(given, best, words),
        *_statements(request, plan, best, reason, words),
    ]
    caveats = all_caveats_line(instance, problem)
    return Explanation(plan.value, best.value, reason.bound, tuple(statements), caveats)


def _verified(instance: Instance, solution: Solution) -> Assignment:
    return Assignment(instance, solution, verify(instance, solution).objective)


def _short_reason(request: Request, best: Assignment, words: Wording) -> Reason:
    reason = short_reason(request, best, words)
    if request.problem.prefers(best.value, reason.bound):
        raise AssertionError(f"a verified solution refutes this: {reason.statement.text}")
    return reason


def _with_claim_checked(claimant: Assignment, deadline: float) -> Assignment:
    """Return the solution of `exact` if it is proven or better, or else this one without claims."""
    instance = claimant.instance
    unproven = replace(claimant.solution, status=FEASIBLE, bound=None)
    without_claim = Assignment(instance, unproven, claimant.value)
    now = time.monotonic()
    found = _exact_solution(instance, claimant.problem, now + _SHARE_FOR_SOLVING * (deadline - now))
    if found is None:
        return without_claim
    return _better_of(without_claim, _verified(instance, found))


def _on_unproven_claims(
    given: list[Assignment], best: Assignment, words: Wording
) -> Iterator[Statement]:
    """Name each of the given solutions that calls itself optimal, unless that is confirmed."""
    for each, name in zip(given, ("This solution", "The other solution"), strict=False):
        if each.solution.status != OPTIMAL:
            continue
        if each.value != best.value:
            text = f"{name} calls itself optimal, but one with {words.value(best.value)} exists."
            yield Statement("claim", text, {"refuted": True})
        elif best.solution.status != OPTIMAL:
            text = f"{name} calls itself optimal, and no proof of that was found here."
            yield Statement("claim", text, {"refuted": False})


def _exact_solution(instance: Instance, problem: Problem, deadline: float) -> Solution | None:
    seconds = deadline - time.monotonic()
    if seconds <= 0:
        return None
    try:
        return solve_reporting(instance, problem, "exact", seconds, seed=0, listener=None)
    except TooLargeError:
        return None


def _better_of(plan: Assignment, other: Assignment) -> Assignment:
    """Return the better one. Of two with the same value, one that is called optimal says more."""
    if other.value == plan.value:
        return other if other.solution.status == OPTIMAL else plan
    return other if plan.problem.prefers(other.value, plan.value) else plan


def _statements(
    request: Request, plan: Assignment, best: Assignment, reason: Reason, words: Wording
) -> Iterator[Statement]:
    is_shown = reason.bound == best.value
    is_optimum = is_shown or best.solution.status == OPTIMAL
    rival = "the optimum" if is_optimum else "the best solution found"

    if plan.value != best.value:
        yield _comparison(plan, best, words, rival)
        yield from losses(plan, best, words, rival)
    elif is_optimum and plan.solution.status != OPTIMAL:
        text = f"This solution reaches the optimum, {words.value(plan.value)}."
        yield Statement("comparison", text, {"ratio": 1})

    if not is_shown:
        yield _without_short_reason(request, best, reason, words)
    yield reason.statement
    if request.problem.maximises:
        yield from blocking(request, plan, words)


def _comparison(plan: Assignment, best: Assignment, words: Wording, rival: str) -> Statement:
    verb = "serves" if plan.problem.maximises else "has"
    text = (
        f"This solution {verb} {words.value(plan.value)}, "
        f"and {rival} {verb} {words.value(best.value)}"
    )
    smaller, greater = sorted((plan.value, best.value))
    if smaller == 0:
        return Statement("comparison", f"{text}.", {"ratio": None})
    ratio = float(greater / smaller)
    if f"{ratio:.4g}" != "1":  # which would read as no loss
        text += f": a ratio of {ratio:.4g}"
    return Statement("comparison", f"{text}.", {"ratio": ratio})


def _without_short_reason(
    request: Request, best: Assignment, reason: Reason, words: Wording
) -> Statement:
    """Say on whose word the optimum rests, or that it is open."""
    value = words.value(best.value)
    in_time = " found in time" if request.budget.is_spent else ""
    weaker = f"The best short reason{in_time} gives a weaker bound, {words.value(reason.bound)}."
    if best.solution.status != OPTIMAL:
        text = f"Nothing here shows that no solution beats {value}. {weaker}"
        return Statement("open", text, {})
    solver = best.solution.solver
    text = (
        f"That no solution beats {value} rests on a search or a longer proof by {solver}, "
        f"and no short reason for it was found. {weaker}"
    )
    return Statement("search", text, {"solver": solver})

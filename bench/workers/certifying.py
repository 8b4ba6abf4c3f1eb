"""Making a certificate, and having the independent checker pass it."""

import json
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from bench.certificate_checker import (
    MOST_WORK,
    FalseCertificateError,
    UnreadableError,
    check,
    parse_json,
)
from generators.formats.instance_file import instance_lines
from solvers.core import costs
from solvers.core.budget import Budget
from solvers.core.contract import Request
from solvers.core.solving import solution_of
from solvers.model import Instance, Problem, Solution


class Certified(NamedTuple):
    """A certificate that the checker has passed, and the bound that it proves."""

    bound: Fraction
    text: str
    # The search may come across a solution that beats the given value. It is not yet verified.
    better: Solution | None


def certify(
    instance: Instance,
    problem: Problem,
    value: Fraction,
    seconds: float,
    on_checking: Callable[[], None] = lambda: None,
    argument: object = None,
) -> Certified | None:
    """Try to prove that no solution beats `value`, or else the best bound that the time allows.

    `argument` is that of a solver's bound, if there is one. It is written down whatever the time,
    and a search follows only if it falls short of `value`.

    `on_checking` is called between the search and the checks. Return None if every certificate
    is too large to check.

    Raises:
        FalseCertificateError: The checker refutes a certificate, which is a fault of ringbench.
    """
    # OR-Tools takes half a second to load, and a run without exact solvers never needs it.
    from solvers.exact.certifying import certificates
    from solvers.proofs.arguments import Argument

    request = Request(instance.without_answers(), problem).with_budget(Budget.of(seconds))
    known = argument if isinstance(argument, Argument) else None
    candidates = certificates(request, value, known)
    on_checking()

    # The strongest candidate comes first. Its bound is always the checker's, never its own claim.
    for candidate in candidates:
        text = json.dumps(candidate.document(problem), separators=(",", ":")) + "\n"
        work = MOST_WORK
        if candidate.is_guess:
            work = min(int(seconds / costs.CHECKER_STEP), MOST_WORK)
        try:
            _, bound = checked_bound(instance, text, work)
        except UnreadableError:
            continue
        except FalseCertificateError:
            # A guess leaves the search to the checker, so it may well be false.
            if candidate.is_guess:
                continue
            raise
        better = solution_of(request, candidate.better) if candidate.better else None
        return Certified(bound, text, better)
    if known is not None:
        # The solver's argument is too large to check, and a search may find a smaller one.
        return certify(instance, problem, value, seconds)
    return None


def checked_bound(instance: Instance, text: str, work: int = MOST_WORK) -> tuple[str, Fraction]:
    """Run the checker on a certificate, and return its problem and the bound that it proves."""
    # The checker shares no code with the model, so it gets the instance as a file would hold it.
    text_of_instance = "".join(instance_lines(instance.without_answers()))
    return check(parse_json(text_of_instance), text, work)

"""Make a certificate, and have the checker pass it."""

import json
import time
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from bench.certificate_checker import MOST_WORK, FalseCertificateError, UnreadableError, check
from generators.formats.instance_file import instance_lines
from solvers.core.contract import Request
from solvers.core.solving import solution_of
from solvers.model import Instance, Problem, Solution

_SEARCH_WORK_PER_SECOND = 4_000_000


class Certified(NamedTuple):
    """A checked certificate. `better` is a solution, not yet verified, that beats the given one."""

    bound: Fraction
    text: str
    better: Solution | None


def certify(
    instance: Instance,
    problem: Problem,
    value: Fraction,
    seconds: float,
    on_checking: Callable[[], None] = lambda: None,
) -> Certified | None:
    """The best bound up to `value` that `seconds` allow. None if all are too large to check.

    Raises FalseCertificateError if the checker refutes one, which is a fault of ringbench.
    """
    # OR-Tools takes half a second to load, which a run without exact solvers never needs.
    from solvers.exact.certificates.certify import certificates

    request = Request(instance.without_answers(), problem, deadline=time.monotonic() + seconds)
    found = certificates(request, value)
    on_checking()
    for each in found:
        text = json.dumps(each.document(problem), separators=(",", ":")) + "\n"
        work = int(seconds * _SEARCH_WORK_PER_SECOND) if each.is_guess else MOST_WORK
        try:
            bound = checked_bound(instance, text, min(work, MOST_WORK))[1]
        except UnreadableError:
            continue
        except FalseCertificateError:
            if each.is_guess:
                continue
            raise
        return Certified(bound, text, solution_of(request, each.better) if each.better else None)
    return None


def checked_bound(instance: Instance, text: str, work: int = MOST_WORK) -> tuple[str, Fraction]:
    """The problem and the bound that this certificate proves, by the checker."""
    return check(json.loads("".join(instance_lines(instance)), parse_float=str), text, work)

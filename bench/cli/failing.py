"""The flags --start, --fail and --fail-each, and what `solve` prints for them."""

import copy
import logging
from argparse import Namespace
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from bench.cli import FINE, INTERRUPTED
from bench.cli.given_files import read_any_solution
from bench.judging.failures import (
    Changes,
    Established,
    Link,
    changes_of,
    hit_calls,
    link_between,
)
from bench.progress import with_progress
from bench.verifier import InvalidSolutionError, verify
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.call_names import call_name, call_number
from solvers.model.caveats import caveat_line
from solvers.model.errors import counted, listed, located
from solvers.model.weights import number_text

_ANY_WAVELENGTH = 2**31 - 1
_MOST_LISTED = 50
_MOST_IN_A_CELL = 3

# Returns a verified recovery of an instance, and whether Ctrl-C cut the search for it short.
Recover = Callable[[Instance], tuple[Solution, bool]]

_log = logging.getLogger(__name__)


def established_calls(
    arguments: Namespace, file: str, whole: Instance, problem: Problem
) -> Established | None:
    """Return the calls in service and the links that fail, or None without any of the flags."""
    flags = {
        "--fail": arguments.fail,
        "--fail-each": getattr(arguments, "fail_each", False),
        "--start": arguments.start,
    }
    given = [flag for flag, value in flags.items() if value]
    if not given:
        return None
    if not problem.recovers:
        raise InputError(
            f"{given[0]}: {problem} knows no failures; use --problem or, or owr to count weights"
        )
    with located("--fail"):
        links = [link_between(whole, a, b) for a, b in arguments.fail]

    if arguments.start:
        return _by_plan(whole, arguments.start).failing(links)
    try:
        whole.require(problem)
    except InputError as error:
        fault = str(error).partition(";")[0]
        raise InputError(
            f"{file}: {fault}; write a plan with solve --plan, and give it with --start"
        ) from None
    return Established.as_given(whole).failing(links)


def _by_plan(whole: Instance, file: str) -> Established:
    """Read the plan that a failure starts from, whichever problem it was made for."""
    # Routes and wavelengths fit together just if they are a selection, with wavelengths to spare.
    calls = read_any_solution(file, whole, Problem.MEDP).calls
    roomy = copy.copy(whole)
    has_colors = any(call.color is not None for call in calls)
    roomy.wavelengths = _ANY_WAVELENGTH if has_colors else 1
    try:
        verify(roomy, Solution(Problem.MEDP.value, calls))
    except InvalidSolutionError as fault:
        advice = "correct it" if has_colors else "give each call a wavelength, as --problem pc does"
        raise InputError(f"{file}: {fault}; {advice}") from None
    if rejected := len(whole.calls) - len(calls):
        _log.info("%s: rejects %s, which no failure can lose", file, counted(rejected, "call"))
    return Established.by_plan(whole, calls)


def change_lines(instance: Instance, recovery: Solution) -> list[str]:
    """Say which calls a verified recovery loses, and which change their route."""
    changes = changes_of(instance, recovery)
    failed = listed([_link_text(link) for link in instance.faults]) or "no link"
    unchanged = len(recovery.calls) - len(changes.rerouted)
    lines = [
        f"The failure of {failed} hits {len(changes.hit)} of {counted(len(instance.calls), 'call')}"
        f": {len(changes.lost)} lost, {len(changes.rerouted)} rerouted, {unchanged} unchanged."
    ]
    hit = set(changes.hit)
    details = []
    for index in changes.lost:
        why = "" if index in hit else ", though no failed link is on its route"
        details.append(f"lost      {_call_text(instance, index)}{why}")
    for index, route in changes.rerouted.items():
        details.append(f"rerouted  {_call_text(instance, index)}, now {' > '.join(route)}")
    lines += details[:_MOST_LISTED]
    if len(details) > _MOST_LISTED:
        lines.append(f"and {len(details) - _MOST_LISTED} more; --plan FILE writes every call")
    return lines


class _Outcome(NamedTuple):
    """The failure of one link. `loss` is what the recovery loses, and every one loses `least`."""

    link: Link
    changes: Changes
    loss: Fraction
    least: Fraction


def fail_each(established: Established, problem: Problem, recover: Recover) -> int:
    """Fail every link in turn, print a table with the worst first, and return the exit code."""
    instance = established.instance
    failed_already = set(instance.faults)
    links = [link for link in instance.network.links if link not in failed_already]
    outcomes = []
    try:
        for link in with_progress(links, len(links), "failing links"):
            outcomes.append(_outcome(established.failing([link]).instance, problem, link, recover))
    except KeyboardInterrupt:
        _log.warning("interrupted; only %d of %d links were tried", len(outcomes), len(links))

    outcomes.sort(key=lambda each: (each.loss, len(each.changes.hit)), reverse=True)
    print(_table(instance, problem, outcomes))
    if failed_already:
        print(f"Each link fails beside {listed([_link_text(link) for link in instance.faults])}.")
    if any(outcome.least < outcome.loss for outcome in outcomes):
        print("Where the loss is not proven to be the least, another recovery may lose less.")
    if caveats := caveat_line(instance.meta, problem):
        print(f"caveats: {caveats}")
    return FINE if len(outcomes) == len(links) else INTERRUPTED


def _outcome(instance: Instance, problem: Problem, link: Link, recover: Recover) -> _Outcome:
    if not hit_calls(instance):
        return _Outcome(link, Changes([], [], {}), Fraction(0), Fraction(0))
    recovery, was_interrupted = recover(instance)
    if was_interrupted:
        raise KeyboardInterrupt
    total = instance.weights_for(problem).total()
    loss = total - (recovery.objective or 0)
    least = Fraction(0) if recovery.bound is None else max(total - recovery.bound, Fraction(0))
    return _Outcome(link, changes_of(instance, recovery), loss, least)


def _table(instance: Instance, problem: Problem, outcomes: list[_Outcome]) -> str:
    from tabulate import tabulate  # No other use of `solve` or `verify` needs it.

    rows = []
    for link, changes, loss, least in outcomes:
        row: dict[str, object] = {"link": _link_text(link), "hit": len(changes.hit)}
        row["lost"] = len(changes.lost)
        if problem.weighted:
            row["weight lost"] = number_text(loss)
        row["rerouted"] = len(changes.rerouted)
        row["least loss"] = "proven" if least == loss else f"at least {number_text(least)}"
        lost = [_short_name(instance, index) for index in changes.lost]
        row["lost calls"] = listed(lost, _MOST_IN_A_CELL)
        rows.append(row)
    return tabulate(rows, headers="keys", disable_numparse=True)


def _link_text(link: Link) -> str:
    return "–".join(link)


def _short_name(instance: Instance, index: int) -> str:
    return call_name(instance, index) or f"call {call_number(instance, index)}"


def _call_text(instance: Instance, index: int) -> str:
    """Return a phrase such as "call 3 (ZRH-004, Bern–Chur)", with the number in the user's file."""
    call = instance.calls[index]
    details = f"{call.source}{'→' if instance.bidirected else '–'}{call.target}"
    if name := call_name(instance, index):
        details = f"{name}, {details}"
    return f"call {call_number(instance, index)} ({details})"

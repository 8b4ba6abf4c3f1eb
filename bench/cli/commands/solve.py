"""The command `solve` runs one solver on one instance, and verifies its solution."""

import logging
import sys
import time
from argparse import Namespace
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bench.adapters.adapter import BuiltIn, SolverAdapter, find_adapter
from bench.cli import FINDING, FINE, INTERRUPTED
from bench.cli.commands.generate import refuse_overwriting
from bench.cli.failing import change_lines, established_calls, fail_each
from bench.core.start_up import load
from bench.judging.failures import Established, without_needless_moves
from bench.judging.measures import Measure, value_text
from bench.judging.optimum import certificate_contradiction, known_contradiction
from bench.progress import showing_time
from bench.verifier import Verified, verify
from bench.workers.execution import failure_of
from bench.workers.forked import forked
from bench.workers.interruptible import solve_interruptibly
from generators import read_instance
from generators.formats.plan_file import check_plan_file, write_plan
from generators.formats.sizes import require_readable_plan, require_readable_solution, within_limit
from generators.formats.solution_file import solution_lines
from generators.formats.text import replacing, require_writable
from reports.escaping import cell_text
from solvers.core.contract import TooLargeError
from solvers.core.registry import MODULES
from solvers.core.solving import DEFAULT_TIME_LIMIT, argument_of
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.caveats import all_caveats_line
from solvers.model.errors import located
from solvers.model.solution import OPTIMAL
from solvers.model.weights import number_text

if TYPE_CHECKING:
    from bench.explaining.explanation import Explanation

_SHARE_FOR_EXPLAINING = 0.1  # of the time limit; the solver has the rest

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    """Print the verified solution, or a summary of it."""
    file = arguments.file
    problem = Problem.named(arguments.problem)
    with showing_time(f"reading {file}"):
        instance = read_instance(file)
    established = established_calls(arguments, file, instance, problem)
    if established:
        _check_flags_of_failure(arguments, established)
        instance = established.instance
    if arguments.solver in MODULES:
        load(MODULES[arguments.solver])  # which is quicker than the plain import that would follow
    adapter = find_adapter(arguments.solver, Path())
    time_limit = arguments.time_limit or DEFAULT_TIME_LIMIT
    with located(file):
        if reason := adapter.unsupported_reason(instance, problem):
            raise InputError(f"--solver: {reason}")
        instance.require(problem)
        if arguments.json:
            require_readable_solution(instance, problem)
        if arguments.plan:
            require_readable_plan(instance, problem)
    _check_output_files(arguments, established.whole if established else instance)
    keeps_limit = not (isinstance(adapter, BuiltIn) and adapter.configured.solver.runs_to_its_end)
    if arguments.time_limit and not keeps_limit:
        _log.warning(
            "%s always runs to its end, so it may pass --time-limit; exact stops at the limit",
            adapter.label,
        )

    if established and arguments.fail_each:
        return _fail_each(arguments, established, problem, adapter, time_limit)

    held_back = 0.0
    if arguments.explain:
        load("bench.explaining.explanation")  # before the clock starts
        held_back = _SHARE_FOR_EXPLAINING * time_limit
    deadline = time.monotonic() + time_limit
    try:
        with showing_time(f"solving with {adapter.label}", time_limit if keeps_limit else None):
            solution, was_interrupted = solve_interruptibly(
                adapter, instance, problem, time_limit - held_back, arguments.seed
            )
        with showing_time("verifying"):
            verified = verify(instance, solution)
            if established:
                solution = without_needless_moves(instance, solution)
                verified = verify(instance, solution)
    except Exception as error:
        return _report_failure(file, adapter, error)
    caveats = all_caveats_line(instance, problem)
    solution = replace(solution, objective=verified.objective, load=verified.load, caveats=caveats)

    if not arguments.json:
        print(_summary(instance, solution, verified, adapter), flush=True)
        if established:
            print("", *change_lines(instance, solution), sep="\n", flush=True)
    explanation = None
    if arguments.explain and not was_interrupted:
        deadline = max(deadline, time.monotonic() + held_back)
        explanation = _explanation(instance, solution, verified, adapter, deadline)
        was_interrupted = explanation is None
    # What is written numbers the calls as the user's file does.
    written = established.in_whole(solution) if established else solution
    if arguments.json:
        _print_json(file, written, explanation)
    elif explanation:
        print("", *explanation.lines, sep="\n")  # The summary has the caveats already.
    sys.stdout.flush()  # The warnings then come last, where they are seen.
    _warn_of_ignored_demands(file, instance, problem)

    if arguments.plan:
        write_plan(
            established.whole if established else instance, written, arguments.plan, cell_text
        )
    if was_interrupted:
        _log.warning("interrupted; this is the best solution so far")
        return INTERRUPTED

    known = instance.known.get(problem)
    bound = None if solution.bound is None else Fraction(solution.bound)
    if contradiction := known_contradiction(problem, known, verified.objective, bound):
        _log.error("%s: %s: %s", file, adapter.label, contradiction)
        return FINDING
    if arguments.certificate:
        return _write_certificate(instance, solution, time_limit, arguments.certificate)
    return FINE


def _report_failure(file: str, adapter: SolverAdapter, error: Exception) -> int:
    """Raise InputError if the input made the solver fail, and otherwise return the exit code."""
    if isinstance(error, TooLargeError):
        raise InputError(f"{file}: {adapter.label} refuses: {error}") from None
    if isinstance(error, InputError):
        raise InputError(f"{file}: {error}") from None
    _log.error("%s: %s failed: %s", file, adapter.label, failure_of(error).message)
    return FINDING


def _check_flags_of_failure(arguments: Namespace, established: Established) -> None:
    for flag in ("plan", "json", "certificate", "explain"):
        if arguments.fail_each and getattr(arguments, flag):
            raise InputError(f"--{flag}: is for one failure; use --fail A B, and not --fail-each")
    is_renumbered = len(established.instance.calls) < len(established.whole.calls)
    if is_renumbered and arguments.json and arguments.explain:
        raise InputError(
            "--json: cannot hold the explanation if the plan rejects calls; leave one flag out"
        )


def _fail_each(
    arguments: Namespace,
    established: Established,
    problem: Problem,
    adapter: SolverAdapter,
    time_limit: float,
) -> int:
    def recover(instance: Instance) -> tuple[Solution, bool]:
        if reason := adapter.unsupported_reason(instance, problem):
            raise InputError(f"--solver: {reason}")
        found, was_interrupted = solve_interruptibly(
            adapter, instance, problem, time_limit, arguments.seed
        )
        objective = verify(instance, found).objective
        recovery = without_needless_moves(instance, found)
        verify(instance, recovery)
        bound = found.bound if adapter.proves else None
        return replace(recovery, objective=objective, bound=bound), was_interrupted

    try:
        return fail_each(established, problem, recover)
    except BrokenPipeError:
        raise  # The reader of the table has left, which is no failure of the solver.
    except Exception as error:
        return _report_failure(arguments.file, adapter, error)


def _check_output_files(arguments: Namespace, instance: Instance) -> None:
    """Refuse a plan or a certificate that could not be written, before time is spent on solving."""
    plan = arguments.plan
    certificate = arguments.certificate
    if plan:
        refuse_overwriting(plan, [arguments.file, arguments.start])
        check_plan_file(instance, plan)
    if certificate:
        refuse_overwriting(certificate, [arguments.file, arguments.start])
        if plan and Path(plan).resolve() == Path(certificate).resolve():
            raise InputError(f"{plan}: cannot be both the plan and the certificate")
        require_writable(certificate)


def _write_certificate(instance: Instance, solution: Solution, seconds: float, file: str) -> int:
    """Write the strongest certificate that `seconds` allow, and return the exit code."""
    from bench.workers.certifying import certify  # Most uses of `solve` need not load the checker.

    problem = Problem(solution.problem)
    value = Fraction(solution.objective or 0)
    # This too runs in a child, so that Ctrl-C can stop it. It sends nothing on the way.
    work = partial(certify, instance, problem, value, seconds, argument=argument_of(solution))
    with showing_time("certifying"):
        certified = forked(lambda send: work(), lambda step: None)
    if certified is None:
        raise InputError(f"{file}: is not written, since it would be too large to check")
    known = instance.known.get(problem)
    if contradiction := certificate_contradiction(problem, known, value, certified.bound):
        _log.error("%s: is not written: %s", file, contradiction)
        return FINDING
    with replacing(file) as output:
        output.write(certified.text)
    if certified.bound == value:
        _log.info("%s: certifies that no solution is better", file)
    else:
        proven = number_text(certified.bound)
        _log.warning("%s: shows only that no solution beats %s", file, proven)

    # Only the search for a maximum comes across solutions. One above the solver's upper bound
    # refutes that bound.
    if certified.better and solution.bound is not None:
        better = verify(instance, certified.better).objective
        if better > solution.bound:
            message = "%s's bound is wrong: a solution of %s exists"
            _log.error(message, solution.solver, number_text(better))
            return FINDING
    return FINE


def _explanation(
    instance: Instance,
    solution: Solution,
    verified: Verified,
    adapter: SolverAdapter,
    deadline: float,
) -> "Explanation | None":
    """Return the solution's explanation, or None if Ctrl-C stops the search for it."""
    from bench.explaining.explanation import explain_verified

    # After an exact solver, there is no point in asking `exact` for a better solution.
    is_exact = adapter.proves and adapter.guarantee(instance, Problem(solution.problem)) is None
    against = solution if is_exact else None
    work = partial(explain_verified, instance, solution, verified.objective, against, deadline)
    try:
        with showing_time("explaining"):
            return forked(lambda send: work(), lambda step: None)
    except KeyboardInterrupt:
        return None


def _print_json(file: str, solution: Solution, explanation: "Explanation | None") -> None:
    remarks: dict[str, Any] = {}
    if explanation:
        remarks["explanation"] = explanation.as_dict()
    # What is printed cannot be taken back, so all lines are made first.
    lines = list(within_limit(solution_lines(solution, remarks), "solution's file"))
    sys.stdout.writelines(lines)
    sys.stdout.flush()
    if solution.caveats:
        _log.warning("%s: %s", file, solution.caveats)  # The JSON may well go to a file unread.


def _warn_of_ignored_demands(file: str, instance: Instance, problem: Problem) -> None:
    # The weights of a generated instance are made up, so nobody takes them for demands.
    may_be_demands = instance.meta.get("family") in (None, "sndlib")
    if may_be_demands and _ignores_weights(instance, problem):
        _log.warning(
            "%s: %s ignores the calls' weights, and counts each call once; if they are demands, "
            "import with --per-call 1 for lightpaths, or --per-call 100 for Gbit/s on 100G",
            file,
            problem,
        )


def _ignores_weights(instance: Instance, problem: Problem) -> bool:
    """Tell whether the problem counts each call once, though some call has another weight."""
    weights = instance.calls.weights
    # Each weight is a positive multiple of the unit. With the unit 1, they add up to the number of
    # calls only if all are 1.
    are_all_one = weights.unit == 1 and weights.total() == len(instance.calls)
    return not problem.weighted and not are_all_one


def _summary(
    instance: Instance, solution: Solution, verified: Verified, adapter: SolverAdapter
) -> str:
    """Return a line for each fact about the solution, with the values aligned."""
    facts = _facts(instance, solution, verified, adapter)
    width = max(len(name) for name in facts)
    return "\n".join(f"{name:<{width}}  {value}" for name, value in facts.items())


def _facts(
    instance: Instance, solution: Solution, verified: Verified, adapter: SolverAdapter
) -> dict[str, object]:
    problem = Problem(solution.problem)
    facts: dict[str, object] = {"instance": instance.name}
    facts["problem"] = solution.problem
    facts["solver"] = solution.solver

    facts["status"] = "optimal" if solution.status == OPTIMAL else "feasible, not proven optimal"
    facts["objective"] = number_text(solution.objective or 0)
    facts["bound"] = "none" if solution.bound is None else number_text(solution.bound)
    if solution.bound_source:
        facts["bound from"] = solution.bound_source
    if solution.method:
        facts["method"] = solution.method
    facts["load"] = solution.load
    facts["served"] = f"{len(solution.calls)} of {len(instance.calls)} calls, verified"
    if _ignores_weights(instance, problem):
        facts["weights"] = "ignored; see import --per-call"

    guarantee = adapter.guarantee(instance, problem)
    facts["guarantee"] = guarantee.label if guarantee else "none"
    known = instance.known.get(problem)
    if known is not None:
        facts["known optimum"] = number_text(known)
    for measure in Measure:
        value = measure.of(instance, problem, verified, known) if measure.suits(problem) else None
        if value is not None:
            facts[measure.value] = value_text(value)

    facts["seconds"] = f"{solution.seconds:.3f}"
    facts.update(solution.notes)
    if solution.caveats:
        facts["caveats"] = solution.caveats
    return facts

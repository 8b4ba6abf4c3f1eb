"""What a worker does with one task: it solves it, and verifies what comes out."""

import json
import os
import subprocess
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

from bench.adapters.adapter import BuiltIn, SolverAdapter, adapter_from
from bench.adapters.declaration import without_options
from bench.adapters.own_solvers import OutOfTimeError, OwnSolver
from bench.core.compression import pack, unpack
from bench.core.fingerprint import PROJECT_ROOT
from bench.core.tasks import (
    CERTIFIER,
    CHECKING,
    CRASH,
    ERROR,
    INVALID,
    LOADING,
    MEMORY,
    REFUSED,
    SOLVING,
    TIMEOUT,
    USED_SEED,
    Announce,
    CpuUsage,
    ProgressPoint,
    Result,
    Resumed,
    Task,
    ending,
    was_killed,
)
from bench.verifier import InvalidSolutionError, verify
from bench.workers.certifying import certify
from bench.workers.cpu_usage import UsageMeter, totals_so_far
from bench.workers.memory import peak_megabytes, reset_peak_memory
from bench.workers.output import MOST_KEPT
from bench.workers.random_state import global_state
from generators.formats.instance_file import parse_instance
from generators.formats.solution_file import solution_lines
from solvers.core.contract import TooLargeError
from solvers.core.memory import LIMIT_VARIABLE
from solvers.core.solving import argument_of
from solvers.model import Instance, Problem, Solution
from solvers.model.solution import FEASIBLE
from solvers.model.weights import plain_number
from solvers.proofs.storing import argument_text

_MOST_PROGRESS_POINTS = 100


def execute(task: Task, announce: Announce) -> Result:
    """Run a task, and turn any exception into a result, a solver's `sys.exit` included.

    `announce` is told when the time limit starts to apply and when it stops.
    """
    # An engine that knows the limit can stop with its best solution, before the task is killed.
    os.environ[LIMIT_VARIABLE] = str(int(task.limits.memory))
    try:
        if task.solver["name"] == CERTIFIER:
            return _certified(task, announce)
        instance = parsed_instance(task.instance)
        adapter = loaded_adapter(task.solver)
        if isinstance(adapter, BuiltIn):
            # Compiling a kernel, or trying out an engine, must not count as the solver's time.
            adapter.unsupported_reason(instance, Problem(task.problem))
            adapter.configured.prepare(instance, Problem(task.problem))
    except (Exception, SystemExit) as error:
        return failure_of(error)

    reset_peak_memory()
    try:
        result = _solved(task, instance, adapter, announce)
    except (Exception, SystemExit) as error:
        result = failure_of(error)
    # A program that was stopped could not report what it has imported.
    imports = None if result.status == TIMEOUT else adapter.imports
    return replace(
        result, imports=result.imports or imports, peak_mb=result.peak_mb or peak_megabytes()
    )


def loaded_adapter(spec: Mapping[str, Any]) -> SolverAdapter:
    """Return the adapter with this `spec`, ready to solve. Each process loads it only once."""
    return _adapter(json.dumps(spec))


def failure_of(error: BaseException) -> Result:
    """Return the result of a solver that raised `error`."""
    if isinstance(error, InvalidSolutionError):
        return Result(INVALID, message=str(error))
    if isinstance(error, TooLargeError):
        return Result(REFUSED, message=str(error))
    if isinstance(error, OutOfTimeError):
        return Result(TIMEOUT, seconds=error.seconds, message=str(error))
    if isinstance(error, MemoryError):
        return Result(MEMORY, message="ran out of memory")
    if isinstance(error, subprocess.CalledProcessError):
        program = Path(error.cmd[0]).name
        message = f"{program} {ending(error.returncode)}"
        return Result(CRASH if was_killed(error.returncode) else ERROR, message=message)
    innermost = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(innermost.filename).name}, line {innermost.lineno}"
    message = f"{type(error).__name__}: {_text_of(error)} ({place})"
    return Result(ERROR, message=message, output=_traceback_of(error))


def _text_of(error: BaseException) -> str:
    try:
        return str(error)[:MOST_KEPT]
    except Exception:  # The user's own class of error may have a faulty `__str__`.
        return "its text cannot be shown"


def _traceback_of(error: BaseException) -> str:
    """Return the end of an error's traceback, from the first call that is not the harness's."""
    calls = error.__traceback__
    while calls and calls.tb_next and _is_in_the_harness(calls.tb_frame.f_code.co_filename):
        calls = calls.tb_next
    text = "".join(traceback.format_exception(type(error), error, calls))
    return text.strip()[-MOST_KEPT:]


def _is_in_the_harness(file: str) -> bool:
    return Path(file).is_relative_to(PROJECT_ROOT / "bench")


def _solved(task: Task, instance: Instance, adapter: SolverAdapter, announce: Announce) -> Result:
    """Verify each solution that the solver gives, and return the last as the result."""
    progress: list[ProgressPoint] = []
    totals = None
    state_before = global_state() if isinstance(adapter, OwnSolver) else b""
    announce(SOLVING)
    meter = UsageMeter()
    if isinstance(adapter, OwnSolver):
        adapter.while_paused = partial(_off_all_clocks, announce, meter)
    steps = adapter.solutions(instance, Problem(task.problem), task.limits.time, task.seed)
    for solution, is_running in steps:
        # A solver that has ended is measured once, before the verifier adds its time and memory.
        if is_running or totals is None:
            totals = totals_so_far()
            peak_mb = peak_megabytes()
        # A built-in solver's thread is not timed apart, but it cannot outrun the clock.
        thread_seconds = (
            adapter.thread_seconds if isinstance(adapter, OwnSolver) else solution.seconds
        )
        usage = meter.usage(totals, thread_seconds)

        announce(CHECKING)
        try:
            verified = verify(instance, solution)
        except InvalidSolutionError as fault:
            file = pack(solution_lines(solution))
            return Result(INVALID, seconds=solution.seconds, message=str(fault), solution=file)
        solution = replace(solution, objective=verified.objective, load=verified.load)
        if isinstance(adapter, OwnSolver) and (
            adapter.takes_seed or global_state() != state_before
        ):
            solution = replace(solution, notes=solution.notes | {USED_SEED: 1})
        _record_progress(progress, solution)

        if is_running:
            # The supervisor keeps this result in case the solver hangs, and resumes its clock.
            result_so_far = _result(solution, usage, peak_mb, progress)
            announce(replace(result_so_far, imports=adapter.imports))

    assert totals is not None, "an adapter gives a solution or raises"
    result = _result(solution, usage, peak_mb, progress)
    argument = argument_of(solution)
    if argument is not None and adapter.proves:
        return replace(result, imports=pack([argument_text(argument)]))
    return result


@contextmanager
def _off_all_clocks(announce: Announce, meter: UsageMeter, seconds: float) -> Iterator[None]:
    """While a function's stopwatch stands at `seconds`, stop the other two clocks as well."""
    announce(LOADING)
    try:
        with meter.paused():
            yield
    finally:
        announce(Resumed(seconds))


def _record_progress(progress: list[ProgressPoint], solution: Solution) -> None:
    """Add a point for a verified solution, unless its objective and bound are the last ones."""
    objective = plain_number(solution.objective or 0)
    bound = None if solution.bound is None else plain_number(solution.bound)
    if progress:
        _, last_objective, last_bound = progress[-1]
        if objective == last_objective and bound == last_bound:
            return
    progress.append((round(solution.seconds, 6), objective, bound))
    if len(progress) > _MOST_PROGRESS_POINTS:
        del progress[1:-1:2]  # Drop every other point, but neither the first nor the last.


def _result(
    solution: Solution, usage: CpuUsage, peak_mb: int, progress: list[ProgressPoint]
) -> Result:
    return Result(
        status=solution.status,
        objective=Fraction(solution.objective or 0),
        bound=None if solution.bound is None else Fraction(solution.bound),
        load=solution.load,
        seconds=solution.seconds,
        notes=solution.notes,
        solution=pack(solution_lines(solution)),
        usage=usage,
        solver_cpu_seconds=usage.cpu_seconds,
        method=solution.method,
        bound_source=solution.bound_source,
        peak_mb=peak_mb,
        progress=progress if len(progress) > 1 else [],
    )


def _certified(task: Task, announce: Announce) -> Result:
    """Run a task that certifies a value. It has an objective only if it finds a better solution."""
    instance = parsed_instance(task.instance)
    problem = Problem(task.problem)
    value = Fraction(task.solver["value"])
    # These are slow to load, so that comes before the clock starts, and only for such a task.
    import_module("solvers.exact.certifying")
    from solvers.proofs.registry import read_argument

    argument = read_argument(unpack(task.argument)) if task.argument else None

    announce(SOLVING)
    started = time.monotonic()
    certified = certify(
        instance, problem, value, task.limits.time, lambda: announce(CHECKING), argument
    )
    if certified is None:
        return Result(REFUSED, message="the certificate is too large to check")

    better_objective = None
    if certified.better:
        better_objective = verify(instance, certified.better).objective
    return Result(
        status=FEASIBLE,
        objective=better_objective,
        bound=certified.bound,
        seconds=time.monotonic() - started,
        solution=pack([certified.text]),
        bound_source="certificate",
    )


@lru_cache(maxsize=1)
def parsed_instance(packed: bytes) -> Instance:
    """Parse an instance. Its tasks follow each other, so the last one is worth keeping."""
    return parse_instance(unpack(packed))


@cache
def _adapter(spec_as_json: str) -> SolverAdapter:
    spec = json.loads(spec_as_json)
    if "options" in spec:
        # The points of a grid share one import of their code, and the record of what it imported.
        shared = loaded_adapter(without_options(spec))
        assert isinstance(shared, OwnSolver)
        return shared.with_options(spec["name"], spec["options"])
    adapter = adapter_from(spec)
    adapter.load()
    return adapter

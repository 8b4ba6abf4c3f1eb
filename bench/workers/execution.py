"""Solve one task and verify what comes out."""

import json
import subprocess
import time
import traceback
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

from bench.adapters.adapter import SolverAdapter, adapter_from
from bench.core.compression import pack, unpack
from bench.core.tasks import (
    CERTIFIER,
    CHECKING,
    CRASH,
    ERROR,
    INVALID,
    MEMORY,
    REFUSED,
    SOLVING,
    Announce,
    CpuUsage,
    Result,
    Task,
    ending,
)
from bench.verifier import InvalidSolutionError, verify
from bench.workers.certifying import certify
from bench.workers.cpu_usage import UsageMeter
from bench.workers.memory import peak_megabytes, reset_peak_memory
from generators.formats.instance_file import parse_instance
from generators.formats.solution_file import solution_lines
from solvers.core.contract import TooLargeError
from solvers.model import Instance, Problem, Solution
from solvers.model.solution import FEASIBLE
from solvers.model.weights import plain_number

_MOST_STEPS = 100


def execute(task: Task, announce: Announce) -> Result:
    """Never raises. `announce` hears when the time limit starts and stops to apply."""
    try:
        if task.solver["name"] == CERTIFIER:
            return _certified(task, announce)
        instance, adapter = _instance(task.instance), loaded_adapter(task.solver)
    except (Exception, SystemExit) as error:
        return failure_of(error)
    reset_peak_memory()
    try:
        result = _solved(task, instance, adapter, announce)
    except (Exception, SystemExit) as error:
        result = failure_of(error)
    return replace(result, imports=adapter.imports, peak_mb=result.peak_mb or peak_megabytes())


def _solved(task: Task, instance: Instance, adapter: SolverAdapter, announce: Announce) -> Result:
    """Each of the solver's solutions is verified, and the last one is the result."""
    announce(SOLVING)
    meter, progress, measured = UsageMeter(), list[tuple[float, float, float | None]](), None
    steps = adapter.solutions(instance, Problem(task.problem), task.limits.time, task.seed)
    for solution, is_running in steps:
        if is_running or measured is None:
            measured = meter.read(), peak_megabytes()
        announce(CHECKING)
        try:
            verified = verify(instance, solution)
        except InvalidSolutionError as fault:
            kept = pack(solution_lines(solution))
            return Result(INVALID, seconds=solution.seconds, message=str(fault), solution=kept)
        solution = replace(solution, objective=verified.objective, load=verified.load)
        bound = None if solution.bound is None else plain_number(solution.bound)
        step = (round(solution.seconds, 6), plain_number(verified.objective), bound)
        if not progress or progress[-1][1:] != step[1:]:
            progress.append(step)
            if len(progress) > _MOST_STEPS:
                del progress[1:-1:2]
        if is_running:
            announce(replace(_result(solution, measured, progress), imports=adapter.imports))
    assert measured is not None
    return _result(solution, measured, progress)


def _result(
    solution: Solution,
    measured: tuple[CpuUsage, int],
    progress: list[tuple[float, float, float | None]],
) -> Result:
    return Result(
        solution.status,
        Fraction(solution.objective or 0),
        None if solution.bound is None else Fraction(solution.bound),
        solution.load,
        solution.seconds,
        notes=solution.notes,
        solution=pack(solution_lines(solution)),
        usage=measured[0],
        method=solution.method,
        bound_source=solution.bound_source,
        peak_mb=measured[1],
        progress=progress if len(progress) > 1 else [],
    )


def _certified(task: Task, announce: Announce) -> Result:
    instance, value = _instance(task.instance), Fraction(task.solver["value"])
    import_module("solvers.exact.certificates.certify")  # before the clock starts
    announce(SOLVING)
    started, problem = time.monotonic(), Problem(task.problem)
    found = certify(instance, problem, value, task.limits.time, lambda: announce(CHECKING))
    if found is None:
        return Result(REFUSED, message="the certificate is too large to check")
    return Result(
        FEASIBLE,
        verify(instance, found.better).objective if found.better else None,
        found.bound,
        seconds=time.monotonic() - started,
        solution=pack([found.text]),
        bound_source="certificate",
    )


@lru_cache(maxsize=1)
def _instance(packed: bytes) -> Instance:
    return parse_instance(unpack(packed))


def loaded_adapter(spec: Mapping[str, Any]) -> SolverAdapter:
    """Loaded once per worker."""
    return _adapter(json.dumps(spec))


@cache
def _adapter(spec: str) -> SolverAdapter:
    adapter = adapter_from(json.loads(spec))
    adapter.load()
    return adapter


def failure_of(error: BaseException) -> Result:
    """The result of a solver that raised `error`."""
    if isinstance(error, InvalidSolutionError):
        return Result(INVALID, message=str(error))
    if isinstance(error, TooLargeError):
        return Result(REFUSED, message=str(error))
    if isinstance(error, MemoryError):
        return Result(MEMORY, message="ran out of memory")
    if isinstance(error, subprocess.CalledProcessError):
        status = CRASH if error.returncode < 0 else ERROR
        return Result(status, message=f"{Path(error.cmd[0]).name} {ending(error.returncode)}")
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}, line {frame.lineno}"
    return Result(ERROR, message=f"{type(error).__name__}: {error} ({place})")

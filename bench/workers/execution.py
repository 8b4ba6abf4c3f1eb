"""Solve one task and verify what comes out."""

import json
import subprocess
import time
import traceback
from collections.abc import Callable, Mapping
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
    Result,
    Task,
    ending,
)
from bench.verifier import InvalidSolutionError, verify
from bench.workers.certifying import certify
from bench.workers.cpu_usage import UsageMeter
from generators.formats.instance_file import parse_instance
from generators.formats.solution_file import solution_lines
from solvers.core.contract import TooLargeError
from solvers.model import Instance, Problem
from solvers.model.solution import FEASIBLE


def execute(task: Task, announce: Callable[[str], None]) -> Result:
    """Never raises. `announce` hears when the time limit starts and stops to apply."""
    try:
        if task.solver["name"] == CERTIFIER:
            return _certified(task, announce)
        instance, adapter = _instance(task.instance), loaded_adapter(task.solver)
    except (Exception, SystemExit) as error:
        return failure_of(error)
    return replace(_solved(task, instance, adapter, announce), imports=adapter.imports)


def _solved(
    task: Task, instance: Instance, adapter: SolverAdapter, announce: Callable[[str], None]
) -> Result:
    try:
        announce(SOLVING)
        meter = UsageMeter()
        solution = adapter.solve(instance, Problem(task.problem), task.limits.time, task.seed)
        usage = meter.read()
        announce(CHECKING)
    except (Exception, SystemExit) as error:
        return failure_of(error)

    try:
        verified = verify(instance, solution)
    except InvalidSolutionError as fault:
        kept = pack(solution_lines(solution))
        return Result(INVALID, seconds=solution.seconds, message=str(fault), solution=kept)
    solution = replace(solution, objective=verified.objective, load=verified.load)
    return Result(
        solution.status,
        verified.objective,
        None if solution.bound is None else Fraction(solution.bound),
        verified.load,
        solution.seconds,
        notes=solution.notes,
        solution=pack(solution_lines(solution)),
        usage=usage,
        method=solution.method,
        bound_source=solution.bound_source,
    )


def _certified(task: Task, announce: Callable[[str], None]) -> Result:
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

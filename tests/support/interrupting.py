"""Ctrl-C for a `solve` that would go on for minutes."""

import time
from contextlib import suppress
from typing import NamedTuple

import psutil

from bench.core.system import CAN_FORK
from generators import generate, write_instance
from tests.support.processes import (
    live_processes,
    press_ctrl_c,
    start_bench,
    wait_until,
)

_SECONDS_TO_START_A_CHILD = 10  # This leaves room for a slow machine.

# This solver gives one solution and hangs. Its pause lets that solution reach the supervisor.
WAITING = """
import pathlib, time

def solve(instance, problem):
    yield [{"index": i, "path": call.path, "color": i} for i, call in enumerate(instance.calls)]
    time.sleep(0.3)
    pathlib.Path("yielded").touch()
    time.sleep(600)
"""


class Interrupted(NamedTuple):
    code: int
    out: str
    err: str
    seconds_to_stop: float


def interrupted_solve(folder, solver, after=0.7, without_posix=False):
    """Start `solve` on the instance hard.json, and press Ctrl-C once the solver is under way.

    A built-in solver is under way `after` so many seconds of processor time.
    """
    hard = generate("random", 0, rings=1, min_size=24, max_size=24, traffic="all-to-all")
    write_instance(hard, folder / "hard.json")
    words = ("solve", "hard.json", "--problem", "pc", "--solver", solver, "--time-limit", 500)
    with start_bench(folder, *words, "--json", without_posix=without_posix) as process:
        if ".py" in solver:
            wait_until((folder / "yielded").exists)
        else:
            if without_posix or not CAN_FORK:
                after += _SECONDS_TO_START_A_CHILD
            wait_until(lambda: _cpu_seconds_of_helpers(folder, process.pid) > after)
        sent = time.monotonic()
        press_ctrl_c(process)
        out, err = process.communicate(timeout=100)
    return Interrupted(process.returncode, out, err, time.monotonic() - sent)


def _cpu_seconds_of_helpers(folder, command):
    """Return the processor time of the processes that work for the command with this id."""
    seconds = 0
    for process in live_processes(folder):
        if process.pid != command:
            with suppress(psutil.NoSuchProcess):
                seconds += process.cpu_times().user
    return seconds

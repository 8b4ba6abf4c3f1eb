"""Ctrl-C for a `solve` that would go on for minutes."""

import signal
import time
from contextlib import suppress

import psutil

from generators import generate, write_instance
from tests.support.processes import start_bench, wait_until

WAITING = """
import pathlib, time

def solve(instance, problem):
    yield [{"index": i, "path": call.path, "color": i} for i, call in enumerate(instance.calls)]
    time.sleep(0.3)
    pathlib.Path("yielded").touch()
    time.sleep(600)
"""


def interrupted_solve(folder, solver, after=0.7):
    """The exit code, what it printed on either stream, and the seconds that it took to stop."""
    hard = {"rings": 1, "min_size": 24, "max_size": 24, "traffic": "all-to-all"}
    write_instance(generate("random", 0, **hard), folder / "hard.json")
    words = ("solve", "hard.json", "--problem", "pc", "--solver", solver, "--time-limit", 500)
    with start_bench(folder, *words, "--json") as process:

        def is_solving():
            with suppress(psutil.NoSuchProcess):
                children = psutil.Process(process.pid).children(recursive=True)
                return sum(child.cpu_times().user for child in children) > after

        wait_until((folder / "yielded").exists if ".py" in solver else is_solving)
        sent = time.monotonic()
        process.send_signal(signal.SIGINT)
        printed, errors = process.communicate(timeout=100)
    return process.returncode, printed, errors, time.monotonic() - sent

"""Python handles Ctrl-C only between its own steps, so not during a long call into CP-SAT."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

Returned = TypeVar("Returned")


def interruptible(call: Callable[[], Returned], stop: Callable[[], None]) -> Returned:
    """Run `call` in a thread. If this one is interrupted meanwhile, `stop` it first."""
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(call)
        try:
            return future.result()
        finally:
            while not future.done():  # one stop may come before the search has begun
                stop()
                wait([future], 0.05)

"""Importing the numerical libraries, which is most of a short command's time."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def loading_modules() -> Iterator[None]:
    """What is imported inside lives for good, so the garbage collector need never look at it."""
    if gc.get_freeze_count() or not gc.isenabled():
        yield  # not the start of this process
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()

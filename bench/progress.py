"""Progress: a bar on a terminal or in a notebook, and plain lines in a log."""

import logging
import sys
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

_MOMENT_SECONDS = 2.0  # A step that is done by then shows nothing.
_TICK_SECONDS = 0.5
_FIRST_LINE_SECONDS = 10.0
_SHORTEST_PAUSE_SECONDS = 60
_LONGEST_PAUSE_SECONDS = 300

_log = logging.getLogger(__name__)
Item = TypeVar("Item")


def with_progress(items: Iterable[Item], total: int, what: str) -> Generator[Item, None, None]:
    """Yield the items, and show how many of `total` have come, under the heading `what`."""
    # A notebook's kernel puts streams of its own in place of the standard ones.
    is_notebook = type(sys.stdout).__module__.startswith("ipykernel.")
    if total and is_notebook:
        # There, standard error looks like a fault, and a line cannot be cleared.
        yield from _with_bar(items, total, what, file=sys.stdout, ncols=80)
    elif total and sys.stderr.isatty():
        yield from _with_bar(items, total, what, dynamic_ncols=True, leave=False)
    else:
        yield from _with_log_lines(items, total, what)


def _with_bar(items: Iterable[Item], total: int, what: str, **style: Any) -> Iterator[Item]:
    from tqdm import tqdm

    with tqdm(items, desc=what, total=total, unit="", smoothing=0, **style) as bar:
        yield from bar


def _with_log_lines(items: Iterable[Item], total: int, what: str) -> Iterator[Item]:
    started = time.monotonic()
    last_line = started
    pause: float = _SHORTEST_PAUSE_SECONDS
    for count, item in enumerate(items, start=1):
        yield item
        now = time.monotonic()
        if now - last_line >= pause:
            _log.info("%s: %d of %d after %.0f s", what, count, total, now - started)
            last_line = now
            pause = _next_pause(now - started)


def _next_pause(seconds_so_far: float) -> float:
    """Return a pause as long as the work so far, so that the lines do not bury its result."""
    return min(max(_SHORTEST_PAUSE_SECONDS, seconds_so_far), _LONGEST_PAUSE_SECONDS)


@contextmanager
def showing_time(what: str, time_limit: float | None = None) -> Iterator[None]:
    """Show how long the block has run, and of which limit, once that is more than a moment.

    This is for work that has no parts to count.
    """
    of_limit = "" if time_limit is None else f" of at most {time_limit:g} s"
    show = _show_on_terminal if sys.stderr.isatty() else _show_in_log
    is_done = threading.Event()
    # The thread begins by waiting, so it holds no lock when the block forks.
    thread = threading.Thread(target=show, args=(what, of_limit, is_done), daemon=True)
    thread.start()
    try:
        yield
    finally:
        is_done.set()
        thread.join()


def _show_on_terminal(what: str, of_limit: str, is_done: threading.Event) -> None:
    started = time.monotonic()
    if is_done.wait(_MOMENT_SECONDS):
        return
    from tqdm import tqdm

    with tqdm(bar_format="{desc}", dynamic_ncols=True, leave=False) as line:
        while not is_done.is_set():
            line.set_description_str(f"{what}: {time.monotonic() - started:.0f} s{of_limit}")
            is_done.wait(_TICK_SECONDS)


def _show_in_log(what: str, of_limit: str, is_done: threading.Event) -> None:
    started = time.monotonic()
    pause = _FIRST_LINE_SECONDS
    while not is_done.wait(pause):
        seconds = time.monotonic() - started
        _log.info("%s: %.0f s%s", what, seconds, of_limit)
        pause = _next_pause(seconds)

"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

# Lines get rarer as a run goes on, so that they do not bury its result.
_LEAST_SECONDS, _MOST_SECONDS = 20, 300

_log = logging.getLogger(__name__)
Item = TypeVar("Item")


def with_progress(items: Iterable[Item], total: int, what: str) -> Iterator[Item]:
    """Passes the items on, and shows how many have come."""
    if sys.stderr.isatty() and total:
        yield from tqdm(items, desc=what, total=total, unit="", dynamic_ncols=True, smoothing=0)
        return
    started = reported = time.monotonic()
    for count, item in enumerate(items, start=1):
        yield item
        now = time.monotonic()
        pause = min(max(_LEAST_SECONDS, reported - started), _MOST_SECONDS)
        if count == total or now - reported >= pause:
            _log.info("%s: %d of %d after %.0f s", what, count, total, now - started)
            reported = now

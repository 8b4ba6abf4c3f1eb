"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

_SECONDS_BETWEEN_LINES = 10

_log = logging.getLogger(__name__)
Item = TypeVar("Item")


def with_progress(items: Iterable[Item], total: int, what: str) -> Iterator[Item]:
    if sys.stderr.isatty():
        yield from tqdm(items, desc=what, total=total, unit="", dynamic_ncols=True, smoothing=0)
        return
    started = reported = time.monotonic()
    for count, item in enumerate(items, start=1):
        yield item
        now = time.monotonic()
        if count == total or now - reported >= _SECONDS_BETWEEN_LINES:
            _log.info("%s: %d of %d after %.0f s", what, count, total, now - started)
            reported = now

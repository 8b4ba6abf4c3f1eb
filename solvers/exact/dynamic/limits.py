"""A dynamic program has nothing to show before it ends, so at its limits it gives up.

It does not fall back on a heuristic, whose solution would then be reported under its name.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from solvers.core.contract import Request, TooLargeError
from solvers.core.memory import spare_bytes

MOST_ENTRIES = 2_000_000

_LATE = "its tables were not finished in time; raise the limit, or use exact"
_ITEMS_BETWEEN_LOOKS = 1000
_SECONDS_TO_JUDGE_THE_PACE = 0.2
# Steps differ in length, so work is given up early only if it looks far too long.
_HOPELESS_FACTOR = 3
_FEW_ENTRIES = 100_000  # so many always fit
_BYTES_PER_ENTRY = 600  # with its copy while two tables are joined

Item = TypeVar("Item")


def check_clock(request: Request) -> None:
    """Raise TooLargeError if the time is up."""
    if request.budget.is_spent:
        raise TooLargeError(_LATE)


def in_time(request: Request, items: Iterable[Item]) -> Iterator[Item]:
    """Yield the items of a loop with short steps, and look at the clock now and then."""
    remaining = iter(items)
    while batch := list(islice(remaining, _ITEMS_BETWEEN_LOOKS)):
        check_clock(request)
        yield from batch


def paced(request: Request, steps: Sequence[Item]) -> Iterator[Item]:
    """Yield steps of similar length, and give up once their pace shows that time will run out."""
    started = request.budget.used
    for done, step in enumerate(steps):
        check_clock(request)
        seconds = request.budget.used - started
        if done > 0 and seconds > _SECONDS_TO_JUDGE_THE_PACE:
            seconds_needed = seconds / done * (len(steps) - done)
            if seconds_needed > _HOPELESS_FACTOR * request.budget.left:
                raise TooLargeError(
                    f"it would take about {seconds_needed:.2g} s more; "
                    "raise the limit, or use exact"
                )
        yield step


def check_memory(entries: int) -> None:
    """Raise TooLargeError if so many entries of tables would not fit in memory."""
    if entries > _FEW_ENTRIES and entries * _BYTES_PER_ENTRY > spare_bytes():
        raise TooLargeError(f"tables of {entries:,} entries would not fit in memory; use exact")

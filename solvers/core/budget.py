"""What a search may spend: time, and if asked for, counted work.

A search asks its budget whether to go on, and tells it what work was done. Work is counted in units
of about a second, by the estimates in costs.py.

Without a limit on the work, a search plans with the seconds that are left. With one, it plans with
the work that is left, and so takes the same steps on any machine and under any load. The deadline
then only cuts it short, and the budget remembers if it did.
"""

import math
import time
from dataclasses import dataclass, field, replace
from typing import Self

MOST_SECONDS = 1e6  # stands in for "no deadline" where a library needs a finite time limit
_CLOCK_MARGIN = 0.002  # A library takes its limit in whole milliseconds.


@dataclass
class _Account:
    """What a budget and all its shares have in common."""

    spent: float = 0.0
    was_stopped_by_the_clock: bool = False


@dataclass(frozen=True)
class Work:
    """A count of work, which is used up when its `account` has spent as much as `end`."""

    end: float = math.inf
    account: _Account = field(default_factory=_Account)


@dataclass(frozen=True)
class Budget:
    """Time until `deadline`, which is a reading of time.monotonic(), and an amount of `work`.

    >>> budget = Budget().with_work(2)
    >>> half = budget.share(0.5)
    >>> half.spend(1.5)
    >>> half.is_spent, budget.is_spent, budget.left
    (True, False, 0.5)
    """

    deadline: float = math.inf
    work: Work = field(default_factory=Work)

    @classmethod
    def of(cls, seconds: float) -> Self:
        """Return a budget of so many seconds from now."""
        return cls(time.monotonic() + seconds)

    def with_work(self, work: float) -> Self:
        """Return a budget with the same deadline that also ends after so much work."""
        return replace(self, work=Work(self.work.account.spent + work, self.work.account))

    @property
    def counts_work(self) -> bool:
        return self.work.end < math.inf

    @property
    def seconds_left(self) -> float:
        """The time until the deadline, which is negative once that has passed."""
        return self.deadline - time.monotonic()

    @property
    def left(self) -> float:
        """What there is to plan with: the work left if that is counted, or else the seconds."""
        if self.counts_work:
            return self.work.end - self.work.account.spent
        return self.seconds_left

    @property
    def used(self) -> float:
        """A reading in the unit of `left`. Two readings differ by what the steps between took."""
        return self.work.account.spent if self.counts_work else time.monotonic()

    @property
    def is_spent(self) -> bool:
        """Whether the search must stop."""
        return not self.allows(0)

    @property
    def was_stopped_by_the_clock(self) -> bool:
        """Whether the time has cut off or changed any step that the work would have allowed."""
        return self.work.account.was_stopped_by_the_clock

    def progress_since(self, left_before: float) -> float:
        """Return the share that is spent of what was once left. An endless budget makes none."""
        if self.is_spent:
            return 1.0
        return 0.0 if left_before == math.inf else 1 - self.left / left_before

    def spend(self, work: float) -> None:
        """Count work that was done."""
        self.work.account.spent += float(work)

    def allows(self, work: float, share: float = 1.0, least: float = -math.inf) -> bool:
        """Say whether a step that cannot be stopped takes less than this share of what is left.

        At least `least` counts as left, so that a small instance is treated alike at any limit.
        """
        if work >= share * max(self.left, least):
            return False
        if self.counts_work and work >= max(self.seconds_left, least):
            self.note_the_clock()
            return False
        return True

    def affordable(self, cost: float, most: float, share: float = 1.0, least: float = 0.0) -> int:
        """Return how many items of this cost, up to `most`, fit where `allows` would say so."""
        count = int(min(most, share * max(self.left, least) / cost))
        seconds = max(self.seconds_left, least)
        if self.counts_work and cost * count > seconds:
            self.note_the_clock()
            return int(share * seconds / cost)
        return count

    def share(self, fraction: float, least: float = -math.inf) -> Self:
        """Return a budget with this fraction of what is left, or with `least` if that is more."""
        return self._of_amount(max(fraction * self.left, least))

    def at_most(self, amount: float) -> Self:
        """Return a budget of this amount, or of what is left if that is less."""
        return self._of_amount(min(amount, self.left))

    def _of_amount(self, amount: float) -> Self:
        if self.counts_work:
            return self.with_work(amount)
        return replace(self, deadline=time.monotonic() + amount)

    def keeping_back(self, work: float) -> Self:
        """Return a budget that ends early enough for so much work to follow, but keeps half."""
        seconds = min(work, max(self.seconds_left, 0) / 2)
        end = self.work.end
        if self.counts_work:
            end -= min(work, max(self.left, 0) / 2)
        return replace(self, deadline=self.deadline - seconds, work=replace(self.work, end=end))

    def library_seconds(self) -> float:
        """Return the time limit for a call into a library, which is positive and finite."""
        return min(max(self.seconds_left, 0.001), MOST_SECONDS)

    def look_at_the_clock(self) -> None:
        """Remember it if the deadline has passed, which may have ended a call into a library."""
        if self.seconds_left < _CLOCK_MARGIN:
            self.note_the_clock()

    def note_the_clock(self) -> None:
        """Remember that a step was given up for lack of time."""
        self.work.account.was_stopped_by_the_clock = True

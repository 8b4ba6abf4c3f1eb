"""How the objectives changed from one run to the next, by the paired comparison of the reports."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TypeVar

from bench.comparison.pairing import Pair, Pairing, Sample
from bench.comparison.seeds import depends_on_the_seed
from reports.stats.paired import WORSE, Paired, paired
from reports.stats.significance import holm
from solvers.model import Problem

# This is the chance that any test of a comparison is significant by luck. The tests are two-sided,
# and luck makes a solver seem better as often as worse, so half of that is a false alarm.
_ALPHA = 0.005

_Item = TypeVar("_Item")
_Key = TypeVar("_Key")


@dataclass(frozen=True)
class Change:
    """One solver on one problem, where some objective has changed. `pairs` are solved in both."""

    solver: str
    problem: str
    pairs: Sequence[Pair]
    is_seeded: bool

    @property
    def overall(self) -> Paired:
        """The new run against the old, over all populations and directions."""
        return _compared(self.pairs)

    def may_be_chance(self, pair: Pair) -> bool:
        if pair.depends_on_the_clock:
            return True
        if pair.new.counts_work:
            # Such a search is there to be repeated, which it is with the same seed.
            return pair.old.row.seed != pair.new.row.seed
        return self.is_seeded


@dataclass(frozen=True)
class Loss:
    """A solver is worse on `scope`, and chance does not explain that."""

    solver: str
    scope: str
    paired: Paired
    p_holm: float


def changes(pairing: Pairing) -> list[Change]:
    """Return the solvers and problems on which some objective differs between the runs."""
    old = _grouped([*(pair.old for pair in pairing.pairs), *pairing.only_old], _task_of)
    new = _grouped([*(pair.new for pair in pairing.pairs), *pairing.only_new], _task_of)
    solved = [pair for pair in pairing.pairs if pair.is_solved]
    found = []
    for task, pairs in sorted(_grouped(solved, lambda pair: _task_of(pair.new)).items()):
        if any(pair.old.row.objective != pair.new.row.objective for pair in pairs):
            found.append(Change(*task, pairs, depends_on_the_seed(old[task], new[task])))
    return found


def significant_losses(found: Sequence[Change]) -> list[Loss]:
    """Test the rows that may differ by chance, with one correction over all of the tests."""
    tests = []
    for change in found:
        for scope, pairs in _scopes(change):
            comparison = _compared(pairs)
            # Where nothing has changed, nothing can be significant, so that is no test.
            if comparison.ties < comparison.instances:
                tests.append((change, scope, comparison))

    losses = []
    lost_overall = set()
    corrected = holm([comparison.p for _, _, comparison in tests])
    for (change, scope, comparison), p_holm in zip(tests, corrected, strict=True):
        task = (change.solver, change.problem)
        if comparison.verdict(p_holm, _ALPHA) == WORSE and task not in lost_overall:
            losses.append(Loss(change.solver, scope, comparison, p_holm))
            if scope == _overall_scope(change):
                lost_overall.add(task)  # Its parts would only say the same again.
    return losses


def _scopes(change: Change) -> Iterator[tuple[str, Sequence[Pair]]]:
    """Yield all the rows to test, if they have several populations or directions, and then each.

    A small loss everywhere shows only in the whole, and a loss in one place only in that part.
    """
    tested = [
        pair
        for pair in change.pairs
        if change.may_be_chance(pair) and (pair.had_as_much_time or not pair.depends_on_the_clock)
    ]
    parts = _grouped(tested, lambda pair: (pair.new.row.population, pair.new.row.direction))
    if len(parts) > 1:
        yield _overall_scope(change), tested
    for (population, direction), pairs in parts.items():
        yield f"{change.problem}, {population}, {direction}", pairs


def _overall_scope(change: Change) -> str:
    return f"{change.problem}, all populations and directions together"


def _compared(pairs: Sequence[Pair]) -> Paired:
    """Compare the new run with the old one, with the seeds of each instance averaged."""
    by_instance = _grouped(pairs, lambda pair: pair.new.row.instance).values()
    old = [fmean(pair.old.row.objective or 0 for pair in seeds) for seeds in by_instance]
    new = [fmean(pair.new.row.objective or 0 for pair in seeds) for seeds in by_instance]
    return paired(new, old, Problem(pairs[0].new.row.problem))


def _task_of(sample: Sample) -> tuple[str, str]:
    return sample.row.solver, sample.row.problem


def _grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups
